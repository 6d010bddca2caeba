"""Zero-phase filters for one unbroken stretch of signal, with time on the last axis."""

from fractions import Fraction

import mne
import numpy as np
import scipy.signal

from premotor.io.arrays import Array
from premotor.spectral.edges import continued

# The stop band of MNE's low-pass begins a quarter above its edge.
_TRANSITION = 1.25
# A high-pass reaches less far than this many periods of its edge.
_PERIODS_CONTINUED = 2


def band_pass(
    data: Array,
    sfreq: float,
    low: float | None,
    high: float | None,
    butterworth: int | None = None,
    at_breaks: tuple[bool, bool] = (False, False),
) -> Array:
    """MNE's default FIR filter, or a Butterworth filter of the given order run forwards and backwards.

    `at_breaks` tells whether the signal begins, and whether it ends, at a break within its recording.
    """
    if low is None and high is None:
        return data
    if low is not None and any(at_breaks):
        before, after = (round(max(_PERIODS_CONTINUED / low, 1) * sfreq) * broken for broken in at_breaks)
        passed = band_pass(continued(data, sfreq, before, after), sfreq, low, high, butterworth)
        return passed[..., before : before + data.shape[-1]]
    if low is not None:
        # An amplifier's offset can be a thousand times the signal, and would leak through the stop band.
        data = data - data.mean(axis=-1, keepdims=True)
    design = {"method": "iir", "iir_params": {"order": butterworth, "ftype": "butter"}} if butterworth else {}
    return mne.filter.filter_data(data, sfreq, low, high, copy=low is None, verbose="error", **design)


def fir_seconds(sfreq: float, low: float | None, high: float | None) -> float:
    """The length of the FIR filter that `band_pass` uses."""
    return len(mne.filter.create_filter(None, sfreq, low, high, verbose="error")) / sfreq


def notch_frequencies(sfreq: float, mains: float | None, lowpass: float | None) -> list[float]:
    """The mains frequency and its harmonics, as far as the low-pass would let them through."""
    # A notch needs a hertz of room below the Nyquist frequency.
    ceiling = min(sfreq / 2 - 1.5, lowpass * _TRANSITION if lowpass else np.inf)
    return np.arange(mains, ceiling, mains).tolist() if mains else []


def remove_line_noise(data: Array, sfreq: float, mains: float | None, lowpass: float | None) -> Array:
    notches = notch_frequencies(sfreq, mains, lowpass)
    return mne.filter.notch_filter(data, sfreq, notches, verbose="error") if notches else data


def resample(data: Array, sfreq: float, new_sfreq: float) -> Array:
    """Polyphase resampling, which keeps the first sample's time and does not stretch the rest."""
    if sfreq == new_sfreq:
        return data
    ratio = Fraction(new_sfreq / sfreq).limit_denominator(100_000)
    offset = data.mean(axis=-1, keepdims=True)
    resampled = scipy.signal.resample_poly(
        data - offset, ratio.numerator, ratio.denominator, axis=-1, window=("kaiser", 8.0), padtype="reflect"
    )
    return resampled + offset
