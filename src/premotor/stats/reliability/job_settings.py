"""What the job that tabulates reliability is told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings


@dataclass(frozen=True)
class ReliabilitySettings(JobSettings):
    analyses: list[str]
    """The analysis of each findings file."""
    measures: dict[str, str]
