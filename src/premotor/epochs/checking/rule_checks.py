"""How many events each key of a condition leaves, and why a rule leaves none."""

import statistics
from collections.abc import Iterator, Sequence
from itertools import pairwise

from premotor.core.errors import listing
from premotor.core.labels import Row
from premotor.dataset.bids.matching import cell_of
from premotor.epochs.checking.between import events_between
from premotor.epochs.checking.held import cells_held
from premotor.epochs.choosing.matching import events_with
from premotor.epochs.choosing.neighbours import Neighbours, moment
from premotor.epochs.choosing.selection import Picked, Selection
from premotor.epochs.definitions.conditions import TrialCondition, is_forward

_ANY_INTERVAL = (0.0, float("inf"))


def counts_by_key(one: TrialCondition, runs: Sequence[Selection]) -> dict[str, int]:
    """The events that are left after each key, in all runs together. Those at one moment count once."""
    counts: dict[str, int] = {}
    for run in runs:
        for key, picks in list(run.stages(one))[1:]:
            counts[key] = counts.get(key, 0) + len({moment(pick.event) for pick in picks if not pick.doubt} - {None})
    return counts


def why_empty(one: TrialCondition, key: str, runs: Sequence[Selection]) -> str:
    """What does occur, for the key after which nothing is left."""
    before = [(run, left) for run in runs for (_, left), (own, _) in pairwise(run.stages(one)) if own == key]
    if key in one.neighbours:
        return "\n".join(_intervals(one, key, before))
    if key == "during" and one.blocks:
        blocks = [block for run in runs for block in run.blocks(one.blocks).blocks]
        times = [time for _, picks in before for pick in picks if (time := moment(pick.event)) is not None]
        spans = listing(dict.fromkeys(f"{block.start:g} to {block.end:g} s" for block in blocks))
        return f"The blocks last from {spans}, and the events lie {_spread(times)}."
    cells = [cell_of(key, pick.event, run.recording) for run, picks in before for pick in picks]
    return cells_held(key, (one.columns | one.found_columns)[key], [cell for cell in cells if cell is not None])


def doubts(run: Selection, name: str) -> Iterator[str]:
    """Where a condition's rules met something that the user may not have foreseen."""
    yield from block_doubts(run, name)
    for one in run.conditions[name].alternatives:
        yield from events_between(one, [run])


def block_doubts(run: Selection, name: str) -> Iterator[str]:
    for one in run.conditions[name].alternatives:
        yield from run.blocks(one.blocks).oddities[:1] if one.blocks else ()


def _intervals(one: TrialCondition, word: str, before: list[tuple[Selection, list[Picked]]]) -> Iterator[str]:
    rule, forward = one.neighbours[word], is_forward(word)
    nearest: list[float] = []
    firsts: list[tuple[Row, Row]] = []
    unseen = 0
    for run, picks in before:
        anywhere = Neighbours([], events_with(rule.columns, run.events, run.recording), run.unbroken, forward)
        own = Neighbours(run.cues(forward), run.of_its_kind(rule), run.unbroken, forward)
        for onset in {moment(pick.event) for pick in picks}:
            if onset is not None:
                nearest += [near.interval for near in anywhere.belonging(onset, _ANY_INTERVAL) if near.interval][:1]
                firsts += [(near.event, run.recording) for near in own.belonging(onset, rule.reach)[:1]]
                unseen += not own.sees(onset, rule.reach)
    side = "after" if forward else "before"
    if nearest:
        yield f"The nearest such event {side} each lies {_spread(nearest)} away."
    else:
        yield f"No such event comes {side} any of them, within an unbroken stretch of its run."
    if word.startswith("not_"):
        if unseen:
            yield f"For {unseen}, the window reaches over a break or out of the run. `within` is in seconds."
    elif firsts:
        yield "The first event of its kind within the window decides, and in those:"
        for column, wanted in rule.columns.items():
            yield cells_held(column, wanted, [cell for row in firsts if (cell := cell_of(column, *row)) is not None])
    elif any(rule.reach[0] <= interval <= rule.reach[1] for interval in nearest):
        yield (
            "But another cue of this set lies between, and an answer belongs to one cue. Cut those cues in a set of "
            "their own, or, if they share a trial_type, name the events by another column alone. If their labels "
            'share only a first part, write the cue as a pattern, as in  {like: "cue;left"}.'
        )


def _spread(seconds: list[float]) -> str:
    if not seconds:
        return "nowhere"
    low, high = min(seconds), max(seconds)
    return f"{low:g} s" if low == high else f"{low:g} to {high:g} s (median {statistics.median(seconds):g} s)"
