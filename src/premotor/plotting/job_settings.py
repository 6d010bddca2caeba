"""What a job that only draws is told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings


@dataclass(frozen=True)
class FigureSettings(JobSettings):
    colours: dict[str, str]
    """Each condition's, which is the same throughout the study."""
    sides: str = ""
    """What left and right mean under `flip`."""
