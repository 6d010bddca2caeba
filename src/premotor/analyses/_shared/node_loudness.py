"""Which trials are far louder than the others in a band, at each node."""

from collections.abc import Iterable, Sequence

import numpy as np
import scipy.fft

from premotor.analyses._shared.odd_trials import loud
from premotor.io.arrays import Array, in_window

# Cycles of the band's lowest frequency on each side of a window that filters and wavelets still weigh much.
_MARGIN_CYCLES = 2


def loud_in_band(
    signals: Iterable[Array], times: Array, sfreq: float, band: Sequence[float], window: Sequence[float]
) -> Array:
    """Trials × nodes, as `odd_trials` scores them, from trials × nodes × samples."""
    margin = _MARGIN_CYCLES / band[0]
    inside = in_window(times, (window[0] - margin, window[1] + margin))
    # Flat in the middle: a bell would hide a jolt at the window's edge.
    edge = np.minimum(times[inside] - times[inside][0], times[inside][-1] - times[inside])
    taper = np.sin(np.pi / 2 * np.minimum(edge / (margin / 2), 1)) ** 2
    frequencies = scipy.fft.rfftfreq(len(taper), 1 / sfreq)
    wanted = in_window(frequencies, (band[0] - frequencies[1] / 2, band[1] + frequencies[1] / 2))
    centred = (trial[:, inside] - trial[:, inside].mean(axis=-1, keepdims=True) for trial in signals)
    powers = np.array([np.square(np.abs(scipy.fft.rfft(taper * one)[:, wanted])).sum(axis=-1) for one in centred])
    # Regions' currents are tiny numbers.
    return loud(powers / np.maximum(powers.mean(axis=0), np.finfo(float).tiny))
