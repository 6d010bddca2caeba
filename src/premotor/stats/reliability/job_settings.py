"""What the jobs that tabulate and draw reliability are told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings


@dataclass(frozen=True)
class ReliabilitySettings(JobSettings):
    analyses: list[str]
    """The analysis of each findings file."""
    measures: dict[str, str]


@dataclass(frozen=True)
class ReliabilityFigureSettings(JobSettings):
    colours: dict[str, str]
