"""Errors that the user can mend."""

import difflib
from collections.abc import Iterable

MOST_NAMES_LISTED = 20
_LIKENESS = 0.5


class PremotorError(Exception):
    """Bad input. The message names the file or key, the cause and the cure, and is shown with no traceback."""


def listing(names: Iterable[str]) -> str:
    names = list(names)
    more = len(names) - MOST_NAMES_LISTED
    return (", ".join(names[:MOST_NAMES_LISTED]) or "none") + (f" and {more} more" if more > 0 else "")


def nearest(name: str, valid: Iterable[str], likeness: float = _LIKENESS) -> str | None:
    spellings = {candidate.casefold(): candidate for candidate in valid}
    matches = difflib.get_close_matches(name.casefold(), spellings, n=1, cutoff=likeness)
    return spellings[matches[0]] if matches else None


def did_you_mean(name: str, valid: Iterable[str], likeness: float = _LIKENESS) -> str:
    """A sentence, with its leading space, that offers the nearest valid name; empty if none is near."""
    return f' Did you mean "{match}"?' if (match := nearest(name, valid, likeness)) else ""


def unknown(what: str, name: str, valid: Iterable[str], likeness: float = _LIKENESS) -> str:
    valid = list(valid)
    return f'there is no {what} "{name}".{did_you_mean(name, valid, likeness)} Choose from: {listing(valid)}.'
