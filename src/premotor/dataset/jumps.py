"""Jumps: most channels leap at one moment, and stay at their new level.

A blink rises too slowly to be one, and a cough, a footfall or a stimulator's pulse comes back.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from premotor.arrays import Array
from premotor.dataset.spans import Samples, block_means, merged, usual_change

# A mean over this long holds no hum of 50 or 60 Hz.
BLOCK_S = 0.1
BLOCKS_EACH_SIDE = 5
# An amplifier's filter, or resampling, smears a jump over about this long.
RISE_S = 0.012
SHARE_OF_CHANNELS = 0.5
# The levels on the two sides lie apart by so many usual changes of a block's mean, and so many volts.
APART_IN_SD = 2.5
SMALLEST_VOLTS = 15e-6
# A step that is the same on all channels is a pop of the reference electrode, unless it is far larger.
ALIKE_APART_IN_SD = 10
ALIKE_SMALLEST_VOLTS = 100e-6
# The share of the change that comes at once, and the share of that which lasts.
_ABRUPT = 0.7
_LASTING = 0.25
_RESTLESS = 3
_RINGING_S = 0.02


@dataclass(frozen=True)
class _Search:
    rows: list[int]
    sfreq: float
    length: int
    view: Callable[[Array], Array]
    """What is judged of the channels' changes."""
    least: Array
    least_at_ends: Array
    """Near a stretch's end a few samples stand for the level, and they vary more than a block's mean."""
    usual_step: Array


def find_jumps(eeg: Array, rows: list[int], sfreq: float, stretches: list[Samples]) -> list[Samples]:
    """Within each stretch, the samples that each jump takes: none, if it comes from one sample to the next."""
    length = max(round(BLOCK_S * sfreq), 1)
    of_samples = usual_change(eeg, length)
    if len(rows := [row for row in rows if of_samples[row] > 0]) < 2 or not stretches:
        return []
    levels = [_levels_and_ends(eeg[:, first:last], length)[rows] for first, last in stretches]
    changes = [level[:, 2:] - level[:, :-2] for level in levels]
    steps, found = usual_change(eeg)[rows], []
    for view, in_sd, volts in [
        (_against_the_cap, APART_IN_SD, SMALLEST_VOLTS),
        (_as_they_are, ALIKE_APART_IN_SD, ALIKE_SMALLEST_VOLTS),
    ]:
        seen = [view(change) for change in changes]
        least = np.maximum(in_sd * usual_change(np.hstack(seen).cumsum(axis=1)), volts)
        search = _Search(rows, sfreq, length, view, least, np.maximum(least, 8 * of_samples[rows]), steps)
        for (first, last), own in zip(stretches, seen, strict=True):
            jumps = (
                _confirmed(eeg[:, first:last], place, search) for place in _places(eeg[:, first:last], own, search)
            )
            found += [(first + jump[0], first + jump[1]) for jump in jumps if jump]
    return merged(found)


def _against_the_cap(changes: Array) -> Array:
    return changes - np.median(changes, axis=0)


def _as_they_are(changes: Array) -> Array:
    return changes


def _levels_and_ends(stretch: Array, length: int) -> Array:
    return np.hstack([stretch[:, :1], block_means(stretch, length), stretch[:, -1:], stretch[:, -1:]])


def _places(stretch: Array, changes: Array, search: _Search) -> list[int]:
    """Wherever the level of most channels changes across a block, the sample that changes most in the same way."""
    changed = (np.abs(changes) > search.least[:, None]).mean(axis=0) >= SHARE_OF_CHANNELS
    places = set()
    for block in np.flatnonzero(changed).tolist():
        start = max((block - 1) * search.length, 0)
        if (steps := np.diff(stretch[search.rows, start : (block + 2) * search.length])).size:
            places.add(start + 1 + int(np.argmax(np.sign(changes[:, block]) / search.least @ steps)))
    return sorted(places)


def _confirmed(stretch: Array, place: int, search: _Search) -> Samples | None:
    half, reach = max(round(RISE_S * search.sfreq / 2), 1), BLOCKS_EACH_SIDE * search.length
    last_before, first_after = max(place - 1 - half, 0), min(place + half, stretch.shape[1] - 1)
    before = stretch[search.rows, max(last_before + 1 - reach, 0) : last_before + 1][:, ::-1]
    after = stretch[search.rows, first_after : first_after + reach]
    least = search.least_at_ends if min(before.shape[1], after.shape[1]) < 2 * search.length else search.least
    # Amid a burst of muscle, levels part by chance.
    unrest = np.maximum(usual_change(before), usual_change(after)) * (min(before.shape[1], after.shape[1]) > 10)
    least = np.where(unrest > _RESTLESS * search.usual_step, np.maximum(least, _RESTLESS * unrest), least)
    leap = search.view(after[:, 0] - before[:, 0])
    step = search.view(stretch[search.rows, place] - stretch[search.rows, place - 1])
    before, after = (block_means(side, min(search.length, side.shape[1])) for side in (before, after))
    before, after = search.view(before - before[:, :1]), search.view(after - before[:, :1])
    change, sign = after[:, 0], np.sign(after[:, :1])
    apart = (sign * after).min(axis=1) - (sign * before).max(axis=1)
    if (moved := apart > least).mean() < SHARE_OF_CHANNELS:
        return None
    abrupt, at_once, lasting = (np.median(part[moved] / change[moved]) for part in (leap, step, sign[:, 0] * apart))
    if abrupt < _ABRUPT or lasting < _LASTING * abrupt:
        return None
    if abs(at_once / abrupt - 1) < 0.1:
        return place, place
    ringing = round(_RINGING_S * search.sfreq)
    return max(last_before - ringing, 0), min(first_after + ringing, stretch.shape[1])
