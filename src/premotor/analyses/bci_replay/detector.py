"""The detector. Nothing here looks at a sample that comes after the moment it speaks of."""

import math
from collections.abc import Sequence

import numpy as np
import scipy.signal

from premotor.analyses.bci_replay.settings import BciReplay
from premotor.dataset.continuity.spans import true_spans
from premotor.io.arrays import TIME_TOLERANCE, Array
from premotor.spectral.burg import burg_spectrum
from premotor.spectral.model_order import model_order


def filter_forwards(signal: Array, sfreq: float, restarts: Sequence[int], settings: BciReplay) -> Array:
    """The filter starts afresh after missing samples and at each restart, which is left NaN."""
    sos = scipy.signal.butter(settings.butterworth, settings.filter, "bandpass", fs=sfreq, output="sos")
    usable = np.isfinite(signal)
    usable[[sample for sample in restarts if 0 < sample < len(signal)]] = False
    filtered = np.full(len(signal), np.nan)
    for start, stop in true_spans(usable):
        filtered[start:stop] = scipy.signal.sosfilt(sos, signal[start:stop] - signal[start])
    # A segment of a flat line would hold only the filter's dying ring, and pass for a deep desynchronisation.
    length = round(settings.segment * sfreq)
    for start, stop in true_spans(np.diff(signal, prepend=np.nan) == 0):
        filtered[start + length // 2 : stop] = np.nan
    return filtered


def mean_amplitude(
    filtered: Array, sfreq: float, cue: float, window: tuple[float, float], centres: Array, settings: BciReplay
) -> Array:
    """For each bin, the root of its power, averaged over the segments that end in the window. NaN: no signal."""
    count = math.ceil((window[1] - window[0]) / settings.step - TIME_TOLERANCE)
    ends = np.floor((cue + window[1] - settings.step * np.arange(count)) * sfreq + 1e-6).astype(int)
    samples = ends[:, None] + np.arange(-round(settings.segment * sfreq), 0)
    if samples.min() < 0 or samples.max() >= len(filtered) or not np.isfinite(filtered[samples]).all():
        return np.full(len(centres), np.nan)
    density = burg_spectrum(filtered[samples], sfreq, model_order(settings.order, sfreq), centres, settings.bin)
    return np.sqrt(settings.bin * density).mean(axis=0)


def thresholds(amplitudes: Array, history: int) -> Array:
    """The lowest of the last trials that had a signal. The first has none before it, and so no threshold."""
    earlier: list[float] = []
    limits = []
    for amplitude in amplitudes:
        limits.append(min(earlier[-history:], default=np.nan))
        earlier += [amplitude] if np.isfinite(amplitude) else []
    return np.array(limits)
