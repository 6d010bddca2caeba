"""The events of a digital trigger line: one for each code, whatever else the line carries."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from premotor.arrays import Array

# BioSemi keeps the amplifier's status in the bits above the sixteenth.
ALL_BITS = 0xFFFF
# A line rests at a level other than zero if it spends this share of its time there.
_IDLE_SHARE = 0.6
# Two parts of a line are independent if no more than this share of their changes fall on one sample.
_MOST_COINCIDENCES = 0.1


@dataclass
class Decoded:
    events: list[tuple[int, int]] = field(default_factory=list)
    """Samples and codes."""
    unsettled: int = 0
    """How many levels were only passed through."""
    idle: int = 0
    parts: list[int] = field(default_factory=list)
    """The bits of each independent signal, where there are several."""
    held: int = 0
    """The code that was on before the recording began, so that its onset is unknown."""


def decode(codes: Array, mask: int | None = None, settling: int = 2, named: Collection[int] = ()) -> Decoded:
    """With `mask`, every change of those bits to a code other than zero is an event, and nothing is guessed.

    An event keeps the whole line's level as its code where the study's conditions have `named` that level.
    """
    codes = codes & (ALL_BITS if mask is None else mask)
    starts = np.r_[0, np.flatnonzero(np.diff(codes)) + 1]
    starts, levels, unsettled = _settled(starts, codes[starts], len(codes), settling)
    found = Decoded(unsettled=unsettled)
    own, parts = levels, [mask or ALL_BITS]
    if mask is None:
        found.idle = _idle_level(levels, np.diff(starts, append=len(codes)), named)
        own = _above_idle(levels, found.idle)
        parts = _independent_parts(own, ALL_BITS)
    found.held = int(own[0])
    for start, level, (before, after) in zip(
        starts[1:].tolist(), levels[1:].tolist(), pairwise(own.tolist()), strict=True
    ):
        new = [after & part for part in parts if after & part not in (0, before & part)]
        found.events += [(start, code) for code in ([level] if new and level in named else new)]
    found.parts = [used for part in parts if parts[1:] and (used := int(np.bitwise_or.reduce(own)) & part)]
    return found


def _settled(starts: Array, levels: Array, length: int, settling: int) -> tuple[Array, Array, int]:
    """A level that is passed on the way to a longer one counts as that one, from its own first sample on."""
    lengths = np.diff(starts, append=length)
    kept_starts, kept_levels = [int(starts[0])], [int(levels[0])]
    index = 1
    while index < len(levels):
        fits = range(min(index + settling, len(levels) - 1), index, -1)
        target = next((last for last in fits if _is_passed(levels, lengths, index, last, settling)), index)
        kept_starts.append(int(starts[index]))
        kept_levels.append(int(levels[target]))
        index = target + 1
    return np.array(kept_starts), np.array(kept_levels), len(levels) - len(kept_levels)


def _is_passed(levels: Array, lengths: Array, first: int, last: int, settling: int) -> bool:
    """Whether the levels from `first` up to `last` lie briefly between their neighbours."""
    if lengths[first:last].sum() > settling:
        return False
    before, after, brief = int(levels[first - 1]), int(levels[last]), lengths[first:last].max()
    if min(lengths[first - 1], lengths[last]) <= brief:
        return False
    # Bits switch one after another, and a line that was resampled passes through the numbers between.
    return all(
        (level and not (level ^ before) & (level ^ after)) or min(before, after) < level < max(before, after)
        for level in levels[first:last].tolist()
    )


def _idle_level(levels: Array, lengths: Array, named: Collection[int]) -> int:
    """What the line carries when no code is sent."""
    values, places = np.unique(levels, return_inverse=True)
    time = np.bincount(places, lengths)
    usual, visits = int(values[time.argmax()]), np.count_nonzero(places == time.argmax())
    # An unplugged half of the port, which is high all the time.
    unplugged = int(np.bitwise_and.reduce(levels)) & 0xFF00
    is_named = any(level in named for level in values.tolist())
    rests = time.max() > _IDLE_SHARE * time.sum() and visits >= max(len(levels) / 4, 2) and usual in levels[[0, -1]]
    # A low level that the study takes for a code is one: a rest period may well be the longest.
    if usual & 0xFF and rests and usual not in named and not (is_named and (values >= usual).all()):
        return usual
    return 0 if unplugged in named else unplugged


def _above_idle(levels: Array, idle: int) -> Array:
    if (levels >= idle).all():
        return levels - idle
    # Some ports pull bits down for a code. Others are only parked high, and send each code as it is.
    unplugged = int(np.bitwise_and.reduce(levels)) & 0xFF00
    sent, inverted = (levels & ~unplugged)[levels != idle], (levels ^ idle)[levels != idle]
    if not sent.all() or _bits(inverted) < _bits(sent):
        return levels ^ idle
    return np.where(levels == idle, 0, levels & ~unplugged)


def _bits(levels: Array) -> int:
    return sum(level.bit_count() for level in levels.tolist())


def _independent_parts(levels: Array, bits: int) -> list[int]:
    """The line's bits, split where one signal comes and goes while another is held."""
    own = levels & bits
    own = own[np.r_[True, own[1:] != own[:-1]]]
    # Inside a byte, codes such as 1, 3, 1 with no rest between them are a plain sequence.
    rests = np.count_nonzero(own[1:] == 0) >= 2
    shares = {}
    for edge in [8, *range(1, 16)] if rests else [8]:
        low, high = own & ((1 << edge) - 1), own >> edge
        both = (low > 0) & (high > 0)
        if (near := both[1:] | both[:-1]).any():
            shares[edge] = ((np.diff(low) != 0) & (np.diff(high) != 0))[near].mean()
    if not shares or shares[best := min(shares, key=shares.__getitem__)] > _MOST_COINCIDENCES:
        return [bits]
    lower = (1 << best) - 1
    return _independent_parts(own, bits & lower) + _independent_parts(own, bits & ~lower)
