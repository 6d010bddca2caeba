"""The cues that a set's rules leave out, across which a trial has no previous one."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from premotor.core.labels import Row, to_number
from premotor.dataset.bids.matching import Pattern
from premotor.epochs.choosing.neighbours import moment
from premotor.epochs.choosing.selection import Selection


def cues_left_out(selection: Selection, events: Sequence[Row]) -> list[int] | None:
    """For each trial's event, how many were left out since the trial before. None for a set of plain labels."""
    alternatives = selection.alternatives
    is_plain = len(alternatives) == len(selection.conditions) and not any(
        one.others or any(isinstance(wanted, Pattern) for wanted in one.columns.values()) for one in alternatives
    )
    if is_plain or selection.fixed_length:
        return None
    # Where the trials are answers, a miss shows only as a cue that precedes none of them.
    earlier = [one.neighbours["preceded_by"] for one in alternatives if "preceded_by" in one.neighbours]
    cues = {moment(event) for selector in (*alternatives, *earlier) for event in selection.of_its_kind(selector)}
    times = [moment(event) for event in events]
    used = {round(time, 6) for event in events if (time := to_number(event.get("preceded_by_onset"))) is not None}
    taken = sorted({time for time in times if time is not None})
    left = sorted(time for time in cues - used - set(taken) if time is not None)
    counts = {
        time: bisect_left(left, time) - (bisect_right(left, taken[index - 1]) if index else 0)
        for index, time in enumerate(taken)
    }
    return [0 if time is None else counts[time] for time in times]
