"""The simulated study's cap, sessions and runs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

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
# The same for the task `press`. The first two ranges are over people, and the third over one person's trials.
OTHER_HAND_TIME, PARETIC_SLOWING, TRIAL_SPREAD = (0.9, 1.1), (0.25, 0.35), (-0.2, 0.2)
BETWEEN_PRESS_CUES = (4.0, 4.6)
SCREEN_LAG = 0.055
# Of each hand's cues.
WRONG_SHARE, MISSED_SHARE = 1 / 4, 1 / 12


@dataclass(frozen=True)
class SimulatedRun:
    """One recording's files and timetable."""

    settings: SimulateSettings
    seed: int
    participant: str
    session: str
    task: str
    number: int | None = None

    between_cues: ClassVar = BETWEEN_CUES
    muscles: ClassVar[tuple[str, ...]] = (EMG,)

    @property
    def name(self) -> str:
        run = f"_run-{self.number}" if self.number else ""
        return f"{session_label(self.participant, self.session)}_task-{self.task}{run}"

    def rng(self, purpose: str) -> np.random.Generator:
        return seeded(self.seed, self.name, purpose)

    @cached_property
    def sides(self) -> Array:
        return self.rng("sides").permutation(SIDES * self.settings.trials if self.task in ("step", "press") else ())

    @cached_property
    def cues(self) -> Array:
        gaps = self.rng("cues").uniform(*self.between_cues, len(self.sides))
        return self._on_samples(LEAD_IN + np.cumsum(gaps) - gaps)

    @cached_property
    def response_times(self) -> Array:
        return self._on_samples(self.rng("responses").uniform(*RESPONSE_TIME, len(self.sides)))

    def movements(self, side: str) -> Array:
        """The times to which the rhythms' changes are tied."""
        return self.cues[self.sides == side]

    @cached_property
    def duration(self) -> float:
        return float(np.ceil(self.cues[-1] + self.between_cues[1]) if len(self.cues) else self.settings.rest_seconds)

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
        return _in_order(rows, "trial_type", "response_time")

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
        channels = [*map(Channel, EEG), *(Channel(muscle, "emg") for muscle in self.muscles)]
        sfreq, reference = float(self.settings.sfreq), ", ".join(REFERENCE)
        return Sidecars(sfreq, self.duration, MAINS, reference, "continuous", eeg_count=len(EEG), channels=channels)

    def _on_samples(self, times: Array) -> Array:
        return np.rint(times * self.settings.sfreq) / self.settings.sfreq


@dataclass(frozen=True)
class PressRun(SimulatedRun):
    """A cue names a hand, which presses the right button, a wrong one or none. `cues` are the markers' times."""

    between_cues: ClassVar = BETWEEN_PRESS_CUES
    muscles: ClassVar[tuple[str, ...]] = ()

    @property
    def screens(self) -> Array:
        """When each cue is seen."""
        return self.cues + SCREEN_LAG

    @cached_property
    def answers(self) -> Array:
        trials, rng = self.settings.trials, self.rng("answers")
        own = ["wrong"] * round(WRONG_SHARE * trials) + ["missed"] * round(MISSED_SHARE * trials)
        answers = np.empty(len(self.sides), dtype=object)
        for side in SIDES:
            answers[self.sides == side] = rng.permutation(own + ["right"] * (trials - len(own)))
        return answers

    @cached_property
    def mean_response_times(self) -> dict[str, float]:
        """By hand, from the screen. They are the same in both sessions."""
        person = seeded(self.seed, self.participant, "responses")
        other, slowing = person.uniform(*OTHER_HAND_TIME), person.uniform(*PARETIC_SLOWING)
        return {side: other + slowing * (side != lesion_of(self.participant)) for side in SIDES}

    @cached_property
    def presses(self) -> Array:
        """NaN for a missed cue."""
        means = np.array([self.mean_response_times[side] for side in self.sides])
        times = self._on_samples(self.screens + means + self.rng("responses").uniform(*TRIAL_SPREAD, len(means)))
        return np.where(self.answers == "missed", np.nan, times)

    def answered(self, side: str) -> Array:
        return (self.sides == side) & (self.answers != "missed")

    def movements(self, side: str) -> Array:
        return self.presses[self.answered(side)]

    @property
    def events(self) -> list[Row]:
        rows: list[tuple[Any, ...]] = [(blink, 0.0, "blink", None, None) for blink in self.blinks]
        for cue, press, hand, answer in zip(self.cues, self.presses, self.sides, self.answers, strict=True):
            rows.append((cue, 0.0, "cue", hand, None))
            if answer != "missed":
                rows.append((press, 0.0, "press", hand, int(answer == "right")))
        return _in_order(rows, "trial_type", "hand", "correct")


def _in_order(events: list[tuple[Any, ...]], *further_columns: str) -> list[Row]:
    columns = ("onset", "duration", *further_columns)
    return [dict(zip(columns, map(format_cell, row), strict=True)) for row in sorted(events, key=lambda row: row[0])]


def participant_ids(settings: SimulateSettings) -> list[str]:
    return [f"sub-{number:02}" for number in range(1, settings.participants + 1)]


def _number(participant: str) -> int:
    return int(participant.removeprefix("sub-"))


def group_of(participant: str) -> str:
    return GROUPS[(_number(participant) - 1) % len(GROUPS)]


def lesion_of(participant: str) -> str:
    """The hemisphere, so the opposite hand is the paretic one. The sides take turns within each group."""
    return SIDES[(_number(participant) - 1) // len(GROUPS) % len(SIDES)]


def sessions_of(settings: SimulateSettings, participant: str) -> tuple[str, ...]:
    """In the stroke trial, numbers 3, 10, 17 and so on drop out, which takes from each group in turn."""
    return SESSIONS[:1] if settings.design == "stroke" and _number(participant) % 7 == 3 else SESSIONS


def sessions_table(participant: str) -> str:
    return f"{participant}/{participant}_sessions.tsv"


def runs_of(settings: SimulateSettings, seed: int, participant: str, session: str) -> list[SimulatedRun]:
    """In the order in which the index finds them on disk."""
    if settings.design == "stroke":
        return [PressRun(settings, seed, participant, session, "press")]
    return [
        SimulatedRun(settings, seed, participant, session, task, number)
        for task in sorted(set(settings.tasks))
        for number in _RUNS.get(task, [None])
    ]
