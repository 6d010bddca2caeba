"""Checking the table that a lab's function returns."""

import math
import reprlib
from collections import Counter
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from premotor.core.errors import did_you_mean, listing
from premotor.core.findings import MEASURE_COLUMNS
from premotor.core.labels import NOT_APPLICABLE, format_cell, label_key

NEEDED = ("measure", "value", "unit")
PLACES = ("site", "band", "window")
_WANTED = "It needs the columns measure, value and unit, and may have site, band and window."


class MalformedTable(Exception):
    """What the function returned, and the cure, as the rest of a sentence that begins with `returned`."""


class Measured(NamedTuple):
    measure: str
    value: float
    unit: str
    place: dict[str, str]


def measured_rows(table: Any) -> list[Measured]:
    if not isinstance(table, pd.DataFrame):
        what = "None" if table is None else f"a value of the type {type(table).__name__}"
        raise MalformedTable(f"{what}, not a pandas DataFrame. {_WANTED}")
    # As `groupby` leaves them.
    if levels := [name for name in table.index.names if name in (*NEEDED, *PLACES) and name not in list(table)]:
        table = table.reset_index(levels)
    if not len(table):
        return []
    _check_columns(list(table.columns))
    rows = [_row(dict(zip(table.columns, cells, strict=True))) for cells in table.itertuples(index=False, name=None)]
    # Statistics would take `1` and `1.0` for one label.
    seen = set()
    for row in rows:
        if (key := tuple(map(label_key, [row.measure, *row.place.values()]))) in seen:
            raise MalformedTable(
                f"several rows for {_named(row.measure, row.place)}. "
                "Average over the trials, or tell the rows apart by site, band or window."
            )
        seen.add(key)
    return rows


def _check_columns(columns: list[Any]) -> None:
    if repeated := [str(column) for column, count in Counter(columns).items() if count > 1]:
        raise MalformedTable(f"a table with two columns named {listing(repeated)}. Keep one.")
    for column in columns:
        if column not in (*NEEDED, *PLACES):
            free = [name for name in (*NEEDED, *PLACES) if name not in columns]
            hint = " premotor adds that one." if column in MEASURE_COLUMNS else did_you_mean(str(column), free)
            raise MalformedTable(f'a table with the column "{column}".{hint} {_WANTED}')
    if missing := [column for column in NEEDED if column not in columns]:
        raise MalformedTable(f"a table without the column {listing(missing)}. {_WANTED}")


def _row(cells: dict[str, Any]) -> Measured:
    measure = _label("measure", cells["measure"])
    if measure == NOT_APPLICABLE:
        raise MalformedTable("a row with no measure. Name the measure in every row.")
    place = {column: _label(column, cells.get(column)) for column in PLACES}
    unit = cells["unit"]
    unit = NOT_APPLICABLE if isinstance(unit, str) and not unit.strip() else _label("unit", unit)
    return Measured(measure, _value(cells["value"], _named(measure, place)), unit, place)


def _value(cell: Any, named: str) -> float:
    # What NumPy gives for a sum of masked values, or for an array of one number and no axis.
    if isinstance(cell, np.ndarray) and not cell.ndim:
        cell = math.nan if np.ma.is_masked(cell) else cell.item()
    if _is_missing(cell):
        return math.nan
    if isinstance(cell, Real | np.bool_) and not isinstance(cell, np.timedelta64):
        return float(cell)
    if isinstance(cell, str):
        what, cure = f'the text "{cell}"', "Give a number"
    elif isinstance(cell, complex | np.complexfloating):
        what, cure = f"the complex number {cell:.3g}", "Give its size, its angle or its real part"
    elif pd.api.types.is_list_like(cell):
        what, cure = f"a whole {type(cell).__name__}", "Give one number in each row"
    else:
        what, cure = reprlib.repr(cell), "Give a number"
    raise MalformedTable(f"{what} as the value of {named}. {cure}, or NaN where there is none.")


def _label(column: str, cell: Any) -> str:
    if _is_missing(cell):
        return NOT_APPLICABLE
    if not isinstance(cell, str | Real):
        raise MalformedTable(f"{reprlib.repr(cell)} as a {column}. Give one piece of text.")
    label = cell.strip() if isinstance(cell, str) else format_cell(cell)
    if not label:
        cure = "Name it in every row." if column == "measure" else "Name it, or give None where none applies."
        raise MalformedTable(f"an empty {column}. {cure}")
    if not label.isprintable():
        raise MalformedTable(f"the {column} {str(label)!r}, with a tab, a line break or the like in it. Remove that.")
    return NOT_APPLICABLE if label == "N/A" else str(label)


def _is_missing(cell: Any) -> bool:
    return pd.api.types.is_scalar(cell) and bool(pd.isna(cell))


def _named(measure: str, place: dict[str, str]) -> str:
    labels = [f"{column} {label}" for column, label in place.items() if label != NOT_APPLICABLE]
    return f'"{measure}"' + (f" ({', '.join(labels)})" if labels else "")
