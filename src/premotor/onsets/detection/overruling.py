"""Applying the user's decisions to a recording's movements."""

from dataclasses import replace

from premotor.core.errors import PremotorError
from premotor.onsets.definitions.overrules import Overrule
from premotor.onsets.definitions.trace import Movement

# The figures label onsets to a hundredth of a second.
NEAR_S = 0.1


def overruled(movements: list[Movement], rules: list[Overrule], recording: str) -> list[Movement]:
    changed: dict[int, Movement | None] = {}
    added = []
    for rule in rules:
        if rule.at is None:
            assert rule.onset is not None and rule.kind is not None
            added.append(Movement(rule.onset, rule.offset, rule.kind, overruled=True))
            continue
        distances = [abs(movement.onset - rule.at) for movement in movements]
        index = distances.index(min(distances)) if distances else None
        if index is None or distances[index] > NEAR_S:
            nearest = "" if index is None else f" The nearest is at {movements[index].onset:.2f} s."
            raise PremotorError(
                f"The decisions file overrules an onset at {rule.at:g} s of {recording}, where none is detected."
                f"{nearest} Mend or remove that entry."
            )
        if index in changed:
            raise PremotorError(f"The decisions file overrules the onset at {rule.at:g} s of {recording} twice.")
        changes = rule.model_dump(include={"onset", "offset", "kind"}, exclude_none=True)
        changed[index] = None if rule.kind == "none" else replace(movements[index], overruled=True, **changes)
    final = [*filter(None, (changed.get(index, one) for index, one in enumerate(movements))), *added]
    for one in final:
        if one.overruled and one.offset is not None and one.offset <= one.onset:
            raise PremotorError(
                f"By the decisions file, a movement of {recording} begins at {one.onset:g} s and ends at "
                f"{one.offset:g} s. Give its `offset` too."
            )
    return sorted(final, key=lambda movement: movement.onset)
