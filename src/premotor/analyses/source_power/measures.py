"""Band power of sources, from the cross-spectrum of the channels. No array is ever voxels × time."""

import math
from collections.abc import Sequence

import numpy as np

from premotor.io.arrays import Array


def cross_spectra(trials: Array, sfreq: float, bands: Sequence[Sequence[float]], segment: int) -> Array:
    """Trials × bands × channels × channels: the real part of Welch's estimate, integrated over each band.

    Hann segments of `segment` samples span the trial from end to end, and overlap by half or more.
    """
    count, channels, samples = trials.shape
    starts = np.linspace(0, samples - segment, math.ceil(2 * (samples - segment) / segment) + 1).round().astype(int)
    taper = np.hanning(segment + 1)[:-1]
    weights = band_weights(np.fft.rfftfreq(segment, 1 / sfreq), bands) * 2 / (sfreq * (taper @ taper) * len(starts))
    result = np.empty((count, len(bands), channels, channels))
    for trial, signal in enumerate(trials):
        pieces = signal[:, starts[:, None] + np.arange(segment)]
        spectra = np.fft.rfft((pieces - pieces.mean(axis=-1, keepdims=True)) * taper)
        for band, weight in enumerate(weights):
            scaled = (spectra[..., weight > 0] * np.sqrt(weight[weight > 0])).reshape(channels, -1)
            result[trial, band] = (scaled @ scaled.conj().T).real
    return result


def band_weights(frequencies: Array, bands: Sequence[Sequence[float]]) -> Array:
    """Bands × bins: the hertz of each bin that lie in the band, so that bands that touch share no power."""
    half = frequencies[1] / 2
    lows, highs = np.array(bands).T[..., None]
    return np.clip(frequencies + half, lows, highs) - np.clip(frequencies - half, lows, highs)


def erd_percent(power: Array, reference: Array) -> Array:
    return 100 * (power / np.where(reference > 0, reference, np.nan) - 1)
