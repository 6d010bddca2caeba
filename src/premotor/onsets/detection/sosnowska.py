"""The rules of Sosnowska et al. (2021), which rest on one threshold."""

import numpy as np

from premotor.dataset.continuity.spans import merged, true_spans
from premotor.io.arrays import Array
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Trace


def rest_threshold(rest: Array, settings: OnsetSettings) -> float:
    return float(rest.mean() + settings.deviations * rest.std(ddof=1))


def classed_spans(trace: Trace, threshold: float, settings: OnsetSettings) -> list[tuple[int, int, str]]:
    """EMG and force. A contraction never dips; a twitch is mostly above the threshold from its first crossing."""
    above = trace.values > threshold
    runs = true_spans(above)
    contractions = [(start, stop) for start, stop in runs if stop - start >= trace.length(settings.contraction)]
    length = trace.length(settings.twitch)
    shares = _share_ahead(above, length)
    brief = [(start, max(stop, start + length)) for start, stop in runs if shares[start] >= settings.share]
    twitches = [
        (start, min(stop, len(above)), "twitch")
        for start, stop in merged(brief, within=trace.length(settings.gap) - 1)
        if not any(start <= first < stop for first, _ in contractions)
    ]
    return sorted([*((start, stop, "contraction") for start, stop in contractions), *twitches])


def cued_span(
    speed: Trace, threshold: float, cue: float, end: float, settings: OnsetSettings
) -> tuple[int, int, int, str] | None:
    """Ultrasound: a cue's onset, the end of its first peak, its offset and its class."""
    first, second = (_peak(speed, threshold, time, settings) for time in (cue, end))
    if first is None:
        return None
    start, stop, is_full = first
    if is_full and second and second[2] and second[0] >= stop:
        return start, stop, second[0], "contraction"
    return start, stop, stop, "twitch"


def _peak(speed: Trace, threshold: float, time: float, settings: OnsetSettings) -> tuple[int, int, bool] | None:
    """The first full peak that begins in the window after `time`, or else the first lesser one."""
    window = speed.between(time + settings.within[0], time + settings.within[1])
    above = speed.values > threshold
    shares = _share_ahead(above, settings.peak_frames)
    runs = true_spans(above)
    crossings = [start for start, _ in runs if window.start <= start < window.stop]
    for share in (settings.share, settings.twitch_share):
        if starts := [start for start in crossings if shares[start] >= share]:
            stop = max(stop for start, stop in runs if start < starts[0] + settings.peak_frames)
            return starts[0], stop, share == settings.share
    return None


def _share_ahead(above: Array, length: int) -> Array:
    total = np.cumsum(np.r_[0, above, np.zeros(length, dtype=int)])
    return (total[length:] - total[:-length])[: len(above)] / length
