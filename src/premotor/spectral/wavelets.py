"""Time-frequency coefficients from Morlet wavelets or sliding multitapers, equal to MNE's.

MNE transforms every sample and then thins the result. Here only the wanted samples are computed, for all
frequencies in one matrix product.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from premotor.io.arrays import Array

MORLET_REACH = 5.0  # Standard deviations of the envelope on each side.
_BLOCK = 2**20  # Numbers copied at a time.


@dataclass(frozen=True)
class Wavelets:
    kernels: Array
    """Lags × frequencies × tapers, centred on the middle lag, and scaled so that power is a sum over tapers."""

    @property
    def reach(self) -> int:
        """The samples of signal that a coefficient needs on each side."""
        return len(self.kernels) // 2

    @classmethod
    def morlet(cls, sfreq: float, frequencies: Array, cycles: Array | float) -> Self:
        waves = []
        for frequency, count in np.broadcast(frequencies, cycles):
            width = count / (2 * np.pi * frequency)
            half = np.arange(0, MORLET_REACH * width, 1 / sfreq)
            times = np.concatenate([-half[:0:-1], half])
            # The constant gives the wavelet a mean of zero, however few its cycles.
            carrier = np.exp(2j * np.pi * frequency * times) - np.exp(-(count**2) / 2)
            wave = carrier * np.exp(-((times / width) ** 2) / 2)
            waves.append(np.sqrt(2) * wave[np.newaxis] / np.linalg.norm(wave))
        return cls(_centred(waves))

    @classmethod
    def multitaper(cls, sfreq: float, frequencies: Array, cycles: Array | float, time_bandwidth: float) -> Self:
        from scipy.signal.windows import dpss  # SciPy's signal module takes a second to import.

        waves = []
        for frequency, count in np.broadcast(frequencies, cycles):
            seconds = count / frequency
            times = np.arange(0, seconds, 1 / sfreq)
            tapers, shares = dpss(
                len(times), time_bandwidth / 2, int(time_bandwidth - 1), sym=False, return_ratios=True
            )
            wave = tapers * np.exp(2j * np.pi * frequency * (times - seconds / 2))
            wave -= wave.mean(axis=1, keepdims=True)
            gain = 2 * np.sqrt(shares / shares.sum()) / np.linalg.norm(wave, axis=1)
            waves.append(gain[:, np.newaxis] * wave)
        return cls(_centred(waves))

    def transform(self, signals: Array, samples: range) -> Array:
        """Signals' leading axes × samples × frequencies × tapers. No sample may lie within `reach` of an end."""
        signals = self._around(signals, samples)
        length = len(self.kernels)
        rows = signals.reshape(-1, signals.shape[-1])
        pieces = sliding_window_view(rows, length, axis=-1)[:, :: samples.step]
        # Real and imaginary parts side by side, so that the product is a real one.
        bank = self.kernels.reshape(length, -1).view(float)
        result = np.empty((len(rows), len(samples), bank.shape[1]))
        count = max(1, _BLOCK // (length * len(samples)))
        for first in range(0, len(rows), count):
            block = np.ascontiguousarray(pieces[first : first + count]).reshape(-1, length)
            np.matmul(block, bank, out=result[first : first + count].reshape(len(block), -1))
        return result.view(complex).reshape(*signals.shape[:-1], len(samples), *self.kernels.shape[1:])

    def each_frequency(self, trials: Array, samples: range) -> Iterator[Array]:
        """The first taper's coefficients in single precision, as samples × trials × channels, a frequency at a time.

        For when all frequencies would not fit in memory. Folding a spectrum thins its signal exactly.
        """
        trials = self._around(trials, samples)
        folded = scipy.fft.next_fast_len(-(-trials.shape[-1] // samples.step))
        size = folded * samples.step
        spectra = np.empty((size, *trials.shape[:2]), dtype=np.complex64)
        for index, trial in enumerate(trials):
            spectra[:, index] = scipy.fft.fft(trial.astype(np.float32), size).T
        spectra = spectra.reshape(samples.step, folded, -1).swapaxes(0, 1)
        for kernel in self.kernels[..., 0].T:
            response = (folded * scipy.fft.ifft(kernel, size)).astype(np.complex64)
            product = response.reshape(samples.step, 1, folded).T @ spectra
            thinned = scipy.fft.ifft(product, axis=0, overwrite_x=True)
            yield thinned[: len(samples)].reshape(len(samples), *trials.shape[:2])

    def _around(self, signals: Array, samples: range) -> Array:
        if samples[0] < self.reach or samples[-1] + self.reach >= signals.shape[-1]:
            raise ValueError(f"the signal needs {self.reach} samples of padding on each side")
        return signals[..., samples[0] - self.reach : samples[-1] + self.reach + 1]


def samples_every(seconds: float, times: Array, sfreq: float, window: Sequence[float]) -> range:
    """The indices of evenly spaced times in a window, on a grid that passes through time zero."""
    step = max(1, round(seconds * sfreq))
    first, last = int(np.ceil(window[0] * sfreq / step - 1e-6)), int(np.floor(window[1] * sfreq / step + 1e-6))
    zero = -round(times[0] * sfreq)
    return range(zero + first * step, zero + last * step + 1, step)


def _centred(waves: list[Array]) -> Array:
    """Each frequency's tapers × samples in one array, reversed in time so that a product convolves."""
    reach = max(wave.shape[1] for wave in waves) // 2
    kernels = np.zeros((2 * reach + 1, len(waves), len(waves[0])), dtype=complex)
    for index, wave in enumerate(waves):
        first = reach - wave.shape[1] // 2
        kernels[first : first + wave.shape[1], index] = wave.T[::-1]
    return kernels
