"""Which channel lies opposite which, across the midline."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from premotor.core.channels import channel_key, is_electrode_name, is_numbered_cap, match_channels
from premotor.dataset.electrodes.derivations import is_bipolar, second_electrode
from premotor.io.arrays import Array

ACROSS_THE_MIDLINE = np.array([-1, 1, 1])
# An electrode's mirror image must lie nearer to its opposite than this share of the way to its own nearest neighbour.
_NEAR_ENOUGH = 0.5
_OTHER_WORD = {"left": "right", "right": "left", "l": "r", "r": "l"}


class Opposite(NamedTuple):
    name: str
    sign: int = 1
    """−1 where a difference is its opposite's the other way round, as `C3-C4` is its own."""


def opposite_key(name: str) -> str | None:
    """The `channel_key` of the place opposite an electrode's name: `c4` for `C3`, and `cz` for `Cz`."""
    if not is_electrode_name(name):
        return None
    key = re.sub(r"\d+", lambda n: str(int(n[0]) + (1 if int(n[0]) % 2 else -1)), channel_key(name))
    return re.sub(r"left|right|^[lr]|(?<=[d_-])[lr]$|(?<=ear)[lr]$|(?<=lobe)[lr]$", lambda s: _OTHER_WORD[s[0]], key)


def needs_positions(names: Sequence[str]) -> bool:
    """Whether some of the names do not tell a side."""
    return len(_places(names)) < len(names)


def opposites(names: Sequence[str], positions: Mapping[str, Array]) -> dict[str, Opposite]:
    """For each channel that has one among these. One on the midline is its own."""
    places = _places(names)
    pairs = _by_position([name for name in names if name not in places], positions)
    # A cap may have two spellings of a place, such as T3 and T7.
    unused = dict(places)
    for name, place in places.items():
        wanted = tuple(str(opposite_key(electrode)) for electrode in place)
        found = [(other, 1) for other, own in unused.items() if own == wanted]
        found += [(other, -1) for other, own in unused.items() if own[::-1] == wanted]
        if name in unused and found:
            other, sign = found[0]
            pairs |= {name: Opposite(other, sign), other: Opposite(name, sign)}
            unused = {key: own for key, own in unused.items() if key not in (name, other)}
    return {name: pairs[name] for name in names if name in pairs}


def opposite_names(wanted: Sequence[str], pairs: Mapping[str, Opposite]) -> dict[str, Opposite]:
    """The same for names as the config spells them."""
    return {name: pairs[match] for name, match in match_channels(wanted, pairs).items()}


def _places(names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """The electrode that a name tells, or the two of a bipolar channel. A reference that all share does not count."""
    is_numbered, keeps_second = is_numbered_cap(names), is_bipolar(names)
    places: dict[str, tuple[str, ...]] = {}
    for name in names:
        key = channel_key(name)
        if is_numbered and re.fullmatch(r"[a-h]\d+", key):
            continue
        if is_electrode_name(name):
            places[name] = (key,)
        elif second := second_electrode(name):
            starts = (key[:length] for length in range(len(key) - len(second), 1, -1))
            first = channel_key(next(filter(is_electrode_name, starts)))
            places[name] = (first, second) if keeps_second else (first,)
    return places


def _by_position(names: list[str], positions: Mapping[str, Array]) -> dict[str, Opposite]:
    placed = [name for name in names if name in positions]
    if not placed or len(positions) < 2:
        return {}
    points, everywhere = np.array([positions[name] for name in placed]), np.array(list(positions.values()))
    spacing = np.sort(np.linalg.norm(points[:, None] - everywhere, axis=-1), axis=1)[:, 1]
    misses = np.linalg.norm(points[:, None] * ACROSS_THE_MIDLINE - points, axis=-1)
    nearest = misses.argmin(axis=1)
    return {
        placed[own]: Opposite(placed[other])
        for own, other in enumerate(nearest)
        if nearest[other] == own and misses[own, other] < _NEAR_ENOUGH * min(spacing[own], spacing[other])
    }
