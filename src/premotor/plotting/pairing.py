"""Whether a factor's levels are compared within people or between them."""

from collections import Counter
from collections.abc import Iterable


def with_several(held: Iterable[tuple[str, str]]) -> list[str]:
    """Of pairs of a participant and a level, the participants who have more than one level."""
    return sorted(name for name, count in Counter(name for name, _ in set(held)).items() if count > 1)


def is_paired(held: Iterable[tuple[str, str]]) -> bool:
    """Whether more people have several levels than could be matched one to one across two levels.

    Drop-outs, however many, all lack the same level, and leave a factor paired. A few who change arm pair nothing.
    """
    held = set(held)
    several = with_several(held)
    alone = sorted(Counter(level for name, level in held if name not in several).values())
    return len(several) > 2 * (alone[-2] if alone[1:] else 0)
