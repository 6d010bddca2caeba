"""What the jobs that gather the findings of all steps are told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings
from premotor.core.labels import Row


@dataclass(frozen=True)
class FindingsSettings(JobSettings):
    sources: list[str]
    """The part of the config that each findings file comes from, such as `cleaning` or `analyses.cnv`."""


@dataclass(frozen=True)
class ExclusionSettings(FindingsSettings):
    planned: list[Row]
    """The exclusions that are known before any job."""
