"""The methods text of derived conditions."""

from collections.abc import Iterator, Mapping

from premotor.analyses._shared.derivation import LATERALISED, SIDES, Laterality
from premotor.prose.facts import Facts
from premotor.prose.words import joined


def derived_sentences(
    differences: Mapping[str, tuple[str, str]], laterality: Laterality | None, what: str, facts: Facts
) -> Iterator[str]:
    """`what` is subtracted: "averages", say."""
    if differences:
        named = joined(f"{name} ({first} minus {second})" for name, (first, second) in differences.items())
        yield f"In each session, the conditions' {what} were subtracted to give {named}."
    if laterality:
        left, right = (joined(laterality.conditions(side)) for side in SIDES)
        several = ", as were the conditions of a side" if len(laterality.moved) > 2 else ""
        yield (
            f'The condition "{LATERALISED}" was formed from the {what} at '
            f"{facts.named_sites([laterality.left, laterality.right])}, as the site opposite the movement minus that "
            f"on the same side: {laterality.right} minus {laterality.left} in {left}, and the reverse in {right}. "
            f"The two sides were averaged with equal weight{several}."
        )
    if differences or laterality:
        yield (
            "Derived waves were measured after the subtraction. Their measurement errors took the trials' variation "
            "within each condition, and allowed for any trials that conditions shared."
        )
