"""What a cap's names tell: which channels are differences of two electrodes, and which are no electrodes at all."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import lru_cache

from premotor.core.channels import channel_key, is_electrode_name, is_numbered_cap

_FEWEST_IN_A_FAMILY = 5
_USUAL_REFERENCE = 0.7


@lru_cache(maxsize=4096)
def second_electrode(name: str) -> str | None:
    """`a1` for `EEG A2-A1`, `A2:A1` or `A2A1`. MNE adds a number to a name that a file repeats."""
    key = re.sub(r"-\d$", "", channel_key(name))
    for place in [] if is_electrode_name(name) else range(2, min(len(key) - 1, 8)):
        first, second = key[:place], re.sub(r"^\.*[-–—−_:/]", "", key[place:])
        if is_electrode_name(first) and is_electrode_name(second):
            return channel_key(second)
    return None


def is_bipolar(names: Sequence[str], stated_reference: str = "") -> bool:
    """Whether the channels have no reference in common, so that none can be exchanged for another."""
    seconds = Counter(filter(None, map(second_electrode, names)))
    if seconds.total() > len(names) / 2:
        return max(seconds.values()) < _USUAL_REFERENCE * seconds.total()
    said = r"((longitudinal|transverse) )?bipolar( montage| derivations?)?|double banana"
    return bool(re.fullmatch(said, stated_reference.strip().rstrip("."), re.IGNORECASE))


def differences(names: Sequence[str]) -> list[str]:
    """In a cap with one reference, the channels that have another."""
    seconds = {name: second for name in names if (second := second_electrode(name))}
    if len(seconds) <= len(names) / 2:
        return list(seconds)
    ((usual, _),) = Counter(seconds.values()).most_common(1)
    return [] if is_bipolar(names) else [name for name, second in seconds.items() if second != usual]


def strangers(names: Sequence[str], placed: Collection[str] = ()) -> list[str]:
    """The channels that have no position, and whose names are not of the kind that the cap's are."""
    known = {name for name in names if name in placed or is_electrode_name(name) or second_electrode(name)}
    if len(known) <= len(names) / 2 or is_numbered_cap(names):
        families = {name: match[1] for name in names if (match := re.fullmatch(r"(\D*)\d+", channel_key(name)))}
        sizes = Counter(families.values())
        largest = max(sizes.values(), default=0)
        known |= {name for name, family in families.items() if sizes[family] >= max(largest / 2, _FEWEST_IN_A_FAMILY)}
    return [name for name in names if name not in known] if len(known) > len(names) / 2 else []
