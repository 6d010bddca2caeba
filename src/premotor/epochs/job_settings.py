"""What the job that cuts a session's epochs is told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings
from premotor.dataset.bids.recording import Recording
from premotor.epochs.settings import EpochSettings


@dataclass(frozen=True)
class CuttingSettings(JobSettings):
    name: str
    epochs: EpochSettings
    recordings: list[Recording]
    detectors: list[str]
    """Those whose movements join the events."""
    max_bad_channels: float | None
    seed: int | None = None
    """Only for autoreject, so that a new seed cuts no other epochs again."""
