"""What array tests found significant, for the panels that show exactly what they compared."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np

from premotor.core.job import Job
from premotor.core.labels import Row, format_cell, same_label, to_number
from premotor.group_figures.cells import Cell, Split
from premotor.io.arrays import TIME_TOLERANCE, Array
from premotor.io.tables import read_table
from premotor.plotting.job_settings import Grouping, Tested

Place = Mapping[str, Any]
"""A label for each axis, or a span (from, to) over which the panel averages."""


class Grouped(Protocol):
    @property
    def grouping(self) -> Grouping: ...


class Clusters:
    """The tests of one array."""

    def __init__(self, found: Sequence[tuple[Tested, list[Row]]] = ()) -> None:
        self._found = [(test, points) for test, points in found if points]

    @classmethod
    def of(cls, job: Job[Grouped], array: str) -> Self:
        tests = job.settings.grouping.tested
        files = zip(job.inputs.get("tested_table", []), job.inputs.get("tested_points", []), strict=True)
        paths = dict(zip(sorted({test.name for test in tests}), files, strict=True))
        read = cache(_significant)
        return cls(
            [
                (test, [row for row in read(*paths[test.name], test.alpha) if _has(row, test.member)])
                for test in tests
                if test.array in (None, array)
            ]
        )

    def __bool__(self) -> bool:
        return bool(self._found)

    def on(
        self, split: Split, shown: Sequence[tuple[Cell, str]], place: Place, along: Mapping[str, Sequence[Any]]
    ) -> dict[str, Array]:
        """Each test's significant points on the axes `along`, where a panel shows these cells and conditions."""
        if not self._found:
            return {}
        cells = [cell for cell, _ in shown]
        compared = {name for cell in cells for name in cell.compared}
        compared |= {name for name in cells[0].labels if len({cell.labels.get(name) for cell in cells}) > 1}
        compared |= {"condition"} if len({label for _, label in shown}) > 1 else set()
        sessions = {label for cell in cells for label in split.sessions_in(cell)}
        conditions = {name for cell, label in shown for name in split.conditions_in(cell, label)}
        masks = {
            test.name: _mask(test, points, place, along)
            for test, points in self._found
            if (set(test.compared), set(test.sessions), set(test.conditions)) == (compared, sessions, conditions)
        }
        return {name: mask for name, mask in masks.items() if mask.any()}


def _significant(table: Path, points: Path, alpha: float) -> list[Row]:
    """As in the test's own figures, a member of a family that fails its correction has none."""
    rows = [row for row in read_table(points).rows if _number(row, "p") < alpha]
    found = []
    for result in read_table(table).rows if rows else []:
        columns = list(result)
        member = {column: result[column] for column in columns[: columns.index("term")]}
        if not _number(result, "p_adjusted") >= alpha:
            found += [row for row in rows if _has(row, member)]
    return found


def _number(row: Row, column: str) -> float:
    number = to_number(row.get(column))
    return np.nan if number is None else number


def _has(row: Row, labels: Mapping[str, str]) -> bool:
    return all(same_label(row.get(column, ""), label.removeprefix("ses-")) for column, label in labels.items())


def _mask(test: Tested, points: list[Row], place: Place, along: Mapping[str, Sequence[Any]]) -> Array:
    mask = np.zeros([len(labels) for labels in along.values()], dtype=bool)
    columns = points[0].keys()
    if not along.keys() <= columns:
        return mask
    for axis, at in place.items():
        is_span = isinstance(at, tuple)
        if axis not in columns:
            # The test averaged this axis, so it must have kept just what the panel shows.
            kept = test.where.get(axis, [])
            points = points if (tuple(map(to_number, kept)) == at if is_span else kept == [_text(at)]) else []
        elif is_span:
            points = [row for row in points if at[0] - TIME_TOLERANCE <= float(row[axis]) <= at[1] + TIME_TOLERANCE]
        else:
            points = [row for row in points if row[axis] == _text(at)]
    indices = {axis: {_text(label): index for index, label in enumerate(labels)} for axis, labels in along.items()}
    for row in points:
        if all(row[axis] in known for axis, known in indices.items()):
            mask[tuple(known[row[axis]] for axis, known in indices.items())] = True
    return mask


def _text(label: Any) -> str:
    """As the table of points has it."""
    return format_cell(round(label, 9) if isinstance(label, float) else label)
