"""The simulated study's cap, sessions and runs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from premotor.core.job import session_label
from premotor.core.labels import Row, format_cell
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import Channel, Sidecars
from premotor.io.arrays import Array, seeded
from premotor.simulate.settings import SimulateSettings

EEG = (
    *("Fp1", "Fp2", "AF3", "AF4", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6", "T7", "C3", "Cz"),
    *("C4", "T8", "CP5", "CP1", "CP2", "CP6", "P7", "P3", "Pz", "P4", "P8", "PO3", "PO4", "O1", "Oz", "O2"),
)
EMG = "TA"
REFERENCE = ("TP9", "TP10")
MAINS = 50.0
SESSIONS = ("pre", "post")
GROUPS = ("control", "treated")
SIDES = ("left", "right")
PARTICIPANTS_TABLE = "participants.tsv"
_RUNS: dict[str, list[int | None]] = {"open": [1, 2], "closed": [1, 2]}

# In seconds.
LEAD_IN = 5.0
BETWEEN_CUES = (7.6, 8.4)
MOVEMENT = 3.5
RESPONSE_TIME = (0.15, 0.35)
BETWEEN_BLINKS = (2.0, 7.0)


@dataclass(frozen=True)
class SimulatedRun:
    """One recording's files and timetable."""

    settings: SimulateSettings
    seed: int
    participant: str
    session: str
    task: str
    number: int | None = None

    @property
    def name(self) -> str:
        run = f"_run-{self.number}" if self.number else ""
        return f"{session_label(self.participant, self.session)}_task-{self.task}{run}"

    def rng(self, purpose: str) -> np.random.Generator:
        return seeded(self.seed, self.name, purpose)

    @cached_property
    def sides(self) -> Array:
        return self.rng("sides").permutation(SIDES * self.settings.trials if self.task == "step" else ())

    @cached_property
    def cues(self) -> Array:
        gaps = self.rng("cues").uniform(*BETWEEN_CUES, len(self.sides))
        return self._on_samples(LEAD_IN + np.cumsum(gaps) - gaps)

    @cached_property
    def response_times(self) -> Array:
        return self._on_samples(self.rng("responses").uniform(*RESPONSE_TIME, len(self.sides)))

    @cached_property
    def duration(self) -> float:
        return float(np.ceil(self.cues[-1] + BETWEEN_CUES[1]) if len(self.cues) else self.settings.rest_seconds)

    @cached_property
    def blinks(self) -> Array:
        if self.task == "closed" or not self.settings.blink_uv:
            return np.empty(0)
        times = np.cumsum(self.rng("blinks").uniform(*BETWEEN_BLINKS, int(self.duration)))
        return self._on_samples(times[times < self.duration - 1])

    @property
    def times(self) -> Array:
        return np.arange(round(self.duration * self.settings.sfreq)) / self.settings.sfreq

    @property
    def events(self) -> list[Row]:
        rows = [(cue, MOVEMENT, *trial) for cue, *trial in zip(self.cues, self.sides, self.response_times, strict=True)]
        rows += [(blink, 0.0, "blink", None) for blink in self.blinks]
        columns = ("onset", "duration", "trial_type", "response_time")
        return [dict(zip(columns, map(format_cell, row), strict=True)) for row in sorted(rows, key=lambda row: row[0])]

    @property
    def recording(self) -> Recording:
        stem = f"{self.participant}/ses-{self.session}/eeg/{self.name}"
        return Recording(
            signal=f"{stem}_eeg.vhdr",
            companions=[f"{stem}_eeg.eeg", f"{stem}_eeg.vmrk"],
            sidecars=[f"{stem}_eeg.json"],
            channels=f"{stem}_channels.tsv",
            events=f"{stem}_events.tsv",
        )

    @property
    def sidecars(self) -> Sidecars:
        channels = [*map(Channel, EEG), Channel(EMG, "emg")]
        sfreq, reference = float(self.settings.sfreq), ", ".join(REFERENCE)
        return Sidecars(sfreq, self.duration, MAINS, reference, "continuous", eeg_count=len(EEG), channels=channels)

    def _on_samples(self, times: Array) -> Array:
        return np.rint(times * self.settings.sfreq) / self.settings.sfreq


def participant_ids(settings: SimulateSettings) -> list[str]:
    return [f"sub-{number:02}" for number in range(1, settings.participants + 1)]


def group_of(participant: str) -> str:
    return GROUPS[(int(participant.removeprefix("sub-")) - 1) % len(GROUPS)]


def sessions_table(participant: str) -> str:
    return f"{participant}/{participant}_sessions.tsv"


def runs_of(settings: SimulateSettings, seed: int, participant: str) -> list[SimulatedRun]:
    """In the order in which the index finds them on disk."""
    return [
        SimulatedRun(settings, seed, participant, session, task, number)
        for session in sorted(SESSIONS)
        for task in sorted(set(settings.tasks))
        for number in _RUNS.get(task, [None])
    ]
