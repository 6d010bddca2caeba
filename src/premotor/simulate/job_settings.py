"""What the jobs that simulate a study are told."""

from dataclasses import dataclass

from premotor.core.job import JobSettings
from premotor.simulate.settings import SimulateSettings


@dataclass(frozen=True)
class SimulationSettings(JobSettings):
    simulate: SimulateSettings
    seed: int
