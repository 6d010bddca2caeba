"""What the job that makes an analysis's tables is told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings


@dataclass(frozen=True)
class TableSettings(JobSettings):
    measures: dict[str, str]
    columns: dict[str, str]
    """What each means."""
    extra_tables: list[str]
    sides: str = ""
    """What left and right mean under `flip`."""
