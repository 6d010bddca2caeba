"""What the jobs that simulate a study are told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings
from premotor.simulate.settings import SimulateSettings


@dataclass(frozen=True)
class SimulationSettings(JobSettings):
    simulate: SimulateSettings
    seed: int


def sessions_output(participant: str) -> str:
    """The name of the output that is their sessions.tsv."""
    return f"sessions_{participant.removeprefix('sub-')}"
