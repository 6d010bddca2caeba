"""The events of a digital trigger line: one for each code, whatever else the line carries."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from premotor.dataset.events.trigger_parts import could_be_split, independent_parts, returns
from premotor.io.arrays import Array

# BioSemi keeps the amplifier's status in the bits above the sixteenth.
ALL_BITS = 0xFFFF
# A line rests at a level other than zero if it spends this share of its time there.
_IDLE_SHARE = 0.6
# A contact bounces a few times, and within a few samples. Gaps beyond both may be meant to part held codes.
_MOST_BOUNCES, _BOUNCE_SAMPLES = 3, 20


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
    dropouts: int = 0
    """How many brief gaps within a code were closed."""
    repeats: int = 0
    """How many events follow such a gap, which was left open."""
    resumed: int = 0
    """How many returns to a code were no events, although the line could not be split."""
    returned: Counter[int] = field(default_factory=Counter)
    """The events that are returns to a code that was still held."""
    may_overlap: bool = False
    """Whether what was read as a sequence of codes would fit two signals too."""
    absorbed: Counter[tuple[int, int]] = field(default_factory=Counter)
    """Named codes that gave way to a named level of the whole line, with that level."""
    brief: list[int] = field(default_factory=list)
    """Named codes that were kept, although they look like a level that another code settles through."""
    missed: list[int] = field(default_factory=list)
    """Named levels that the line takes, but that are never an event."""


def decode(codes: Array, mask: int | None = None, settling: int = 2, named: Collection[int] = ()) -> Decoded:
    """With `mask`, every change of those bits to a code other than zero is an event, and nothing is guessed.

    An event keeps the whole line's level as its code where the study's conditions have `named` that level.
    """
    codes = codes & (ALL_BITS if mask is None else mask)
    starts = np.r_[0, np.flatnonzero(np.diff(codes)) + 1]
    taken = set(codes[starts[1:]].tolist())
    meant = _brief_but_meant(codes[starts], np.diff(starts, append=len(codes)) <= settling, named)
    raw = starts, codes[starts], len(codes)
    starts, levels, unsettled = _settled(*raw, settling, meant)
    found = Decoded(unsettled=unsettled)
    found.brief = meant if meant and _settled(*raw, settling, [])[2] > unsettled else []
    own, parts = levels, [mask or ALL_BITS]
    if mask is None:
        found.idle = _idle_level(levels, np.diff(starts, append=len(codes)), named)
        own = _above_idle(levels, found.idle)
    kept = _without_dropouts(own, np.diff(starts, append=len(codes)), settling, found)
    starts, levels, own = starts[kept], levels[kept], own[kept]
    if mask is None:
        parts = independent_parts(own, ALL_BITS, named)
    found.held = int(own[0])
    onsets = np.array([_onsets(own & part, mask is None, found) for part in parts])
    for start, level, column in zip(starts.tolist(), levels.tolist(), onsets.T.tolist(), strict=True):
        if (new := list(filter(None, column))) and level in named:
            found.absorbed.update((code, level) for code in new if code != level and code in named)
            new = [level]
        found.events += [(start, code) for code in new]
    found.parts = [used for part in parts if parts[1:] and (used := int(np.bitwise_or.reduce(own)) & part)]
    found.missed = sorted(taken.intersection(named) - {0} - {code for _, code in found.events})
    return found


def _onsets(levels: Array, is_guessed: bool, found: Decoded) -> Array:
    """The code that one signal begins at each of the line's changes, or 0."""
    onsets = np.where(np.diff(levels, prepend=levels[0]) != 0, levels, 0)
    # A line that only alternates between two levels has no code that a button could interrupt.
    if is_guessed and len(set(levels.tolist())) > 2:
        back = returns(levels)
        # Only the upper byte came and went, as a button does on a line whose codes use that byte too.
        resumed = back & (levels == np.roll(levels, 1) & 0xFF)
        onsets[resumed] = 0
        found.resumed += int(resumed.sum())
        found.returned.update(levels[back & ~resumed].tolist())
        found.may_overlap |= could_be_split(levels)
    return onsets


def _without_dropouts(levels: Array, lengths: Array, settling: int, found: Decoded) -> Array:
    """Which levels to keep: not those where a code loses bits for a moment, nor the rest of that code."""
    before, level, after, is_brief = levels[:-2], levels[1:-1], levels[2:], lengths[1:-1] <= settling
    gaps = np.flatnonzero(is_brief & (before == after) & (level != before) & (level & ~before == 0)) + 1
    # Some programs hold each code until the next, and clear the port for a moment so that a code can repeat.
    clears = gaps[levels[gaps] == 0]
    between_codes = np.count_nonzero(is_brief & (level == 0) & (before != after))
    rests = np.count_nonzero((levels == 0) & (lengths > settling))
    is_habit = len(clears) > _MOST_BOUNCES * rests and np.median(lengths[clears - 1]) > _BOUNCE_SAMPLES
    if is_habit or between_codes > len(clears) / 4:
        found.repeats, gaps = len(clears), np.setdiff1d(gaps, clears)
    found.dropouts = len(gaps)
    return np.setdiff1d(np.arange(len(levels)), np.r_[gaps, gaps + 1])


def _brief_but_meant(levels: Array, is_brief: Array, named: Collection[int]) -> list[int]:
    """Named codes that are always brief, and lead up to levels that are not named and never come without them."""
    meant = []
    for code in sorted(set(levels[:-1].tolist()).intersection(named) - {0}):
        following = levels[1:][levels[:-1] == code]
        is_regular = np.isin(levels, following).sum() == len(following) and following.all()
        if is_regular and is_brief[levels == code].all() and set(following.tolist()).isdisjoint(named):
            meant.append(code)
    return meant


def _settled(starts: Array, levels: Array, length: int, settling: int, meant: list[int]) -> tuple[Array, Array, int]:
    """A level that is passed on the way to a longer one counts as that one, from its own first sample on."""
    lengths = np.diff(starts, append=length)
    kept_starts, kept_levels = [int(starts[0])], [int(levels[0])]
    index = 1
    while index < len(levels):
        fits = range(min(index + settling, len(levels) - 1), index, -1) if levels[index] not in meant else []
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
