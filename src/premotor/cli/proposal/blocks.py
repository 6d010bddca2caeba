"""Finding the blocks of a task, which have a marker at either end."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Any

from premotor.cli.proposal.answers import quantile
from premotor.cli.proposal.conditions import MOST_KINDS_OF_CUE, one_or_more
from premotor.cli.proposal.people import words_of
from premotor.cli.proposal.trials import END, NOT_LABELS, START, USUAL_COLUMNS
from premotor.core.labels import NOT_APPLICABLE, Row, label_key, to_number
from premotor.dataset.survey.overview import Described

# What is shorter is a trial, whose course in time matters.
SHORTEST_BLOCK_S = 10


@dataclass(frozen=True)
class BlockKind:
    name: str
    column: str
    markers: tuple[str, str]
    during: dict[str, Any]
    runs: list[Described]


@dataclass(frozen=True)
class _Block:
    run: Described
    start: Row
    length: float
    """Infinite where no marker ends it."""
    holds_another: bool


def find_block_kinds(runs: list[Described]) -> list[BlockKind]:
    """By their markers' labels, or by a column of the marker that starts them. One kind alone is compared with none."""
    return next((kinds for column in USUAL_COLUMNS if (kinds := _kinds(runs, column))[1:]), [])


def _kinds(runs: list[Described], column: str) -> list[BlockKind]:
    ends = _ends({event.get(column, NOT_APPLICABLE): None for run in runs for event in run.events or []})
    found = {start: [block for run in runs for block in _blocks(run, column, start, ends)] for start in ends}
    # The markers of a whole run or session enclose the blocks.
    found = {
        start: own
        for start, own in found.items()
        if SHORTEST_BLOCK_S <= quantile([one.length for one in own], 0.4) < math.inf
        and 2 * sum(one.holds_another for one in own) < len(own)
    }
    kinds = []
    for start, own in found.items():
        # A block that has lost its end would otherwise run on through the next.
        others = [other for other in found if other != start and any(one.holds_another for one in own)]
        end = {column: one_or_more([ends[start], *others])}
        stops = [event for run in runs for event in run.events or [] if event.get(column) == ends[start]]
        for name, cells, blocks in _parted(own, _stem(start), len(found) == 1):
            # Where the ends tell their kind as well, those of another kind would seem to lack a start.
            is_told = not any(one.holds_another for one in own) and _all_tell(stops, cells)
            during = {"start": {column: start} | cells, "end": end | cells if is_told else end}
            kinds.append(BlockKind(name, column, (start, ends[start]), during, [one.run for one in blocks]))
    return kinds


def _all_tell(events: list[Row], cells: dict[str, str]) -> bool:
    """Whether every event fills these columns, and some with these cells."""
    filled = all(event.get(column, NOT_APPLICABLE) != NOT_APPLICABLE for event in events for column in cells)
    return filled and any(cells.items() <= event.items() for event in events)


def _stem(label: str) -> str:
    return " ".join(END.sub("", START.sub("", words_of(label))).split())


def _ends(labels: dict[str, None]) -> dict[str, str]:
    """`tap_end` for `tap_start`, or for a bare `tap`."""
    endings = {_stem(label): label for label in labels if END.search(words := words_of(label)) and "peak" not in words}
    spellings = {label_key(label): label for label in labels if not END.search(words_of(label))}
    return {label: endings[_stem(label)] for label in spellings.values() if _stem(label) in endings}


def _blocks(run: Described, column: str, start: str, ends: dict[str, str]) -> list[_Block]:
    def timed(*labels: str) -> list[tuple[float, Row]]:
        keys = set(map(label_key, labels))
        events = (event for event in run.events or [] if label_key(event.get(column, "")) in keys)
        return [(onset, event) for event in events if (onset := to_number(event["onset"])) is not None]

    stops, starts = ([*sorted(onset for onset, _ in own), math.inf] for own in (timed(ends[start]), timed(*ends)))
    return [
        _Block(run, event, stop - onset, starts[bisect_right(starts, onset)] < stop)
        for onset, event in timed(start)
        for stop in [stops[bisect_right(stops, onset)]]
    ]


def _parted(blocks: list[_Block], stem: str, is_alone: bool) -> list[tuple[str, dict[str, str], list[_Block]]]:
    """By the first column in which every start has one of a few words, such as `block_type`."""
    for column in blocks[0].start:
        cells = [one.start.get(column, NOT_APPLICABLE) for one in blocks]
        labels = {label_key(cell): cell for cell in cells}
        are_words = all(cell != NOT_APPLICABLE and to_number(cell) is None for cell in cells)
        if are_words and 2 <= len(labels) <= MOST_KINDS_OF_CUE and not NOT_LABELS.search(column.lower()):
            return [
                (
                    label if is_alone else f"{stem} {label}",
                    {column: label},
                    [one for one, cell in zip(blocks, cells, strict=True) if label_key(cell) == key],
                )
                for key, label in labels.items()
            ]
    return [(stem, {}, blocks)]
