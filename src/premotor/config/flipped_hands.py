"""Conditions that `flip` turns round: once a head is mirrored, its left hand acts like a right one."""

from collections.abc import Iterator, Mapping
from typing import Any

from premotor.analyses._shared.base import Analysis, Context
from premotor.cleaning.flip import OTHER_SIDE, SIDES, Flip
from premotor.core.labels import NO_NUMBER, same_label
from premotor.core.settings import Problem, as_list
from premotor.io.tables import find_column


def hand_problems(flip: Flip, analysis: Analysis, context: Context) -> Iterator[Problem]:
    if (epochs := context.epochs.get(analysis.epochs_name or "")) is None:
        return
    rules = {name: list(_rules_with(flip.column, given)) for name, given in epochs.plain()["conditions"].items()}
    fixed = [name for name, own in rules.items() if not own]
    moved: Mapping[str, str] = getattr(getattr(analysis, "laterality", None), "moved", {})
    if named := [name for name in fixed if name in moved]:
        yield Problem(
            "laterality.moved",
            f"`flip` mirrors the head of those whose {flip.reason}, but the side that moves in {' and '.join(named)} "
            "is the same for everyone. In those people contralateral and ipsilateral are exchanged, so their values "
            f"are INVERTED. {_cure(flip, context)}\nand write  moved: {{paretic: {flip.side or 'right'}, ...}}, which "
            "is its side in those who are not mirrored.",
            fatal=False,
        )
    for name, side in moved.items():
        if any(OTHER_SIDE[side] in _mirrored_sides(flip, rule) for rule in rules.get(name, [])):
            yield Problem(
                "laterality.moved",
                f'after `flip`, trials of "{name}" move the {OTHER_SIDE[side]} side, going by their labels, and not '
                f"the {side}. So their values are INVERTED. Give its side as it is in those who are not mirrored.",
                fatal=False,
            )
    is_pooled = getattr(analysis, "scope", None) == "group" or getattr(analysis, "transfer", None)
    classes = [name for name in fixed if name in (getattr(analysis, "classes", None) or fixed)]
    if is_pooled and getattr(analysis, "target", None) == "condition" and classes:
        yield Problem(
            "",
            f"this decoder learns from several people, and `flip` mirrors the head of those whose {flip.reason}. If "
            f"{' and '.join(classes)} are sides of the body, their patterns are INVERTED in those people. "
            f"{_cure(flip, context)}",
            fatal=False,
        )


def _cure(flip: Flip, context: Context) -> str:
    side = flip.side or "right"
    cells = (flip.cell(context.dataset, runs[0].recording) for runs in context.dataset.sessions.values())
    others = (cell for cell in cells if cell.lower() not in NO_NUMBER and not same_label(cell, flip.label))
    other = next((cell for cell in others if not flip.side or cell.casefold() in SIDES), OTHER_SIDE[side])
    rules = [f"{{hand: {OTHER_SIDE[side]}, {flip.column}: {flip.label}}}", f"{{hand: {side}, {flip.column}: {other}}}"]
    return f"Let the conditions depend on {flip.column}, as in\n  paretic: [{', '.join(rules)}]"


def _rules_with(column: str, condition: object) -> Iterator[dict[str, Any]]:
    """The parts of a condition that choose by the column."""
    if isinstance(condition, dict) and find_column(column, condition):
        yield condition
    elif isinstance(condition, dict):
        yield from _rules_with(column, [part for key, part in condition.items() if key != "factors"])
    elif isinstance(condition, list):
        for part in condition:
            yield from _rules_with(column, part)


def _mirrored_sides(flip: Flip, rule: dict[str, Any]) -> set[str]:
    """The sides that its trials seem to move in the mirrored frame; none unless its other labels name just one."""
    labels = {key: [one for one in as_list(given) if isinstance(one, str)] for key, given in rule.items()}
    whose = labels.pop(str(find_column(flip.column, rule)))
    said = {SIDES[label.casefold()] for own in labels.values() for label in own if label.casefold() in SIDES}
    if len(said) != 1:
        return set()
    return {OTHER_SIDE[side] if same_label(label, flip.label) else side for side in said for label in whose}
