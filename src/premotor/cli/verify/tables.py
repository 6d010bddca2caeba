"""Which numbers differ between two versions of a table, and which conclusions."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from premotor.core.findings import KEY_COLUMNS
from premotor.core.labels import NOT_APPLICABLE, Row, to_number
from premotor.io.tables import Table

# Columns that name a row, where a table has them. Rows with the same name are paired in their order.
_NAMING_COLUMNS = (
    "analysis",
    "name",
    "alternative",
    "member",
    *KEY_COLUMNS,
    "step",
    "trial",
    "term",
    "contrast",
    "test",
)


@dataclass(frozen=True)
class Tolerance:
    relative: float
    absolute: float

    def accepts(self, first: str, second: str) -> bool:
        one, other = to_number(first), to_number(second)
        if one is None or other is None:
            return first == second
        return math.isclose(one, other, rel_tol=self.relative, abs_tol=self.absolute)


def differences(published: Table, rerun: Table, tolerance: Tolerance) -> Iterator[str]:
    for column in sorted(set(published.columns) ^ set(rerun.columns)):
        yield f"the column {column} is only in the {'published table' if column in published.columns else 'rerun'}"
    for name, before, after in _pairs(published, rerun):
        if before is None or after is None:
            yield f"{name}: only in the {'rerun' if before is None else 'published table'}"
            continue
        for column, cell in before.items():
            if column in after and not tolerance.accepts(cell, after[column]):
                yield f"{name}: {column} was {cell}, and is {after[column]}"


def changed_conclusions(published: Table, rerun: Table, alpha: float) -> Iterator[str]:
    """Tests that crossed alpha, and significant effects that changed their sign."""
    for name, before, after in _pairs(published, rerun):
        if (then := _conclusion(before, alpha)) != (now := _conclusion(after, alpha)):
            yield f"{name}: was {then} (p = {_p(before)}), and is {now} (p = {_p(after)})"


def _p(row: Row | None) -> str:
    cells = [(row or {}).get(column, NOT_APPLICABLE) for column in ("p_adjusted", "p")]
    return next((cell for cell in cells if cell != NOT_APPLICABLE), NOT_APPLICABLE)


def _conclusion(row: Row | None, alpha: float) -> str:
    p = to_number(_p(row))
    if row is None or p is None or p >= alpha:
        return "not significant"
    estimate = to_number(row.get("estimate"))
    return "significant" + ("" if not estimate else " and positive" if estimate > 0 else " and negative")


def _pairs(published: Table, rerun: Table) -> Iterator[tuple[str, Row | None, Row | None]]:
    present = [table.columns for table in (published, rerun) if table.columns]
    columns = [column for column in _NAMING_COLUMNS if all(column in own for own in present)]
    before, after = _by_name(published, columns), _by_name(rerun, columns)
    for name in before | after:
        yield name, before.get(name), after.get(name)


def _by_name(table: Table, columns: list[str]) -> dict[str, Row]:
    named, seen = {}, Counter[str]()
    for row in table.rows:
        name = ", ".join(row[column] for column in columns if row[column] != NOT_APPLICABLE) or "row"
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = row
    return named
