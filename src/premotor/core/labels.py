"""The labels and numbers in cells: reading, matching and sorting them."""

import math
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import Any

Row = dict[str, str]
NOT_APPLICABLE = "n/a"
# The column by which a trial table tells statistics that a trial has no previous one.
CUES_LEFT_OUT = "cues_left_out"
# How people mark a missing number, in lower case.
NO_NUMBER = frozenset({NOT_APPLICABLE, "", "na", "nan", "#n/a", "n.a.", "null", "none", "-", "–", "—", "."})

_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,4})?")


def to_number(cell: object) -> float | None:
    """The finite number in a cell, with a decimal point or comma; None for anything else."""
    digits = _digits(str(cell))
    return float(digits) if digits and math.isfinite(float(digits)) else None


def _digits(text: str) -> str | None:
    text = text.strip().replace("−", "-")
    return text.replace(",", ".") if _NUMBER.fullmatch(text) else None


def same_label(first: str, second: str) -> bool:
    """Labels match as text and numbers as numbers: `1` is `1.0`, but `01` is a label of its own."""
    return first == second or label_key(first) == label_key(second)


@lru_cache(maxsize=4096)
def label_key(label: str) -> str | Decimal:
    """What all spellings of one label share."""
    if (digits := _digits(label)) and not re.match(r"0\d", label):
        return Decimal(digits)
    # A Mac may write é as two characters, and recorders pad their codes, as in "S  1".
    return " ".join(unicodedata.normalize("NFC", label).split())


def natural_key(label: str) -> list[Any]:
    """Sorts `run-2` before `run-10`."""
    parts = re.split(r"(\d+)", label)
    return [(int(part), part) if index % 2 else part for index, part in enumerate(parts)]


def format_cell(value: Any) -> str:
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return NOT_APPLICABLE if math.isnan(value) else f"{value + 0.0:.10g}"
    return NOT_APPLICABLE if value is None or value == "" else str(value)
