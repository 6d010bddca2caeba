"""What the job that tracks a session's videos is told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings
from premotor.onsets.definitions.settings import Tracking


@dataclass(frozen=True)
class TrackingSettings(JobSettings):
    tracking: Tracking
    videos: dict[str, str]
    """By the signal file of their recordings."""
