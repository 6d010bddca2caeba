"""What the jobs that lay out and compare the alternatives are told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings


@dataclass(frozen=True)
class LayoutSettings(JobSettings):
    records: list[tuple[str, str]]
    """Each record's name in the layout, and its home, so that a switch to other results of that name is noticed."""
    choices: dict[str, str]


@dataclass(frozen=True)
class ComparisonSettings(JobSettings):
    analyses: list[tuple[str, str]]
    tests: list[tuple[str, str]]
    """The name and the alternative of each input table."""
    choices: dict[str, dict[str, str]]
    alpha: dict[str, float]
    measures: dict[str, str]
    sources: list[str]
    """Where the tables lie, so that a switch to others of the same names is noticed."""
