"""What a job that only draws is told."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from premotor.core.job import JobSettings


@dataclass(frozen=True)
class Factor:
    """A column by which figures are split."""

    name: str
    levels: list[str]
    level_of: dict[str, str]
    """By condition, or else by a session's label, such as `sub-01_ses-pre`."""
    of_conditions: bool = False
    undrawn: list[str] = field(default_factory=list)
    """The column's other levels, which keep their colours for other figures."""


@dataclass(frozen=True)
class Tested:
    """The selection on which an array test, or one member of its family, is made."""

    name: str
    array: str | None
    alpha: float
    member: dict[str, str]
    sessions: list[str]
    conditions: list[str]
    compared: list[str]
    where: dict[str, list[str]]
    """What it keeps of the array's own axes."""


@dataclass(frozen=True)
class Focus:
    """What an analysis's main test selects, which a small figure shows alone."""

    test: str
    where: dict[str, list[str]]
    """The sites, bands and windows that it names."""
    conditions: list[str]
    is_pooled: bool
    """Whether it averages those conditions."""

    def among(self, axis: str, labels: Iterable[str]) -> list[str]:
        named = [label.casefold() for label in self.where.get(axis, [])]
        return [label for label in labels if not named or label.casefold() in named]


@dataclass(frozen=True)
class Grouping:
    """How an analysis's figures are split, and what they mark."""

    factors: list[Factor] = field(default_factory=list)
    sessions: list[str] = field(default_factory=list)
    """The labels of those that are drawn."""
    conditions: list[str] = field(default_factory=list)
    """Those of the epochs, without any that the analysis derives."""
    pools: list[list[str]] = field(default_factory=list)
    """Conditions whose mean is drawn too, because a test averages them."""
    first: list[str] = field(default_factory=list)
    """The sites, conditions and bands that a test singles out, which are drawn first."""
    tested: list[Tested] = field(default_factory=list)
    left_out: str = ""
    """Sentences that name who is not drawn, and why."""
    focus: Focus | None = None
    averages_sessions: bool = False
    """Whether curves with no factor average the sessions, because the tests do."""
    differences: dict[str, str] = field(default_factory=dict)
    """What each derived condition subtracts, such as `wrong − correct`."""

    def in_turn(self, labels: Iterable[str]) -> list[str]:
        return sorted(labels, key=lambda label: label not in self.first)


@dataclass(frozen=True)
class FigureSettings(JobSettings):
    colours: dict[str, str]
    """Each condition's, which is the same throughout the study."""
    sides: str = ""
    """What left and right mean under `flip`."""
    grouping: Grouping = field(default_factory=Grouping)
