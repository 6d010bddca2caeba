"""Jumps: many channels leap at one moment, and stay at their new level.

A blink rises too slowly to be one, and a cough, a footfall or a stimulator's pulse comes back.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from premotor.dataset.continuity.spans import Samples, block_means, merged, usual_change, usual_size
from premotor.io.arrays import Array

# A mean over this long holds no hum of 50 or 60 Hz.
BLOCK_S = 0.1
BLOCKS_EACH_SIDE = 5
# The share of the change that comes at once, and the share of that which lasts.
_ABRUPT = 0.7
_LASTING = 0.25
_RESTLESS = 3
_RINGING_S = 0.02


class Kind(NamedTuple):
    """The levels on a jump's two sides lie apart by so many usual changes of a block's mean, and so many volts."""

    in_sd: float
    volts: float
    share_of_channels: float
    rise_s: float
    against_the_cap: bool = False
    """Whether what all channels share is left out. A modest step that they share is a pop of the reference."""

    def view(self, changes: Array) -> Array:
        return changes - np.median(changes, axis=0) if self.against_the_cap else changes


KINDS = (
    # An amplifier's filter, or resampling, smears a jump over some 12 ms.
    Kind(2.5, 15e-6, 0.5, 0.012, against_the_cap=True),
    # A large one may be that of one amplifier of several.
    Kind(10, 100e-6, 0.2, 0.012),
    # No eye moves half of the cap this far, so a slower rise is no saccade.
    Kind(10, 150e-6, 0.5, 0.06),
)


@dataclass(frozen=True)
class _Search:
    kind: Kind
    rows: list[int]
    sfreq: float
    length: int
    least: Array
    least_at_ends: Array
    """Near a stretch's end a few samples stand for the level, and they vary more than a block's mean."""
    usual_step: Array

    @property
    def fewest(self) -> float:
        return max(self.kind.share_of_channels * len(self.rows), min(3, len(self.rows) / 2))


def find_jumps(eeg: Array, rows: list[int], sfreq: float, stretches: list[Samples]) -> list[Samples]:
    """Within each stretch, the samples that each jump takes: none, if it comes from one sample to the next."""
    length = max(round(BLOCK_S * sfreq), 1)
    of_samples = usual_change(eeg, length)
    if len(rows := [row for row in rows if of_samples[row] > 0]) < 2 or not stretches:
        return []
    levels = [_levels_and_ends(eeg[:, first:last], length)[rows] for first, last in stretches]
    changes = [level[:, 2:] - level[:, :-2] for level in levels]
    steps = usual_change(eeg)[rows]
    found: list[Samples] = []
    for kind in KINDS:
        seen = [kind.view(change) for change in changes]
        least = np.maximum(kind.in_sd * usual_size(np.hstack(seen)), kind.volts)
        search = _Search(kind, rows, sfreq, length, least, np.maximum(least, 8 * of_samples[rows]), steps)
        for (first, last), own in zip(stretches, seen, strict=True):
            stretch = eeg[:, first:last]
            for place in _places(stretch, own, search):
                is_new = all(abs(first + place - sum(jump) / 2) > length / 2 for jump in found)
                if is_new and (jump := _confirmed(stretch, place, search)):
                    found.append((first + jump[0], first + jump[1]))
    return merged(found)


def _levels_and_ends(stretch: Array, length: int) -> Array:
    return np.hstack([stretch[:, :1], block_means(stretch, length), stretch[:, -1:], stretch[:, -1:]])


def _places(stretch: Array, changes: Array, search: _Search) -> list[int]:
    """Wherever the level of most channels changes across a block, the sample that changes most in the same way."""
    changed = (np.abs(changes) > search.least[:, None]).sum(axis=0) >= search.fewest
    places = set()
    for block in np.flatnonzero(changed).tolist():
        start = max((block - 1) * search.length, 0)
        if (steps := np.diff(stretch[search.rows, start : (block + 2) * search.length])).size:
            places.add(start + 1 + int(np.argmax(np.sign(changes[:, block]) / search.least @ steps)))
    return sorted(places)


def _confirmed(stretch: Array, place: int, search: _Search) -> Samples | None:
    half, reach = max(round(search.kind.rise_s * search.sfreq / 2), 1), BLOCKS_EACH_SIDE * search.length
    last_before, first_after = max(place - 1 - half, 0), min(place + half, stretch.shape[1] - 1)
    before = stretch[search.rows, max(last_before + 1 - reach, 0) : last_before + 1][:, ::-1]
    after = stretch[search.rows, first_after : first_after + reach]
    least = search.least_at_ends if min(before.shape[1], after.shape[1]) < 2 * search.length else search.least
    leap = search.kind.view(after[:, 0] - before[:, 0])
    step = search.kind.view(stretch[search.rows, place] - stretch[search.rows, place - 1])
    sides = before, after
    before, after = (block_means(side, min(search.length, side.shape[1])) for side in sides)
    before, after = search.kind.view(before - before[:, :1]), search.kind.view(after - before[:, :1])
    change, sign = after[:, 0], np.sign(after[:, :1])
    apart = (sign * after).min(axis=1) - (sign * before).max(axis=1)
    if (apart > least).sum() >= search.fewest and min(side.shape[1] for side in sides) > 10:
        # Amid a burst of muscle, levels part by chance.
        unrest = np.maximum(*map(usual_change, sides))
        least = np.where(unrest > _RESTLESS * search.usual_step, np.maximum(least, _RESTLESS * unrest), least)
    if (moved := apart > least).sum() < search.fewest:
        return None
    abrupt, at_once, lasting = (np.median(part[moved] / change[moved]) for part in (leap, step, sign[:, 0] * apart))
    if abrupt < _ABRUPT or lasting < _LASTING * abrupt:
        return None
    if abs(at_once / abrupt - 1) < 0.1:
        return place, place
    ringing = round(_RINGING_S * search.sfreq)
    return max(last_before - ringing, 0), min(first_after + ringing, stretch.shape[1])
