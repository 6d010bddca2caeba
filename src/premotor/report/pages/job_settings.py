"""What the job that writes a session's page is told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings


@dataclass(frozen=True)
class PageSettings(JobSettings):
    decisions: str
    """The name of the decisions file."""
