"""Which of the known times a person meant by one that they typed."""

from collections.abc import Mapping
from decimal import Decimal

SAME = 1e-6
"""Seconds within which two times that were written to a table are one."""


def meant_by(typed: Decimal, known: Mapping[float, float]) -> list[float]:
    """The times that are the typed one; or else those that round to it; or else those that begin with its digits.

    `known` gives, for each time as a trial table shows it, the time of its marker, which `events.delay` sets apart.
    A whole number may be a trial's number, typed by mistake, so it counts as 5.0 and must round to that.
    """
    at, decimals = float(typed), -int(typed.as_tuple().exponent)
    unit = 10.0 ** -max(decimals, 1)

    def within(below: float, above: float) -> list[float]:
        low, high = at - below - SAME, at + above + SAME
        return sorted(time for time, marker in known.items() if low <= time <= high or low <= marker <= high)

    if fitting := within(0, 0) or within(unit / 2, unit / 2):
        return fitting
    # Digits that were cut short name a time only where no other lies as near on the other side.
    return within(unit - 2 * SAME, unit - 2 * SAME) if decimals > 0 and within(0, unit - 2 * SAME) else []
