"""The movements in one recording's signal, by either method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from premotor.io.arrays import Array
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Movement, Trace
from premotor.onsets.detection import robust, sosnowska
from premotor.onsets.detection.activity import WORKING_RATE

# Tissue has stayed where it went if its net displacement is over this share of its path, and is back below it.
_STAYED = 0.5
# Smoothing spreads a rise this far back, so an onset this close before a dropout may lie inside it.
_SPREAD_S = 0.05


@dataclass(frozen=True)
class Activity:
    trace: Trace
    force: Trace | None = None
    """The levelled force, before its filter."""
    motion: Array | None = None
    """Frames × terms: the tissue's displacement from one frame to the next."""
    dropouts: Sequence[tuple[float, float]] = ()
    """From when to when the sensor gave nothing, while time went on."""
    pulses: Sequence[float] = ()
    """The times of a stimulator's pulses, which have been left out."""


class Detection(NamedTuple):
    movements: list[Movement]
    threshold: float
    unseen: list[Movement]
    """Those whose beginning the signal does not show."""


def detect(
    activity: Activity, rest: Array, settings: OnsetSettings, cues: Sequence[tuple[float, float]] = ()
) -> Detection:
    """`cues` holds each cue's start and end, for the rule that needs them."""
    trace = _carried_across(activity, settings)
    if settings.method == "sosnowska":
        threshold = sosnowska.rest_threshold(rest, settings)
        if settings.pairs_by_cue:
            cued = {sosnowska.cued_span(trace, threshold, start, end, settings) for start, end in cues}
            found = [_moved_tissue(trace, *span) for span in sorted(filter(None, cued))]
        else:
            found = [_movement(trace, *span) for span in sosnowska.classed_spans(trace, threshold, settings)]
    else:
        active, threshold = robust.active_spans(trace, rest, settings)
        if activity.motion is not None:
            found = _paired_peaks(trace, activity.motion, active, settings)
        else:
            found = [_movement(trace, *span, _kind(trace, *span, settings)) for span in active]
        if activity.force is not None:
            force = activity.force.coarser(WORKING_RATE)
            onsets = [robust.foot_of_rise(force, trace, rest, span) for span in active]
            found = [replace(one, onset=onset) for one, onset in zip(found, onsets, strict=True)]
    return _by_what_was_seen(activity, trace, found, threshold, settings.twitch)


def _carried_across(activity: Activity, settings: OnsetSettings) -> Trace:
    """A short dropout takes the lower of the levels on its two sides, so that it does not cut a movement in two."""
    trace, reach = activity.trace, settings.twitch
    values = trace.values.copy()
    for start, end in activity.dropouts:
        sides = [trace.values[trace.between(*side)] for side in [(start - reach, start), (end, end + reach)]]
        sides = [side[np.isfinite(side)] for side in sides]
        if end - start < settings.contraction and all(side.size for side in sides):
            near = trace.between(start - 2 / trace.sfreq, end + 2 / trace.sfreq)
            values[near] = np.where(np.isnan(values[near]), min(map(np.median, sides)), values[near])
    return trace.with_values(values)


def _kind(trace: Trace, start: int, stop: int, settings: OnsetSettings) -> str:
    return "contraction" if stop - start >= trace.length(settings.contraction) else "twitch"


def _movement(trace: Trace, start: int, stop: int, kind: str) -> Movement:
    return Movement(trace.time(start), trace.time(stop), kind, float(np.nanmax(trace.values[start:stop])))


def _moved_tissue(speed: Trace, start: int, peak_stop: int, offset: int, kind: str) -> Movement:
    return Movement(speed.time(start), speed.time(offset), kind, float(np.nansum(speed.values[start:peak_stop])))


def _paired_peaks(speed: Trace, motion: Array, peaks: list[tuple[int, int]], settings: OnsetSettings) -> list[Movement]:
    """A contraction is a peak that leaves the tissue displaced, up to the later peak that brings it back."""
    shifts = np.array([np.nansum(motion[start:stop], axis=0) for start, stop in peaks])
    movements, index = [], 0
    while index < len(peaks):
        (start, stop), shift = peaks[index], shifts[index]
        offset, kind = stop, "twitch"
        if np.linalg.norm(shift) > _STAYED * np.nansum(np.linalg.norm(motion[start:stop], axis=1)):
            away = np.cumsum(shifts[index:], axis=0) @ shift
            if (back := np.flatnonzero(away < _STAYED * np.maximum.accumulate(away))).size:
                index += int(back[0])
                offset, kind = peaks[index][0], _kind(speed, start, peaks[index][0], settings)
        movements.append(_moved_tissue(speed, start, stop, offset, kind))
        index += 1
    return movements


def _by_what_was_seen(
    activity: Activity, carried: Trace, found: list[Movement], threshold: float, margin: float
) -> Detection:
    """What is under way when the signal starts has no onset, and what lasts to its end has no offset."""
    trace, detection = activity.trace, Detection([], threshold, [])
    lost_from = np.array([start for start, _ in activity.dropouts])
    for one in found:
        cut_short = ((one.onset <= lost_from) & (lost_from < one.onset + _SPREAD_S)).any()
        if cut_short or not trace.covers(one.onset - margin, one.onset):
            detection.unseen.append(one)
        elif one.offset and carried.covers(one.onset, one.offset) and trace.covers(one.offset, one.offset + margin):
            detection.movements.append(one)
        else:
            detection.movements.append(replace(one, offset=None))
    return detection
