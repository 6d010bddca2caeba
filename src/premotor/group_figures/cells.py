"""The mean of each group of a figure, and the differences between groups."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from premotor.core.job import session_label
from premotor.core.labels import NOT_APPLICABLE, natural_key
from premotor.io.arrays import Array, NamedArray, SessionArray
from premotor.io.averaging import (
    GrandAverage,
    all_labels,
    mean_of_known,
    mean_positions,
    on_axes,
    session_order,
    signed_means,
)
from premotor.plotting.job_settings import Factor, Focus, Grouping
from premotor.plotting.pairing import is_paired, with_several

Levels = tuple[tuple[str, str], ...]
People = dict[str, Array]
# Labels that say nothing without their column's name.
_MUTE = ("yes", "no", "true", "false", "low", "high", "left", "right", "on", "off")


@dataclass(frozen=True)
class Cell:
    """Each factor with one level, or with two, of which the first is subtracted from the second."""

    levels: tuple[tuple[str, tuple[str, ...]], ...] = ()

    @property
    def labels(self) -> dict[str, str]:
        return {factor: " − ".join(reversed(levels)) for factor, levels in self.levels}

    @property
    def compared(self) -> list[str]:
        return [factor for factor, levels in self.levels if len(levels) > 1]

    @property
    def title(self) -> str:
        def is_mute(label: str) -> bool:
            return len(label) < 3 or label[0].isdigit() or label.lower() in _MUTE

        named = {factor: any(map(is_mute, levels)) for factor, levels in self.levels}
        names = {factor: f"{factor} " * named[factor] + label for factor, label in self.labels.items()}
        if len(self.compared) < 2:
            return ", ".join(names.values())
        return ", ".join([" × ".join(f"({names.pop(factor)})" for factor in self.compared), *names.values()])

    def only(self, *factors: str) -> "Cell":
        return Cell(tuple(entry for entry in self.levels if entry[0] in factors))

    def without(self, *factors: str) -> "Cell":
        return Cell(tuple(entry for entry in self.levels if entry[0] not in factors))

    def terms(self) -> Iterator[tuple[dict[str, int], Levels]]:
        """The groups that it is made of, each with its sign in every factor."""
        names = [factor for factor, _ in self.levels]
        for chosen in product(*(zip((-1, 1)[-len(own) :], own, strict=True) for _, own in self.levels)):
            signs = {name: sign for name, (sign, _) in zip(names, chosen, strict=True)}
            yield signs, tuple((name, level) for name, (_, level) in zip(names, chosen, strict=True))


class Split:
    """Sessions' arrays by group. A participant counts once in each, with the mean of their sessions in it.

    Where the config gives no factor, `sessions_apart` keeps the sessions apart unless the tests average them, and
    nothing is subtracted.
    """

    def __init__(
        self, sessions: list[SessionArray], grouping: Grouping, sessions_apart: bool = False, pooled: bool = False
    ) -> None:
        self.grouping, self.unit = grouping, sessions[0].array.unit
        self.axes = all_labels([session.array for session in sessions])
        self.positions = mean_positions([session.array for session in sessions], self.axes)
        self.factors = [factor for factor in grouping.factors if self._applies(factor, sessions)]
        self.is_grouped = bool(self.factors)
        is_apart = sessions_apart and not self.factors and not grouping.averages_sessions
        if is_apart and {session.session for session in sessions} != {NOT_APPLICABLE}:
            level_of = {session_label(one.participant, one.session): one.session for one in sessions}
            self.factors = [Factor("session", sorted(set(level_of.values()), key=session_order), level_of)]
        self._blank = {"session": NOT_APPLICABLE} if sessions_apart else {}
        self._parts = self._condition_parts(grouping.pools if pooled and self.is_grouped else [])
        visits = self._visits(sessions)
        self._averages_sessions = any(arrays[1:] for people in visits.values() for arrays in people.values())
        self.people = {
            levels: {name: mean_of_known(arrays) for name, arrays in people.items()}
            for levels, people in visits.items()
        }
        self.paired = [factor.name for factor in self.factors if is_paired(self._holders(factor.name))]
        self.averages = {cell: average for cell in self._cells() if (average := self._average(cell))}

    def conditions_in(self, cell: Cell, label: str) -> set[str]:
        """The conditions behind a label of a cell's axis `condition`."""
        return {name for _, levels in cell.terms() for name in self._part(levels)[label]}

    def conditions_of(self, focus: Focus) -> list[str]:
        """The labels that show what a test selects: the mean of its conditions, or else each of them."""
        behind = {
            label: {name for part in self._parts.values() for name in part.get(label, [])} for label in self.conditions
        }
        pools = [label for label in behind if label not in (*self.axes["condition"], NOT_APPLICABLE)]
        pooled = [label for label in pools if focus.is_pooled and behind[label] == set(focus.conditions)]
        return pooled or [label for label in behind if label not in pools and behind[label] & set(focus.conditions)]

    def sessions_in(self, cell: Cell) -> set[str]:
        factors = {factor.name: factor for factor in self.factors if not factor.of_conditions}
        wanted = [(factors[name].level_of, levels) for name, levels in cell.levels if name in factors]
        return {one for one in self.grouping.sessions if all(level_of.get(one) in own for level_of, own in wanted)}

    def title(self, cell: Cell) -> str:
        return cell.title if self.is_grouped else ", ".join(f"{name} {one}" for name, one in cell.labels.items())

    @property
    def conditions(self) -> list[str]:
        return self.grouping.in_turn(dict.fromkeys(label for part in self._parts.values() for label in part))

    def at(self, cell: Cell, **place: Any) -> tuple[Array, Array, Array] | None:
        """The mean, the margin and n at a place; None where no one has a value."""
        average = self.averages[cell]
        if place["condition"] not in average.n.axes["condition"] or not (n := average.n.at(**place)).any():
            return None
        return average.mean.at(**place), average.margin.at(**place), n

    def rows(self, cells: list[Cell] | None = None) -> Iterator[dict[str, Any]]:
        """The numbers, with a column for each factor."""
        taken = {*self.axes, "mean", "ci_low", "ci_high", "n"} - {"condition"}
        for cell in self.averages if cells is None else cells:
            labels = {f"by_{name}" if name in taken else name: label for name, label in cell.labels.items()}
            yield from (row | labels for row in self.averages[cell].rows(**self._blank | labels) if row["n"])

    def note(self, conditions: Iterable[str] | None = None) -> str:
        """For the caption of a figure of these conditions; by default, of all."""
        shown, differences = set(self.conditions if conditions is None else conditions), self.grouping.differences
        meanings = [f'"{name}" is {differences[name]}.' for name in sorted(shown & differences.keys())]
        return " ".join(filter(None, [*meanings, self._note_on_groups()]))

    def _note_on_groups(self) -> str:
        said = " A participant's sessions are averaged first." * self._averages_sessions
        if not self.is_grouped:
            return said.strip()
        said = f"By {' and '.join(factor.name for factor in self.factors)}; a participant counts once in each.{said}"
        for name in dict.fromkeys(name for cell in self.averages for name in cell.compared):
            how = "is paired, among those who have both" if name in self.paired else "has Welch's interval"
            said += f" The difference by {name} {how}."
            if name not in self.paired and (both := with_several(self._holders(name))):
                said += f" It leaves out anyone who would count on both sides; {name} changes in {', '.join(both)}."
        said += " × marks the difference between differences." * any(cell.compared[1:] for cell in self.averages)
        if empty := self._empty_groups():
            said += f" Not drawn, as they have no values here: {'; '.join(empty)}."
        return f"{said} {self.grouping.left_out}".strip()

    def _empty_groups(self) -> list[str]:
        """Those that have sessions in the study, but none in this figure."""
        factors = [factor for factor in self.factors if not factor.of_conditions]
        planned = {tuple((one.name, one.level_of.get(label)) for one in factors) for label in self.grouping.sessions}
        return sorted(
            ", ".join(f"{name} {level}" for name, level in levels)
            for levels in planned
            if all(level for _, level in levels) and not any(set(levels) <= set(own) for own in self.people)
        )

    def _level(self, factor: Factor, session: SessionArray) -> str | None:
        label, drawn = session_label(session.participant, session.session), self.grouping.sessions
        if session.session != NOT_APPLICABLE or label in factor.level_of:
            return factor.level_of.get(label) if label in drawn or factor not in self.grouping.factors else None
        # A measure of all someone's sessions together has the level that they share.
        levels = {factor.level_of.get(one) for one in drawn if one.startswith(f"{label}_")}
        return levels.pop() if len(levels) == 1 else None

    def _applies(self, factor: Factor, sessions: list[SessionArray]) -> bool:
        if factor.of_conditions:
            return any(name in factor.level_of for name in self.axes["condition"])
        return any(self._level(factor, session) for session in sessions)

    def _condition_parts(self, pools: list[list[str]]) -> dict[Levels, dict[str, list[str]]]:
        """For the levels of the conditions' factors, each label that is drawn with the conditions that it averages."""
        factors = [factor for factor in self.factors if factor.of_conditions]
        names = sorted(self.axes["condition"], key=lambda one: (one not in self.grouping.conditions, natural_key(one)))
        parts: dict[Levels, dict[str, list[str]]] = {}
        for pool in [] if factors else pools:
            if set(pool) <= set(names):
                label = " and ".join(sorted(pool)) if len(pool) == 2 else f"{len(pool)} conditions"
                is_taken = f"mean of {label}" in parts.get((), {})
                parts.setdefault((), {})[f"mean of {', '.join(pool) if is_taken else label}"] = pool
        for name in names:
            if factors and all(name in factor.level_of for factor in factors):
                levels = tuple((factor.name, factor.level_of[name]) for factor in factors)
                parts.setdefault(levels, {}).setdefault(NOT_APPLICABLE, []).append(name)
            else:
                parts.setdefault((), {})[name] = [name]
        return parts

    def _part(self, levels: Levels) -> dict[str, list[str]]:
        names = [factor.name for factor in self.factors if factor.of_conditions]
        return self._parts.get(tuple(entry for entry in levels if entry[0] in names), {})

    def _visits(self, sessions: list[SessionArray]) -> dict[Levels, dict[str, list[Array]]]:
        """In each group, every participant's sessions."""
        visits: dict[Levels, dict[str, list[Array]]] = {}
        for session in sessions:
            own = {factor.name: self._level(factor, session) for factor in self.factors if not factor.of_conditions}
            if None in own.values():
                continue
            by_name = dict(zip(self.axes["condition"], on_axes(session.array, self.axes), strict=True))
            for inner, part in self._parts.items():
                values = np.array([mean_of_known([by_name[name] for name in names]) for names in part.values()])
                known = own | dict(inner)
                levels = tuple(
                    (factor.name, str(known[factor.name])) for factor in self.factors if factor.name in known
                )
                if np.isfinite(values).any():
                    visits.setdefault(levels, {}).setdefault(session.participant, []).append(values)
        return visits

    def _holders(self, factor: str) -> set[tuple[str, str]]:
        return {(name, dict(own)[factor]) for own in self.people if factor in dict(own) for name in self.people[own]}

    def _cells(self) -> list[Cell]:
        def options(factor: Factor) -> list[tuple[str, tuple[str, ...]]]:
            both = [tuple(factor.levels)] if self.is_grouped and len(factor.levels) == 2 else []
            return [(factor.name, own) for own in [*((level,) for level in factor.levels), *both]]

        # Derived conditions have no level of the conditions' factors.
        sets = [self.factors, [factor for factor in self.factors if not factor.of_conditions]]
        cells = dict.fromkeys(Cell(levels) for factors in sets for levels in product(*map(options, factors)))
        return sorted(cells, key=lambda cell: len(cell.compared))

    def _average(self, cell: Cell) -> GrandAverage | None:
        """Paired factors are subtracted within each participant, and the others between independent groups."""
        arms: dict[tuple[int, ...], list[tuple[int, People]]] = {}
        for signs, levels in cell.terms():
            if levels not in self.people:
                return None
            arm = tuple(sign for name, sign in signs.items() if name not in self.paired)
            arms.setdefault(arm, []).append((math.prod(signs.values()), self.people[levels]))
        members = [[name for name in terms[0][1] if all(name in own for _, own in terms)] for terms in arms.values()]
        # Independent groups share no one.
        times = Counter(name for names in members for name in names)
        scores = [
            [sum(sign * own[name] for sign, own in terms) for name in names if times[name] == 1]
            for terms, names in zip(arms.values(), members, strict=True)
        ]
        axes: Mapping[str, list[Any]] = self.axes | {"condition": list(self._part(levels))}
        if not all(scores):
            return None
        return signed_means(scores, NamedArray(np.asarray(scores[0][0]), dict(axes), self.unit, self.positions))
