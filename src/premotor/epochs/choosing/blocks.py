"""The blocks of a run that has only a marker at either end of each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from premotor.core.labels import Row, format_cell, to_number
from premotor.epochs.choosing.matching import WHOLE_RUN
from premotor.epochs.choosing.neighbours import moment


class Block(NamedTuple):
    start: float
    end: float
    marker: Row
    """The event that began it."""


@dataclass
class Blocks:
    blocks: list[Block] = field(default_factory=list)
    oddities: list[str] = field(default_factory=list)
    """Where the markers do not alternate, which may mean that one was lost."""

    def hold(self, event: Row) -> bool:
        time = moment(event)
        return time is not None and any(block.start <= time < block.end for block in self.blocks)

    def parts(self, event: Row) -> Iterator[Row]:
        """What lies within blocks of an event's duration, or of a whole run, as events of their own."""
        if (onset := moment(event)) is None:
            return
        duration = math.inf if event is WHOLE_RUN else to_number(event.get("duration"))
        if not duration:
            yield from [event] if self.hold(event) else []
            return
        for block in self.blocks:
            start, end = max(onset, block.start), min(onset + duration, block.end)
            if start < end:
                times = {"onset": repr(start), "duration": format_cell(round(end - start, 6))}
                yield (block.marker if event is WHOLE_RUN else event) | times


def find_blocks(starts: list[Row], ends: list[Row], run_end: float) -> Blocks:
    """A block lasts from a start to the first end after it. One may end at the moment that the next begins."""
    ordered = sorted(starts, key=lambda event: sorted(event.items()))
    opening = {time: event for event in ordered if (time := moment(event)) is not None}
    closing = {time for event in ends if (time := moment(event)) is not None}
    found = Blocks()
    since: float | None = None
    for time in sorted(opening.keys() | closing):
        if time in closing and since is not None:
            found.blocks.append(Block(since, time, opening[since]))
            since = None
        elif time in closing and not found.blocks and time not in opening:
            found.oddities.append(f"the end at {time:g} s has no start, so what precedes it is in no block")
        if time in opening and since is not None:
            found.oddities.append(f"the block from {since:g} s starts again at {time:g} s, and is taken as one")
        elif time in opening:
            since = time
    if since is not None:
        found.blocks.append(Block(since, run_end, opening[since]))
        found.oddities.append(f"the block from {since:g} s has no end, so it lasts to the end of the run")
    return found
