"""What the config can say to choose events."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from premotor.core.errors import did_you_mean
from premotor.core.settings import OneOrMore, Settings, Window
from premotor.dataset.bids.matching import RULES, Pattern, Wanted, without_rules

# The rules that find another event. Its columns join the trial's, under the rule's name.
FINDING = ("preceded_by", "followed_by")


class Selector(Settings):
    """Columns of the events, each with the labels to take, or with `like`, `from` and `to`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, OneOrMore[str] | Pattern] = Field(init=False)
    takes_rules: ClassVar[bool] = False

    @model_validator(mode="before")
    @classmethod
    def _knows_its_words(cls, given: Any) -> Any:
        if not cls.takes_rules:
            return without_rules(given)
        for key, value in given.items() if isinstance(given, dict) else ():
            if key not in cls.model_fields and isinstance(value, dict) and value.keys() & {"within", "start", "end"}:
                raise ValueError(f'there is no rule "{key}".{did_you_mean(key, RULES)} Use: {", ".join(RULES)}.')
        return given

    @property
    def columns(self) -> dict[str, Wanted]:
        return dict(self.__pydantic_extra__)


class Condition(Selector):
    """Columns of `events.tsv` or `scans.tsv`, or `task`, `run` and `acq`, each with the labels to take."""

    factors: dict[str, str] = {}
    """Levels that statistics takes as factors, such as `{eyes: open}`."""


class Neighbour(Selector):
    """Another event: its columns, as in a condition, and how far away it lies."""

    within: Window
    """The least and the most seconds between the two events, both included."""

    @model_validator(mode="after")
    def _names_an_event(self) -> Self:
        if not self.columns:
            raise ValueError("name the other event, as in  {trial_type: press, within: [0.1, 2]}.")
        return self

    @property
    def reach(self) -> tuple[float, float]:
        """The nearest and the furthest it may be. What precedes may be written with either sign."""
        nearest, furthest = sorted(map(abs, self.within))
        return nearest, furthest


class During(Settings):
    """Blocks that have only a marker at either end."""

    start: Selector
    """The events that begin a block."""
    end: Selector
    """The events that end one. A block that none ends lasts to the end of its run."""

    @model_validator(mode="after")
    def _has_two_markers(self) -> Self:
        if not self.start.columns or not self.end.columns or self.start.columns == self.end.columns:
            raise ValueError("name two different events, as in  {start: {trial_type: on}, end: {trial_type: off}}.")
        return self


class TrialCondition(Condition):
    """Columns of `events.tsv`, `scans.tsv`, `sessions.tsv` or `participants.tsv`, or `task`, `run` and `acq`, each
    with the labels to take; and rules on the events around. With a label in place of keys, a rule's name is a column's.
    """

    takes_rules: ClassVar[bool] = True

    during: During | OneOrMore[str] | None = None
    """Only within blocks."""
    preceded_by: Neighbour | OneOrMore[str] | None = None
    """Only after this event. The seconds since then are the trial's `preceded_by_interval`."""
    not_preceded_by: Neighbour | OneOrMore[str] | None = None
    """Only where this event is known not to have come before."""
    followed_by: Neighbour | OneOrMore[str] | None = None
    """Only cues with this answer. The seconds until then are the trial's `followed_by_interval`."""
    not_followed_by: Neighbour | OneOrMore[str] | None = None
    """Only cues that are known to lack this answer."""

    @model_validator(mode="after")
    def _looks_one_way(self) -> Self:
        for word, rule in self.neighbours.items():
            if rule.within[0] < 0 and (rule.within[1] > 0 or is_forward(word)):
                way = "after" if is_forward(word) else "before"
                raise ValueError(
                    f"{word}.within counts the seconds {way} the event, as in [0.1, 2]. Start at 0 or more."
                )
        return self

    @property
    def columns(self) -> dict[str, Wanted]:
        """Those that an event has of itself, or from its recording."""
        named = {word: labels for word in RULES if isinstance(labels := getattr(self, word), list)}
        found = self.found_columns
        return {key: wanted for key, wanted in (super().columns | named).items() if key not in found}

    @property
    def found_columns(self) -> dict[str, Wanted]:
        """Those that it has only once a rule has found its neighbour, such as `followed_by_interval`."""
        prefixes = tuple(f"{word}_" for word in FINDING if word in self.neighbours)
        return {key: wanted for key, wanted in super().columns.items() if key.startswith(prefixes)}

    @property
    def neighbours(self) -> dict[str, Neighbour]:
        return {word: rule for word in RULES if isinstance(rule := getattr(self, word), Neighbour)}

    @property
    def blocks(self) -> During | None:
        return self.during if isinstance(self.during, During) else None

    @property
    def others(self) -> dict[str, Selector]:
        """The other events that its rules name, by their keys."""
        markers = {"during.start": self.blocks.start, "during.end": self.blocks.end} if self.blocks else {}
        return {**markers, **self.neighbours}


@dataclass(frozen=True)
class Choice:
    """One condition, whether it was written as one mapping or as a list. An event must fit any alternative."""

    entries: list[TrialCondition]

    @classmethod
    def of(cls, given: TrialCondition | list[TrialCondition]) -> Self:
        return cls(given if isinstance(given, list) else [given])

    @cached_property
    def alternatives(self) -> list[TrialCondition]:
        """An entry of a list may hold nothing but the factors."""
        return [one for one in self.entries if one.columns or one.others] or self.entries

    @property
    def factors(self) -> dict[str, str]:
        return {name: level for one in self.entries for name, level in one.factors.items()}

    @property
    def selectors(self) -> list[Selector]:
        return [selector for one in self.alternatives for selector in (one, *one.others.values())]


def one_choice(entries: list[TrialCondition]) -> list[TrialCondition]:
    bare = [one for one in entries if not one.columns and not one.others]
    if len(bare) == len(entries) or not all(one.factors for one in bare):
        raise ValueError("an alternative that names no column would select every event. Fill it, or remove it.")
    factors = Choice(entries).factors
    if torn := [name for one in entries for name, level in one.factors.items() if factors[name] != level]:
        raise ValueError(
            f'its alternatives give the factor "{torn[0]}" two levels, and factors hold for a whole condition. '
            "Give it one, or make two conditions."
        )
    return entries


def is_forward(word: str) -> bool:
    return word.endswith("followed_by")
