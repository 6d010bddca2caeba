"""Which answer belongs to which cue. Looking back, the earlier event plays the answer's part."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from premotor.core.labels import Row, format_cell, to_number

Span = tuple[float, float]
"""From a first moment up to, and without, a last one, in seconds."""


class Near(NamedTuple):
    interval: float
    event: Row


def moment(event: Row) -> float | None:
    """Its onset to the microsecond, so that two spellings of one time are simultaneous."""
    onset = to_number(event["onset"])
    return None if onset is None else round(onset, 6)


class Neighbours:
    """One run's cues and answers. Inside, time runs the way that the rule looks."""

    def __init__(self, cues: Iterable[Row], answers: Iterable[Row], unbroken: list[Span], forward: bool) -> None:
        self._sign, self._unbroken = 1 if forward else -1, unbroken
        self._cues = sorted({self._sign * time for cue in cues if (time := moment(cue)) is not None})
        timed = [(self._sign * time, event) for event in answers if (time := moment(event)) is not None]
        # Simultaneous answers are ordered by their cells, so that the order of the rows cannot matter.
        self._answers = sorted(timed, key=lambda pair: (pair[0], sorted(pair[1].items())))
        self._times = [time for time, _ in self._answers]

    def belonging(self, onset: float, reach: Span) -> list[Near]:
        """The answers of the cue at this time that lie within reach, the nearest first."""
        time, (nearest, furthest), stretch = self._sign * onset, reach, self._stretch(onset)
        later, earlier = bisect_right(self._cues, time), bisect_left(self._cues, time)
        next_cue = self._cues[later] if later < len(self._cues) else math.inf
        last_cue = self._cues[earlier - 1] if earlier else -math.inf
        # Nobody answers in no time, so what comes together with a cue goes to the one before, if that can take it.
        ties_are_taken = round(time - last_cue, 6) <= furthest and self._stretch(self._sign * last_cue) == stretch
        found = []
        for index in range(bisect_left(self._times, time), bisect_right(self._times, next_cue)):
            other, event = self._answers[index]
            interval = round(other - time, 6)
            if interval > furthest or stretch is None or self._stretch(self._sign * other) != stretch:
                break
            if interval >= nearest and (interval or not ties_are_taken):
                found.append(Near(interval, event))
        return found

    def sees(self, onset: float, reach: Span) -> bool:
        """Whether the recording runs unbroken from the cue to the far end of its window."""
        stretch = self._stretch(onset)
        return stretch is not None and stretch[0] <= round(onset + self._sign * reach[1], 6) <= stretch[1]

    def _stretch(self, time: float) -> Span | None:
        index = bisect_right(self._unbroken, (time, math.inf)) - 1
        return self._unbroken[index] if index >= 0 and time < self._unbroken[index][1] else None


def found_columns(word: str, near: Near) -> Row:
    """What a trial gains from the event that its rule has found."""
    own = {f"{word}_{'event_' * (name == 'interval')}{name}": cell for name, cell in near.event.items()}
    return {f"{word}_interval": format_cell(near.interval)} | own
