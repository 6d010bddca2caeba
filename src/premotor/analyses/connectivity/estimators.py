"""Connectivity per band from trials × nodes × samples. Each measure is taken per frequency, and then averaged."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import scipy.fft

from premotor.analyses.connectivity.measures import Coupling
from premotor.io.arrays import Array, in_window
from premotor.spectral.wavelets import Wavelets

_CONCENTRATED = 0.9  # A taper with less of its energy inside the bandwidth leaks, and is not used.


def band_frequencies(band: Sequence[float], spacing: float) -> Array:
    return np.linspace(band[0], band[1], math.ceil((band[1] - band[0]) / spacing - 1e-9) + 1)


def slepian_tapers(samples: int, sfreq: float, bandwidth: float) -> Array:
    """Tapers × samples, each weighted by its concentration."""
    from scipy.signal.windows import dpss  # SciPy's signal module takes a second to import.

    half = bandwidth * samples / (2 * sfreq)
    tapers, shares = dpss(samples, half, max(int(2 * half), 1), sym=False, return_ratios=True)
    kept = (shares > _CONCENTRATED) | (shares == shares.max())
    return tapers[kept] * np.sqrt(shares[kept, np.newaxis])


def hann_taper(samples: int) -> Array:
    return np.hanning(samples)[np.newaxis]


def from_tapers(
    signals: Array, sfreq: float, tapers: Array, bands: Sequence[Sequence[float]], methods: Sequence[str]
) -> Array:
    """Bands × methods × pairs, over trials. A band that holds no frequency of the spectrum is NaN."""
    frequencies = scipy.fft.rfftfreq(signals.shape[-1], 1 / sfreq)
    inside = np.array([in_window(frequencies, band) for band in bands])
    wanted = np.flatnonzero(inside.any(axis=0))
    spectra = np.empty((len(wanted), len(signals), 1, len(tapers), signals.shape[1]), dtype=np.complex64)
    tapers = tapers[:, np.newaxis].astype(np.float32)
    gain = _gain(signals)
    for index, trial in enumerate(signals):
        centred = (gain * (trial - trial.mean(axis=-1, keepdims=True))).astype(np.float32)
        spectra[:, index, 0] = np.moveaxis(scipy.fft.rfft(tapers * centred)[..., wanted], -1, 0)
    totals = np.zeros((len(bands), len(methods), math.comb(signals.shape[1], 2)))
    for frequency, spectrum in zip(wanted, spectra, strict=True):
        totals[inside[:, frequency]] += _measures(spectrum, methods)
    with np.errstate(invalid="ignore"):
        return totals / inside.sum(axis=1)[:, np.newaxis, np.newaxis]


def over_trials(signals: Array, wavelets: Wavelets, samples: range, methods: Sequence[str]) -> Array:
    """Samples × methods × pairs, averaged over the wavelets."""
    totals = np.zeros((len(samples), len(methods), math.comb(signals.shape[1], 2)))
    for coefficients in wavelets.each_frequency(signals, samples):
        for total, spectrum in zip(totals, coefficients, strict=True):
            total += _measures(spectrum[:, np.newaxis, np.newaxis], methods)
    totals /= wavelets.kernels.shape[1]
    return totals


def over_time(signals: Array, wavelets: Wavelets, samples: range, methods: Sequence[str]) -> Array:
    """Methods × pairs, over all these samples of all trials, averaged over the wavelets."""
    each = (coefficients.swapaxes(0, 1)[:, :, np.newaxis] for coefficients in wavelets.each_frequency(signals, samples))
    return np.mean([_measures(spectra, methods) for spectra in each], axis=0)


def _measures(spectra: Array, methods: Iterable[str]) -> Array:
    coupling = Coupling(spectra)
    return np.array([getattr(coupling, method)() for method in methods])


def _gain(signals: Array) -> Array:
    """No measure depends on a node's scale. Near one, its fourth power stays inside single precision's range."""
    size = np.ptp(signals, axis=-1).max(axis=0)[:, np.newaxis]
    return 1 / np.where(size > 0, size, 1)
