"""Welch's spectrum, and power in bands."""

import numpy as np
import scipy.signal

from premotor.io.arrays import Array


def welch_spectrum(data: Array, sfreq: float, segment: int, overlap: float, taper: str) -> tuple[Array, Array]:
    """Frequencies, and the one-sided density over the last axis."""
    return scipy.signal.welch(data, sfreq, taper, segment, int(overlap * segment))


def band_weights(frequencies: Array, band: tuple[float, float]) -> Array:
    """Weights that integrate a density, joined by straight lines, over exactly the band.

    Bands that meet therefore add up, wherever their edges fall.
    """
    widths = np.diff(frequencies)
    low, high = (np.clip((edge - frequencies[:-1]) / widths, 0, 1) for edge in band)
    upper = widths * (high**2 - low**2) / 2
    return np.r_[widths * (high - low) - upper, 0] + np.r_[0, upper]
