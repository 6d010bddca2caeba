"""What a job asks a cluster for, from the size of the recordings behind it."""

import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from premotor.dataset.survey.overview import Described
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP, Step, Unit

# Python with the libraries loaded, and what is held whatever the input.
BASE_MB = 1000
BASE_MINUTES = 5
# Per megabyte of a session's signal in double precision; docs/benchmarks.md has the measured peaks.
COPIES = {"cleaning": 5.0, "epochs": 4.0, "analyses": 6.0, "onsets": 4.0}
MINUTES_PER_MB = 0.02
# Group jobs hold a small summary of each session, and some resample them thousands of times.
GROUP_MB_PER_SESSION = 10
GROUP_MINUTES_PER_SESSION = 0.25
_BYTES_PER_STORED_SAMPLE = 2


class Needs:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def memory_mb(self, step: Step, unit: Unit) -> int:
        if unit == GROUP:
            return 2 * BASE_MB + GROUP_MB_PER_SESSION * len(self._plan.sessions)
        return math.ceil(BASE_MB + COPIES.get(step.stage, 1.0) * self._signal_mb[unit])

    def minutes(self, step: Step, unit: Unit) -> int:
        if unit == GROUP:
            return math.ceil(BASE_MINUTES + GROUP_MINUTES_PER_SESSION * len(self._plan.sessions))
        return math.ceil(BASE_MINUTES + MINUTES_PER_MB * self._signal_mb[unit])

    @cached_property
    def _signal_mb(self) -> Mapping[Unit, float]:
        sizes: defaultdict[Unit, float] = defaultdict(float)
        for unit, runs in self._plan.sessions.items():
            size = sum(_signal_bytes(self._plan.bids_root, run) for run in runs) / 1e6
            for whole in {unit, Unit(unit.participant)}:
                sizes[whole] += size
        return sizes


def _signal_bytes(root: Path, run: Described) -> float:
    """The larger of what the sidecars and the files' sizes imply, as either may be missing or wrong."""
    sidecars = run.sidecars
    samples = len(sidecars.channels) * (sidecars.sfreq or 0) * (sidecars.duration or 0)
    with suppress(OSError):
        stored = sum((root / name).stat().st_size for name in [run.recording.signal, *run.recording.companions])
        samples = max(samples, stored / _BYTES_PER_STORED_SAMPLE)
    return 8 * samples
