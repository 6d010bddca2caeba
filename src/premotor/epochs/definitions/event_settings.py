"""What the job that lists a session's events is told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings
from premotor.dataset.bids.recording import Recording


@dataclass(frozen=True)
class ListingSettings(JobSettings):
    recordings: list[Recording]
