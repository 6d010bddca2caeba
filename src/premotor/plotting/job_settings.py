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

    def in_turn(self, labels: Iterable[str]) -> list[str]:
        return sorted(labels, key=lambda label: label not in self.first)


@dataclass(frozen=True)
class FigureSettings(JobSettings):
    colours: dict[str, str]
    """Each condition's, which is the same throughout the study."""
    sides: str = ""
    """What left and right mean under `flip`."""
    grouping: Grouping = field(default_factory=Grouping)
