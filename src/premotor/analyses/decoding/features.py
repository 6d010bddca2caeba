"""What models read. Each trial's features come from that trial alone, so nothing here can leak."""

from collections.abc import Sequence

import numpy as np
import scipy.signal
from sklearn.covariance import ledoit_wolf

from premotor.analyses.decoding.options import Crops
from premotor.io.arrays import Array
from premotor.spectral.welch import band_weights, welch_spectrum

WELCH_SECONDS, WELCH_OVERLAP = 1.0, 0.5
# In µV² and µV: these keep a flat channel's logarithm and quotient finite.
LEAST_POWER, LEAST_SD = 1e-12, 1e-4


def crop_slices(crops: Crops | None, samples: int, sfreq: float) -> list[slice]:
    if crops is None:
        return [slice(0, samples)]
    length = min(round(crops.length * sfreq), samples)
    starts = np.unique(np.round(np.arange(0, samples, max(crops.step * sfreq, 1))).astype(int))
    return [slice(start, start + length) for start in starts.tolist() if start + length <= samples]


def log_band_power(data: Array, sfreq: float, bands: Sequence[tuple[float, float]]) -> Array:
    """Trials × bands × sites, in dB."""
    segment = min(round(WELCH_SECONDS * sfreq), data.shape[-1])
    frequencies, density = welch_spectrum(data, sfreq, segment, WELCH_OVERLAP, "hann")
    return decibels(np.stack([density @ band_weights(frequencies, band) for band in bands], axis=1))


def decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, LEAST_POWER))


def covariances(data: Array, shrink: bool) -> Array:
    """Trials × sites × sites, about zero, as MNE's CSP takes them."""
    if shrink:
        shrunk = np.array([ledoit_wolf(trial.T, assume_centered=True)[0] for trial in data])
        return shrunk + LEAST_POWER * np.eye(data.shape[1])
    return data @ data.swapaxes(-1, -2) / data.shape[-1]


def moving_standardised(data: Array, memory: int) -> Array:
    """All but the first `memory` samples, scaled by an exponential moving mean and SD that start from those."""
    lead, rest, factor = data[..., :memory], data[..., memory:], 1 / memory

    def moving_mean(values: Array, start: Array) -> Array:
        return scipy.signal.lfilter([factor], [1, factor - 1], values, zi=(1 - factor) * start[..., None])[0]

    centred = rest - moving_mean(rest, lead.mean(axis=-1))
    return centred / np.maximum(np.sqrt(moving_mean(centred**2, lead.var(axis=-1))), LEAST_SD)


def leading_eigenvectors(data: Array) -> Array:
    """Of cos(θi − θj) at each sample, turned so that most entries are negative, or else their sum."""
    phases = np.angle(scipy.signal.hilbert(data))
    vectors = np.cos(phases - np.angle(np.exp(2j * phases).sum(axis=-2, keepdims=True)) / 2)
    vectors /= np.linalg.norm(vectors, axis=-2, keepdims=True)
    majority = np.sign(vectors).sum(axis=-2, keepdims=True)
    return np.where(np.where(majority == 0, vectors.sum(axis=-2, keepdims=True), majority) > 0, -vectors, vectors)
