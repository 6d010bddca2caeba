"""Nodes that carry one signal, up to sign and scale. Their phases are locked whatever the brain does."""

from collections.abc import Iterable, Mapping
from functools import reduce

import numpy as np

from premotor.core.errors import listing
from premotor.io.arrays import Array

COPY_REASON = "a copy of another node up to sign and scale"
BRIDGED_NOTE = "Gel bridges the electrodes of these pairs of nodes"
# The most of a node's variance that its copy leaves unexplained: room for a file's rounding. Real neighbours can
# share a drift as closely, so the changes from sample to sample, in which rounding weighs more, must agree too.
_UNEXPLAINED, _UNEXPLAINED_CHANGES = 1e-4, 1e-2


def originals(conditions: Iterable[Iterable[Array]]) -> list[int]:
    """For each node, the first node that it copies in any condition, or itself. Trials are nodes × samples."""
    copies = np.any([_copies(trials) for trials in conditions], axis=0)
    first: list[int] = []
    for node, row in enumerate(copies):
        first.append(next((first[earlier] for earlier in np.flatnonzero(row[:node])), node))
    return first


def copies_note(copy_of: Mapping[str, str], done: str) -> str:
    return (
        f"These nodes are copies of each other up to sign and scale: "
        f"{listing(f'{original} and {name}' for name, original in copy_of.items())}. {done} The reference does that to "
        "the two channels whose mean it is; else look for a channel or a site that repeats another."
    )


def _copies(trials: Iterable[Array]) -> Array:
    # Each trial weighs the same, lest one large artefact make all nodes alike.
    levels, changes = reduce(np.add, (np.array([_products(trial), _products(np.diff(trial))]) for trial in trials))
    return (_unexplained(levels) < _UNEXPLAINED) & (_unexplained(changes) < _UNEXPLAINED_CHANGES)


def _products(signals: Array) -> Array:
    products = signals @ signals.T
    return products / (np.trace(products) or 1)


def _unexplained(products: Array) -> Array:
    sizes = np.outer(np.diag(products), np.diag(products))
    return 1 - products**2 / np.where(sizes > 0, sizes, np.inf)
