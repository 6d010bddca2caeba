"""Narrow band-pass filters for padded trials, with time on the last axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft

from premotor.io.arrays import Array

_HAMMING_LENGTH = 3.3  # Seconds of filter for a transition of 1 Hz.
_RUNG_OUT = 1e-3  # What is left of a Butterworth filter's response at the end of its padding.


@dataclass(frozen=True)
class BandFilter:
    """A zero-phase FIR filter with `transition` Hz outside each edge, or a Butterworth filter run both ways."""

    sfreq: float
    band: Sequence[float]
    transition: float
    butterworth: int | None = None

    @property
    def reach(self) -> int:
        """The samples at each end of the output that the signal's own ends disturb."""
        if not self.butterworth:
            return len(self.kernel()) // 2
        import scipy.signal  # It takes a second to import.

        _, poles, _ = scipy.signal.butter(self.butterworth, self.band, "bandpass", output="zpk", fs=self.sfreq)
        return math.ceil(math.log(_RUNG_OUT) / math.log(np.abs(poles).max()))

    def kernel(self) -> Array:
        """The Hamming-windowed sinc that `mne.filter.create_filter` gives for these transitions."""
        low, high = self.band
        transition = min(self.transition, low, self.sfreq / 2 - high)
        reach = round(_HAMMING_LENGTH * self.sfreq / transition) // 2
        lags = np.arange(-reach, reach + 1) / self.sfreq
        below, above = (
            np.sinc(2 * edge * lags) * np.hamming(len(lags)) for edge in (low - transition / 2, high + transition / 2)
        )
        return above / above.sum() - below / below.sum()

    def apply(self, signals: Array) -> Array:
        if self.butterworth:
            from premotor.spectral.filters import band_pass

            return band_pass(signals, self.sfreq, self.band[0], self.band[1], self.butterworth)
        spectrum, size = self._filtered_spectrum(signals)
        return scipy.fft.irfft(spectrum, size, overwrite_x=True)[..., : signals.shape[-1]]

    def analytic(self, signals: Array) -> Array:
        """The output of the FIR filter, with its Hilbert transform as the imaginary part."""
        spectrum, size = self._filtered_spectrum(signals)
        spectrum[..., 1 : (size + 1) // 2] *= 2
        return scipy.fft.ifft(spectrum, size)[..., : signals.shape[-1]]

    def _filtered_spectrum(self, signals: Array) -> tuple[Array, int]:
        """The convolution wraps around, but only within `reach` of the ends."""
        kernel = self.kernel()
        size = scipy.fft.next_fast_len(max(signals.shape[-1], len(kernel)), real=True)
        spectrum = scipy.fft.rfft(signals, size)
        spectrum *= scipy.fft.rfft(np.roll(np.pad(kernel, (0, size - len(kernel))), -(len(kernel) // 2))).real
        return spectrum, size
