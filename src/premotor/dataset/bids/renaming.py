"""`cleaning.rename`: the names that channels go by, in place of those they were recorded under."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from premotor.core.channels import channel_key, match_channels, ten_five_name, type_by_name
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.selection import is_named

Renames = Mapping[str, str]
Rename = Mapping[str, str | Renames]
"""As in the config: new names for all, and for the participants, sessions or recordings that it names."""


def renames_of(recording: Recording, rename: Rename) -> dict[str, str]:
    """Where two entries rename one channel, the one that names the recording more closely counts."""
    layers: list[Renames] = [{old: new for old, new in rename.items() if isinstance(new, str)}]
    for entry in sorted(rename, key=len):
        if not isinstance(own := rename[entry], str) and is_named(recording, entry):
            layers.append(own)
    renames: dict[str, str] = {}
    for layer in layers:
        overruled = match_channels(layer, renames).values()
        renames = {old: new for old, new in renames.items() if old not in overruled} | dict(layer)
    return renames


def renamed(names: Sequence[str], renames: Renames) -> list[str]:
    """All at once, so that two channels can swap their names."""
    new = {name: renames[old] for old, name in match_channels(renames, names).items()}
    return [new.get(name, name) for name in names]


def renamed_rows(names: Sequence[str], renames: Renames) -> list[str]:
    """The names of `channels.tsv`, which may have been given the new ones already."""
    is_done = _has_all(names, list(renames.values())) and not _has_all(names, list(renames))
    return list(names) if is_done else renamed(names, renames)


def renamed_places(names: Sequence[str], renames: Renames) -> list[str]:
    """The names of `electrodes.tsv`. Swapped cables move no electrode, so a table with all the new names stands."""
    return list(names) if _has_all(names, list(renames.values())) else renamed(names, renames)


def type_after(old: str, new: str, stated: str) -> str:
    """A type that says no more than the old name did gives way to one that the new name tells."""
    if channel_key(old) == channel_key(new) or stated not in ("eeg", "misc", type_by_name(old)):
        return stated
    if ten_five_name(new) or re.fullmatch(r"[a-hm]\d+", channel_key(new)):
        return "eeg"
    return type_by_name(new) or type_by_name(old) or stated


def clashes(old: Sequence[str], new: Sequence[str]) -> list[str]:
    """The new names that more than one channel would have."""
    counts = Counter(map(channel_key, new))
    return sorted({name for was, name in zip(old, new, strict=True) if was != name and counts[channel_key(name)] > 1})


def _has_all(names: Sequence[str], wanted: Sequence[str]) -> bool:
    return len(match_channels(wanted, names)) == len(set(wanted))
