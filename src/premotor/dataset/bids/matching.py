"""Whether an event has the labels that the config asks for."""

import glob
import math
import unicodedata
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any, Self

from pydantic import Field, model_validator

from premotor.core.labels import NOT_APPLICABLE, Row, same_label, to_number
from premotor.core.settings import OneOrMore, Settings
from premotor.dataset.bids.recording import same_entity
from premotor.io.tables import find_column

# These are rules only where their value is a mapping, as events.tsv may have a column of the same name.
RULES = ("during", "preceded_by", "not_preceded_by", "followed_by", "not_followed_by")


class Pattern(Settings):
    """In place of a column's labels: a part of a label, or a range of numbers. `n/a` fits neither."""

    like: OneOrMore[str] | None = None
    """A label in which `*` stands for any text, as in `"cue;*"`. No other character is special."""
    low: float | None = Field(None, alias="from")
    """The lowest number to take, itself included."""
    high: float | None = Field(None, alias="to")
    """The highest number to take, itself included."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if bool(self.like) == (self.low is not None or self.high is not None):
            raise ValueError('write either {like: "cue*"}, or a range such as {from: 1, to: 20} or {to: 20}.')
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError(f"no number is from {self.low:g} to {self.high:g}. Swap the two.")
        return self

    def fits(self, cell: str) -> bool:
        if self.like:
            return cell != NOT_APPLICABLE and any(_is_like(cell, pattern) for pattern in self.like)
        low, high = -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high
        return (number := to_number(cell)) is not None and low <= number <= high


Wanted = list[str] | Pattern


def without_rules(given: Any) -> Any:
    """For the places that choose events by their columns alone."""
    for word in RULES if isinstance(given, dict) else ():
        if isinstance(given.get(word), dict):
            raise ValueError(f"`{word}` works only directly in a condition under `epochs`. Here, name columns alone.")
    return given


def cell_of(column: str, event: Row, recording: Row) -> str | None:
    """An event's cell, or else its recording's; None where neither has the column."""
    for row in (event, recording):
        if found := find_column(column, row):
            return row[found]
    return None


def selects(columns: Mapping[str, Wanted], event: Row, recording: Row) -> bool:
    """Whether every one of the columns holds what is wanted of it."""
    return all(_fits(column, cell_of(column, event, recording), wanted) for column, wanted in columns.items())


def _fits(column: str, cell: str | None, wanted: Wanted) -> bool:
    if cell is None:
        return False
    if isinstance(wanted, Pattern):
        return wanted.fits(cell)
    return any(same_entity("run", cell, label) if column == "run" else same_label(cell, label) for label in wanted)


@lru_cache(maxsize=4096)
def _is_like(cell: str, pattern: str) -> bool:
    return fnmatchcase(_tidy(cell), "*".join(map(glob.escape, _tidy(pattern).split("*"))))


def _tidy(label: str) -> str:
    """As whole labels are compared: recorders pad their codes, as in "S  1"."""
    return " ".join(unicodedata.normalize("NFC", label).split())
