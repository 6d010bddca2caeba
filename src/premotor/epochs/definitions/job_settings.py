"""What the job that cuts a session's epochs is told."""

from dataclasses import dataclass, field

from premotor.core.job import JobSettings
from premotor.core.labels import Row
from premotor.dataset.bids.recording import Recording
from premotor.epochs.definitions.drop_entries import DroppedSpan, DroppedTrial
from premotor.epochs.definitions.settings import EpochSettings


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
    personal: Row = field(default_factory=dict)
    """The cells of `participants.tsv` and `sessions.tsv` that the conditions name."""
    decisions: dict[str, list[DroppedSpan]] = field(default_factory=dict)
    """The dropped spans, by recording."""


@dataclass(frozen=True)
class DroppingSettings(JobSettings):
    sets: list[CuttingSettings]
    """With the recordings that have entries, and all with the same detectors."""
    decisions: dict[str, list[DroppedTrial]]
    """By recording."""
