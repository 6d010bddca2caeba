"""Telling the signals apart that share a digital trigger line, such as codes and buttons."""

from collections.abc import Collection

import numpy as np

from premotor.io.arrays import Array

# Two parts of a line are independent if no more than this share of their changes fall on one sample.
_MOST_COINCIDENCES = 0.1
_BYTE = 8


def independent_parts(levels: Array, bits: int, named: Collection[int]) -> list[int]:
    """The line's bits, split where one signal comes and goes while another is held."""
    own = _changes(levels & bits)
    shares = {edge: share for edge, share in _splits(own).items() if _is_evident(own, edge, named)}
    if not shares:
        return [bits]
    lower = (1 << min(shares, key=shares.__getitem__)) - 1
    return independent_parts(own, bits & lower, named) + independent_parts(own, bits & ~lower, named)


def could_be_split(levels: Array) -> bool:
    """Whether the levels would fit two signals that overlap, as 1, 3, 2 does, whatever the evidence for that."""
    return bool(_splits(_changes(levels)))


def returns(levels: Array) -> Array:
    """Where the line comes back to a code whose bits were held all along, as at the end of 1, 257, 1."""
    held: list[int] = []
    found = np.zeros(len(levels), dtype=bool)
    for index, level in enumerate(levels.tolist()):
        if held[-1:] == [level]:
            continue
        while held and held[-1] & ~level:
            held.pop()
        if held[-1:] == [level]:
            found[index] = level != 0
        else:
            held.append(level)
    return found


def _changes(levels: Array) -> Array:
    return levels[np.r_[True, levels[1:] != levels[:-1]]]


def _halves(levels: Array, edge: int) -> tuple[Array, Array]:
    return levels & ((1 << edge) - 1), levels >> edge


def _splits(levels: Array) -> dict[int, float]:
    """The bits at which the line can be cut, each with the share of changes that its two sides make together."""
    # Inside a byte, codes such as 1, 3, 1 with no rest between them are a plain sequence.
    rests = np.count_nonzero(levels[1:] == 0) >= 2
    shares = {}
    for edge in [_BYTE, *range(1, 16)] if rests else [_BYTE]:
        low, high = _halves(levels, edge)
        if not (both := (low > 0) & (high > 0)).any() or len(levels) < 2:
            continue
        together = (np.diff(low) != 0) & (np.diff(high) != 0)
        counted = both[1:] | both[:-1] | together
        # Clearing the port ends a code and a press at once, which says nothing against a button that was seen.
        if _comes_back(levels, edge):
            together &= levels[1:] != 0
        if (share := float(together[counted].mean())) <= _MOST_COINCIDENCES:
            shares[edge] = share
    return shares


def _comes_back(levels: Array, edge: int) -> bool:
    """Whether one side is left on its own again, after the other came and went."""
    low, high = _halves(levels, edge)
    both, alone = (low > 0) & (high > 0), np.flatnonzero((low == 0) | (high == 0))
    first, second = alone[:-1], alone[1:]
    return bool((both[first + 1] & (levels[first] == levels[second]) & (levels[first] > 0)).any())


def _is_evident(levels: Array, edge: int, named: Collection[int]) -> bool:
    """Inside a byte, overlapping signals look just like a sequence of codes, so it takes more to part them."""
    if edge == _BYTE or _comes_back(levels, edge):
        return True
    low, high = _halves(levels, edge)
    joint = set(levels[(low > 0) & (high > 0)].tolist())
    # The same bits join several codes, and the study takes none of the sums for a code.
    sides = [{level >> edge for level in joint}, {level & ((1 << edge) - 1) for level in joint}]
    return len(joint) > min(map(len, sides)) and joint.isdisjoint(named)
