"""Telling what a column does hold, where it lacks what a condition wants."""

from collections import Counter
from collections.abc import Iterable

from premotor.core.errors import did_you_mean, listing
from premotor.core.labels import natural_key, to_number
from premotor.dataset.bids.matching import Pattern, Wanted


def cells_held(column: str, wanted: Wanted, cells: Iterable[str]) -> str:
    counts = Counter(cells)
    numbers = [number for cell in counts if (number := to_number(cell)) is not None]
    if isinstance(wanted, Pattern) and not wanted.like and numbers:
        return f"{column} holds numbers from {min(numbers):g} to {max(numbers):g}."
    held = listing(f"{label} ({counts[label]})" for label in sorted(counts, key=natural_key))
    if isinstance(wanted, Pattern):
        hints = " In `like`, only * is special, and capitals count." if wanted.like else " A range needs numbers."
    else:
        hints = "".join(did_you_mean(label, counts) for label in wanted if label not in counts)
        if any("*" in label and label not in counts for label in wanted):
            hints += ' For part of a label, write  {like: "cue*"}.'
    return f"{column} holds: {held}.{hints}"
