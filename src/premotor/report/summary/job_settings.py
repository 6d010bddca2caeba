"""What the job that writes the report is told."""

from dataclasses import dataclass, field

from premotor.config.model import Config
from premotor.core.job import JobSettings, session_label
from premotor.report.summary.quality_settings import FindingsSettings


@dataclass(frozen=True)
class Session:
    """Its files are named by their place in the results folder."""

    participant: str
    session: str
    page: str
    model: str
    components: str
    trials: dict[str, str]
    """The trial table of each set of epochs."""

    @property
    def label(self) -> str:
        return session_label(self.participant, self.session)


TOUCH_WARNING = "--touch kept the results of"
"""How the warning begins that the methods text must carry too."""


@dataclass(frozen=True)
class Section:
    """A part of the report. Its files are results: tables, a folder of figures, and text to show first."""

    part: str
    name: str
    title: str
    tables: list[str] = field(default_factory=list)
    figures: str | None = None
    text: str | None = None
    links: dict[str, str] = field(default_factory=dict)
    pages: dict[str, str] = field(default_factory=dict)
    """Each session's folder of pictures, to link to."""


@dataclass(frozen=True)
class ReportedRun(JobSettings):
    name: str
    task: str
    sidecars: list[str]
    sfreq: float | None


@dataclass(frozen=True)
class QualityOverview(FindingsSettings):
    sessions: list[Session]


@dataclass(frozen=True)
class ReportSettings(QualityOverview):
    config: Config
    """With no absolute path."""
    alternative: str | None
    files: list[str]
    """Each input file's place in the results folder."""
    sections: list[Section]
    recordings: list[ReportedRun]
    warnings: list[str]
    version: str
    prose: dict[str, str]
    """The digests of the analyses' methods. The job finds these modules by name, so its own does not cover them."""
