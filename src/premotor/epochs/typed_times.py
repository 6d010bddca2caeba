"""Which of the known times a person meant by one that they typed."""

from collections.abc import Mapping

from premotor.epochs.drop_entries import seconds

SAME = 1e-6
"""Seconds within which two times that were written to a table are one."""


def meant_by(typed: float, known: Mapping[float, float]) -> list[float]:
    """The times that are the typed one; or else those that round to it; or else those that begin with its digits.

    `known` gives, for each time as a trial table shows it, the time of its marker, which `events.delay` sets apart.
    """
    decimals = len(seconds(typed).partition(".")[2])
    unit = 10.0**-decimals
    for below, above in [(0.0, 0.0), (unit / 2, unit / 2), (0.0, unit - 2 * SAME)]:
        low, high = typed - below - SAME, typed + above + SAME
        if fitting := [time for time, marker in known.items() if low <= time <= high or low <= marker <= high]:
            return sorted(fitting)
    return []
