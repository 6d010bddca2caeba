"""A table as a DataFrame, in which labels stay text."""

import math
import re
from collections.abc import Container, Iterable

import pandas as pd

from premotor.core.labels import NOT_APPLICABLE, to_number
from premotor.io.tables import Table

# These hold labels even where all of them are written in digits, as the runs 1 and 2 are.
TRIAL_LABELS = frozenset({"condition", "recording", "reason", "repaired", "task", "run", "acq", "trial_type"})
TRIAL_LABELS |= {"followed_by_trial_type", "preceded_by_trial_type"}
TEXT, NUMBERS, TRUTHS = "text", "numbers", "truth values"

_NOT_FINITE = {NOT_APPLICABLE: math.nan, "NaN": math.nan, "nan": math.nan, "inf": math.inf, "-inf": -math.inf}
_TRUTHS = {"true": True, "false": False, NOT_APPLICABLE: None}
_PADDED = re.compile(r"0\d")
# Up to here, a float holds every whole number.
_LARGEST_WHOLE = 2**53


def to_frame(table: Table, labels: Container[str]) -> pd.DataFrame:
    """Any other column becomes numbers or truth values if all of its cells are. In text, `n/a` stays as it is.

    pandas would make that a missing value, and then drop its rows from every `groupby` without a word.
    """
    cells = {column: [row[column] for row in table.rows] for column in table.columns}
    frame = pd.DataFrame(
        {name: pd.Series(own, dtype=str) if name in labels else _typed(own) for name, own in cells.items()}
    )
    # Values that happen to be whole in one study must not be of another type than in the next.
    is_whole = "measure" in frame and "value" in frame and frame["value"].dtype == int
    return frame.astype({"value": float}) if is_whole else frame


def cell_type(cells: Iterable[str]) -> str:
    distinct = set(cells)
    if distinct <= _TRUTHS.keys() and distinct - {NOT_APPLICABLE}:
        return TRUTHS
    is_text = any(_PADDED.match(cell) or _NOT_FINITE.get(cell, to_number(cell)) is None for cell in distinct)
    return TEXT if is_text else NUMBERS


def _typed(cells: list[str]) -> pd.Series:
    distinct = set(cells)
    if (kind := cell_type(distinct)) == TRUTHS:
        return pd.Series([_TRUTHS[cell] for cell in cells], dtype="boolean" if NOT_APPLICABLE in distinct else bool)
    if kind == TEXT:
        return pd.Series(cells, dtype=str)
    numbers = {cell: _NOT_FINITE.get(cell, to_number(cell)) for cell in distinct}
    column = pd.Series([numbers[cell] for cell in cells], dtype=float)
    is_whole = cells and all(cell.removeprefix("-").isdecimal() for cell in distinct)
    return column.astype(int) if is_whole and column.abs().max() < _LARGEST_WHOLE else column
