"""What the job that finds a session's movements is told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings
from premotor.dataset.continuity.stimulation_settings import Stimulation
from premotor.onsets.definitions.overrules import Overrule
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.signals.sources import Source


@dataclass(frozen=True)
class DetectionSettings(JobSettings):
    onsets: OnsetSettings
    sources: list[Source]
    rest: list[Source]
    """The recordings to search, and those at rest."""
    overrules: list[Overrule]
    stimulation: Stimulation | None = None
