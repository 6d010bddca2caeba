"""Spectra of trials, and what is read from them."""

import numpy as np

from premotor.analyses.spectrum.settings import Spectrum
from premotor.io.arrays import Array
from premotor.spectral.burg import burg_spectrum
from premotor.spectral.model_order import model_order
from premotor.spectral.welch import welch_spectrum


def trial_spectra(data: Array, sfreq: float, segment: int, top: float, settings: Spectrum) -> tuple[Array, Array]:
    """Frequencies to just past `top`, and trials × signals × frequencies. One trial is in memory at a time."""
    if settings.method == "welch":
        frequencies = np.fft.rfftfreq(segment, 1 / sfreq)
        kept = np.searchsorted(frequencies, top) + 2
        spectra = [
            welch_spectrum(one, sfreq, segment, settings.overlap, settings.taper)[1][:, :kept].copy() for one in data
        ]
        return frequencies[:kept], np.array(spectra)
    frequencies = (settings.resolution * np.arange(np.ceil(top / settings.resolution) + 2)).round(9)
    segments = np.lib.stride_tricks.sliding_window_view(data, segment, axis=-1)
    segments = segments[..., :: segment - int(settings.overlap * segment), :]
    order = model_order(settings.order, sfreq)
    return frequencies, np.array(
        [burg_spectrum(one, sfreq, order, frequencies, settings.resolution).mean(axis=1) for one in segments]
    )


def peak_frequency(frequencies: Array, density: Array, band: tuple[float, float]) -> float:
    """The highest local maximum, refined by a parabola through its logarithm. NaN where the band has none."""
    inner = np.flatnonzero((density[1:-1] > density[:-2]) & (density[1:-1] >= density[2:])) + 1
    peaks = inner[(frequencies[inner] >= band[0]) & (frequencies[inner] <= band[1])]
    if peaks.size == 0:
        return np.nan
    index = peaks[density[peaks].argmax()]
    before, top, after = np.log(density[index - 1 : index + 2])
    return float(
        frequencies[index] + (frequencies[1] - frequencies[0]) * (before - after) / (2 * (before - 2 * top + after))
    )


def asymmetry(first: float, second: float) -> float:
    return (first - second) / (first + second)


def r2_strength(values: Array, pick: str) -> Array:
    """Above zero where a signed r² has the sign that is looked for."""
    return np.nan_to_num({"negative": -values, "positive": values, "either": np.abs(values)}[pick])
