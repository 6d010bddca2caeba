"""What the job of an analysis's stage is told."""

from dataclasses import dataclass, field
from typing import Generic, TypedDict, TypeVar

from premotor.core.job import Job, JobSettings
from premotor.core.settings import Settings
from premotor.epochs.definitions.settings import Site
from premotor.plotting.job_settings import Grouping

A = TypeVar("A", bound=Settings, covariant=True)


@dataclass(frozen=True, kw_only=True)
class StageSettings(JobSettings, Generic[A]):
    """A stage that needs more has a subclass, which declares `analysis` again, as pydantic would not see its class."""

    analysis: A
    """With only the keys in `Stage.reads`."""
    sites: dict[str, Site]
    bands: dict[str, tuple[float, float]]
    """The definitions of those that the analysis uses."""
    seed: int
    sessions: list[tuple[str, str]] = field(default_factory=list)
    """Each participant and session of a job that spans several."""
    colours: dict[str, str] = field(default_factory=dict)
    """Each condition's, for the job that draws."""
    sides: str = ""
    """For that job too: what left and right mean under `flip`."""
    grouping: Grouping = field(default_factory=Grouping)
    """How that job splits its figures."""

    def dataset_files(self) -> list[str]:
        """Those that the job reads itself, which become its input `raw`."""
        return []


class Shared(TypedDict):
    """The fields of `StageSettings` that the planner fills for every analysis."""

    sites: dict[str, Site]
    bands: dict[str, tuple[float, float]]
    seed: int
    sessions: list[tuple[str, str]]
    colours: dict[str, str]


StageJob = Job[StageSettings[A]]
