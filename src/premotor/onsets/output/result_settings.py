"""What the jobs that tabulate, compare and draw movements are told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings


@dataclass(frozen=True)
class JoiningSettings(JobSettings):
    sessions: list[tuple[str, str]]
    """The participant and the session of each input table."""


@dataclass(frozen=True)
class AgreementSettings(JobSettings):
    match: dict[str, float]
    """Each detector's `match`."""


@dataclass(frozen=True)
class TraceSettings(JobSettings):
    logarithmic: bool


@dataclass(frozen=True)
class OverviewSettings(TraceSettings):
    pages: str
    """Where the sessions' own figures are, for a caption."""
