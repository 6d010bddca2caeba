"""Checking `differences` and `laterality` against the rest of the study."""

import re
from collections.abc import Collection, Iterator, Mapping

from premotor.analyses._shared.base import Context
from premotor.analyses._shared.derivation import LATERALISED, SIDES, Laterality
from premotor.core.channels import channel_key, is_numbered_cap, ten_five_name
from premotor.core.errors import listing, unknown
from premotor.core.labels import NOT_APPLICABLE, same_label
from premotor.core.settings import Problem
from premotor.epochs.reading.sites import site_named


def difference_problems(differences: Mapping[str, tuple[str, str]], conditions: Collection[str]) -> Iterator[Problem]:
    for name, parts in differences.items():
        key = f"differences.{name}"
        if any(same_label(name, taken) for taken in conditions):
            yield Problem(key, f'the epochs have a condition "{name}" already. Give the difference another name.')
        elif name.strip() in (LATERALISED, NOT_APPLICABLE, ""):
            yield Problem(key, f'"{name}" has a meaning of its own in the tables. Give the difference another name.')
        if parts[0] == parts[1]:
            yield Problem(key, f'"{parts[0]}" minus itself is zero. Name two different conditions.')
        for part in dict.fromkeys(part for part in parts if part not in conditions):
            if part in (*differences, LATERALISED):
                yield Problem(key, f'"{part}" is derived itself. Name conditions of the epochs: {listing(conditions)}.')
            else:
                yield Problem(key, unknown("condition", part, conditions))


def laterality_problems(
    laterality: Laterality, conditions: Collection[str], context: Context, derives: bool
) -> Iterator[Problem]:
    """`derives` is whether it gives the condition `lateralised`."""
    for name in sorted(laterality.moved.keys() - set(conditions)):
        yield Problem("laterality.moved", unknown("condition", name, conditions))
    if channel_key(laterality.left) == channel_key(laterality.right):
        yield Problem("laterality", "left and right are the same site. Name one over each hemisphere.")
    else:
        yield from _side_problems(laterality, context, fatal=derives)
    if not derives:
        return
    if lacking := [side for side in SIDES if not laterality.conditions(side)]:
        yield Problem(
            "laterality.moved",
            f"no condition is named for the {' or the '.join(lacking)} side. The lateralised wave needs both, or a "
            "lasting difference between the hemispheres would stay in it. Write  moved: {left: A, right: B}.",
        )
    if LATERALISED in conditions:
        yield Problem("laterality", f'it gives the condition "{LATERALISED}", which the epochs have. Rename theirs.')
    if (pair := laterality.derivation().site) in [*context.sites, *context.channels]:
        yield Problem("laterality", f'it gives the site "{pair}", which the study has already. Rename that one.')


def _side_problems(laterality: Laterality, context: Context, fatal: bool) -> Iterator[Problem]:
    """Only 10-05 names tell a side: odd numbers lie on the left."""
    if is_numbered_cap(context.channels):
        return
    for side, name in zip(SIDES, (laterality.left, laterality.right), strict=True):
        site = site_named(name, context.sites)
        found = set(map(_side, site.mean or [str(site.centre)]))
        if None not in found and side not in found:
            where = "on the midline" if found == {"midline"} else "over the other hemisphere"
            cure = f"Name a site over the {side} one: `left` and `right` are sides of the head, as C3 and C4 are."
            yield Problem(f"laterality.{side}", f"{name} lies {where}. {cure}", fatal)
        elif found >= set(SIDES):
            yield Problem(f"laterality.{side}", f"{name} has electrodes over both hemispheres. Keep to one.", fatal)


def _side(electrode: str) -> str | None:
    if not (name := ten_five_name(electrode)):
        return None
    number = re.search(r"\d+", name)
    return "midline" if not number else "left" if int(number[0]) % 2 else "right"
