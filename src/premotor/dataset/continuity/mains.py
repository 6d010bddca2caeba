"""The mains frequency, as the signal shows it."""

from dataclasses import dataclass

import numpy as np

from premotor.dataset.continuity.spans import Samples
from premotor.io.arrays import Array

FREQUENCIES = (50.0, 60.0)
# Hum is a peak of so many times the power around it, on a quarter of the channels.
PEAK = 4
_NO_PEAK = 2
# Where both frequencies have a peak, the other one must have so many times the power of the expected one.
_LOUDER = 3
_MOST_CHANNELS = 24
_WINDOW_S, _MOST_WINDOWS, _FEWEST_WINDOWS = 2, 20, 8
# Hum with this share of the signal's power misleads the search for bad channels, and takes up components of ICA.
_STRONG = 0.1


@dataclass(frozen=True)
class Hum:
    frequency: float
    strong: bool


def unexpected_hum(
    eeg: Array, rows: list[int], sfreq: float, stretches: list[Samples], expected: float | None
) -> Hum | None:
    """The hum in the signal, if that is not, or is hardly, at the expected frequency."""
    length = min(round(_WINDOW_S * sfreq), max((stop - start for start, stop in stretches), default=0))
    starts = [first for start, stop in stretches for first in range(start, stop - length + 1, length)]
    if len(starts) < _FEWEST_WINDOWS or length < sfreq / 2 or not rows:
        return None
    rows = rows[:: len(rows) // _MOST_CHANNELS + 1]
    windows = np.array([eeg[rows, start : start + length] for start in starts[:: max(len(starts) // _MOST_WINDOWS, 1)]])
    spectra = np.fft.rfft((windows - windows.mean(axis=-1, keepdims=True)) * np.hanning(length))
    # Hum is always there, and the harmonics of a train of pulses are not.
    power = np.sort(np.abs(spectra) ** 2, axis=0)[len(spectra) // 2]
    frequencies, step = np.fft.rfftfreq(length, 1 / sfreq), sfreq / length
    power = np.maximum(power, np.finfo(float).tiny)
    heights, shares = {}, {}
    for mains in (one for one in {*FREQUENCIES, expected} if one and one < sfreq / 2 - 1.5):
        distance = np.abs(frequencies - mains)
        peak, around = power[:, distance <= step], (distance >= 2.5 * step) & (distance <= 2.5 * step + 3)
        # The higher side, so that the slope of a low-pass is no peak.
        sides = [around & side for side in (frequencies < mains, frequencies > mains)]
        floor = np.max([np.median(power[:, side], axis=1) for side in sides if side.any()], axis=0)
        heights[mains] = np.quantile(peak.max(axis=1) / floor, 0.75)
        shares[mains] = np.quantile(peak.sum(axis=1) / power[:, frequencies >= 1].sum(axis=1), 0.75)
    least = PEAK if len(windows) >= _MOST_WINDOWS else 2 * PEAK
    humming = [mains for mains in FREQUENCIES if heights.get(mains, 0) >= least and shares[mains] > 1e-6]
    if not humming or (loudest := max(humming, key=shares.__getitem__)) == expected:
        return None
    if expected and heights.get(expected, 0) >= _NO_PEAK and shares[loudest] < _LOUDER * shares[expected]:
        return None
    return Hum(loudest, bool(shares[loudest] >= _STRONG))
