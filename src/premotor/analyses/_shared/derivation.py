"""The conditions that an analysis derives from those of its epochs: differences, and the lateralised wave."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from premotor.core.settings import Settings, as_list

LATERALISED = "lateralised"
SIDES = ("left", "right")
Side = Literal["left", "right"]
LATERALISED_MAP = (
    f" The map of {LATERALISED} has opposite minus same side on its left, and the negative of that on its right."
)
DERIVED_COLUMNS = {
    "condition": "The condition, as named under epochs; or one that the analysis derives from those: a name under "
    "`differences`, or `lateralised`.",
    "n_trials": "The number of trials behind the value. A derived condition counts those of all its parts, each once.",
}


@dataclass(frozen=True)
class Derivation:
    """A weighted sum of conditions' averages."""

    name: str
    weights: Mapping[str, float]
    pair: tuple[str, str] | None = None
    """A left and a right site, if the sum is taken of the first minus the second, and at no other site."""

    @property
    def site(self) -> str | None:
        return "-".join(self.pair) if self.pair else None


def _by_condition(given: Any) -> Any:
    """Where both readings give each side a condition, as in {left: right, right: left}, they agree."""
    if not isinstance(given, dict) or all(side in SIDES for side in given.values()):
        return given
    if not set(given) <= set(SIDES):
        raise ValueError("give each side of the body its condition, as in  {left: left_hand, right: right_hand}.")
    pairs = [(name, side) for side, names in given.items() for name in as_list(names)]
    if not all(isinstance(name, str | int | float) for name, _ in pairs):
        raise ValueError("each side takes the name of a condition, or a list of names.")
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a condition is named twice. Name each once, under the side that moves in it.")
    return dict(pairs)


class Laterality(Settings):
    """Two sites to compare, one over each hemisphere."""

    left: str
    """The site over the left hemisphere."""
    right: str
    """The site over the right hemisphere."""
    moved: Annotated[
        dict[str, Side], BeforeValidator(_by_condition, json_schema_input_type=dict[str, Side | str | list[str]])
    ] = {}
    """Each side of the body, with the condition or conditions in which it moves: `{left: a, right: b}`. It can also
    be written from condition to side: `{a: left, b: right}`."""

    def conditions(self, side: str) -> list[str]:
        return sorted(name for name, own in self.moved.items() if own == side)

    def derivation(self) -> Derivation:
        """Left minus right is opposite minus same when the right side moves, and its negative when the left does."""
        halves = {"left": -0.5, "right": 0.5}
        weights = {name: halves[side] / len(self.conditions(side)) for side in SIDES for name in self.conditions(side)}
        return Derivation(LATERALISED, weights, (self.left, self.right))


def derivations_of(differences: Mapping[str, tuple[str, str]], laterality: Laterality | None) -> list[Derivation]:
    found = [Derivation(name, {first: 1.0, second: -1.0}) for name, (first, second) in differences.items()]
    return [*found, laterality.derivation()] if laterality else found
