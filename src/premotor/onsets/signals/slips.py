"""Following shared events across the moments at which one of two files lost samples or was paused."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np

from premotor.io.arrays import Array

Pair = tuple[int, int]
"""One event's index in each file."""

# Two devices log one event within this, and their clocks part by no more than this share of the time that passes.
JITTER_S, DRIFT = 0.02, 5e-4
# Fewer events than this may fit by chance.
CONVINCING = 3
# Two events are enough to show a slip of no more than this.
SMALL_SLIP_S = 1.0
_MOST_LOST_EVENTS = 10


def chains(ours: Array, theirs: Array, anchors: list[float]) -> Iterator[list[Array]]:
    """Each way to pair the events, as pieces in which the clocks keep step. A piece is 2 × events, of times.

    Each row of `ours` and `theirs` is a label's number and a time. The search sets out from our events at `anchors`.
    """
    ours, theirs = (events[np.argsort(events[:, 1])] for events in (ours, theirs))
    onwards, backwards = _Walk(ours, theirs), _Walk(ours[::-1] * [1, -1], theirs[::-1] * [1, -1])
    last, seen = (len(ours) - 1, len(theirs) - 1), set[Pair]()

    def mirrored(pair: Pair) -> Pair:
        return last[0] - pair[0], last[1] - pair[1]

    for own in np.searchsorted(ours[:, 1], anchors).tolist():
        for seed in ((own, other) for other in np.flatnonzero(theirs[:, 0] == ours[own, 0]).tolist()):
            if seed in seen or onwards.run(seed) + backwards.run(mirrored(seed)) - 1 < CONVINCING:
                continue
            before = [[mirrored(pair) for pair in piece[::-1]] for piece in backwards.pieces(mirrored(seed))[::-1]]
            after = onwards.pieces(seed)
            pieces = [*before[:-1], before[-1] + after[0][1:], *after[1:]]
            seen.update(*pieces)
            yield [np.array([(ours[one, 1], theirs[other, 1]) for one, other in piece]).T for piece in pieces]


class _Walk:
    """Through two lists of events, in order of time."""

    def __init__(self, ours: Array, theirs: Array) -> None:
        self.own_labels, self.own = ours.T.tolist()
        self.other_labels, self.other = theirs.T.tolist()

    def pieces(self, seed: Pair) -> list[list[Pair]]:
        found = [[seed]]
        for own in range(seed[0] + 1, len(self.own)):
            last = found[-1][-1]
            if pair := self._in_step(own, last):
                found[-1].append(pair)
            # One event that was logged late is no slip.
            elif not self._in_step(own + 1, last) and (pair := self._after_slip(own, last)):
                found.append([pair])
            elif own - last[0] > _MOST_LOST_EVENTS:
                break
        return found

    def run(self, first: Pair) -> int:
        """How many events in a row keep step, from this one on."""
        last = first
        while pair := self._in_step(last[0] + 1, last):
            last = pair
        return last[0] - first[0] + 1

    def _in_step(self, own: int, last: Pair) -> Pair | None:
        if own >= len(self.own):
            return None
        passed = self.own[own] - self.own[last[0]]
        due, slack = self.other[last[1]] + passed, 2 * JITTER_S + DRIFT * passed
        near = range(bisect_left(self.other, due - slack), bisect_right(self.other, due + slack))
        return next(((own, other) for other in near if self.other_labels[other] == self.own_labels[own]), None)

    def _after_slip(self, own: int, last: Pair) -> Pair | None:
        """None unless the events from here on tell which one this is."""
        due = self.other[last[1]] + self.own[own] - self.own[last[0]]
        later = range(last[1] + 1, min(last[1] + 1 + _MOST_LOST_EVENTS, len(self.other)))
        runs = {other: self.run((own, other)) for other in later if self.other_labels[other] == self.own_labels[own]}
        longest = max(runs.values(), default=0)
        best = [other for other in runs if runs[other] == longest]
        small = [other for other in best if abs(self.other[other] - due) <= SMALL_SLIP_S]
        if len(small) == 1 and longest > 1:
            return own, small[0]
        return (own, best[0]) if len(best) == 1 and longest >= CONVINCING else None
