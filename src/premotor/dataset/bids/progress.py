"""A progress bar for work that may be long."""

import sys
from collections.abc import Collection, Iterable
from typing import TypeVar

T = TypeVar("T")


def progress(items: Collection[T], what: str) -> Iterable[T]:
    """It shows only on a terminal, and only once a second has passed."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=what, unit=" recordings", delay=1, leave=False)
