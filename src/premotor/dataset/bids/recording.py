"""One recording, and the files that belong to it."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from premotor.core.job import session_label
from premotor.core.labels import NOT_APPLICABLE, same_label


@dataclass(frozen=True)
class Recording:
    """Paths are relative to the dataset's root."""

    signal: str
    companions: list[str] = field(default_factory=list)
    """The signal's other files: `.eeg`, `.vmrk`, `.fdt`."""
    sidecars: list[str] = field(default_factory=list)
    """Every `*_eeg.json` that applies, the most general first."""
    channels: str | None = None
    electrodes: str | None = None
    coordsystem: str | None = None
    events: str | None = None
    scans: str | None = None
    borrowed: list[str] = field(default_factory=list)
    """Those of its sidecars and companions that are named after another recording."""
    onsets_per_second: float = 1.0
    """1000 where the onsets of `events.tsv` are in milliseconds."""
    durations_per_second: float = 1.0
    renames: dict[str, str] = field(default_factory=dict)
    """Its own part of `cleaning.rename`."""
    is_scaled: bool = False
    """Whether `cleaning.scale` sees to the unit of its EEG, which is then left as the file's reader gives it."""
    onsets_from: str = "onset"
    trigger: dict[str, Any] = field(default_factory=dict)
    """Where there is no `events.tsv`: the keys that `events.trigger` sets, and as `named` the config's codes."""
    delay: float | dict[str, float] = 0.0
    """`events.delay`."""
    searched: bool = True
    """Whether its signal and status bits are searched for breaks, as `cleaning.breaks` says."""
    added_breaks: list[float] = field(default_factory=list)
    denied_breaks: list[float] = field(default_factory=list)
    """The user's decisions, in seconds."""

    @cached_property
    def name(self) -> str:
        return recording_name(PurePosixPath(self.signal).name)

    @cached_property
    def entities(self) -> dict[str, str]:
        return parse_entities(self.name)

    @property
    def participant(self) -> str:
        return f"sub-{self.entities['sub']}"

    @property
    def session(self) -> str:
        return self.entities.get("ses", NOT_APPLICABLE)

    @property
    def task(self) -> str:
        return self.entities.get("task", NOT_APPLICABLE)

    @property
    def session_label(self) -> str:
        return session_label(self.participant, self.session)

    @property
    def may_hold_trials(self) -> bool:
        """Whether its format can store trials in place of a continuous signal."""
        return self.signal.lower().endswith((".set", ".fif"))

    @property
    def how_to_exclude(self) -> str:
        return (
            f"Mend it, or leave it out in the config with  select: {{exclude: [{self.name}]}}  "
            f"(or [{self.participant}] for the whole participant)."
        )

    def without_events(self) -> "Recording":
        """For a job that must not run again when only the events, or the way to read them, have changed."""
        unread = replace(self, events=None, scans=None, onsets_from="onset", trigger={}, delay=0.0)
        return replace(unread, onsets_per_second=1, durations_per_second=1)

    def signal_files(self) -> list[str]:
        """Every file that is read to get the signal, its channels and their positions."""
        optional = [self.channels, self.electrodes, self.coordsystem]
        return [self.signal, *self.companions, *self.sidecars, *filter(None, optional)]

    def event_files(self) -> list[str]:
        return list(filter(None, [self.events, self.scans]))


def recording_name(file_name: str) -> str:
    """The parts of a split FIF file are one recording."""
    return re.sub(r"_split-\d+", "", file_name.rpartition("_")[0])


def parse_entities(name: str) -> dict[str, str]:
    return dict(part.split("-", 1) for part in name.split("_") if "-" in part)


def same_entity(key: str, first: str, second: str) -> bool:
    """A run is a number, so `run-1` is `run-01`; other entities are labels."""
    if key == "run":
        return same_label(*(re.sub(r"^0+(?=\d)", "", label) for label in (first, second)))
    return first == second


def has_entities(entities: dict[str, str], wanted: dict[str, str]) -> bool:
    return all(key in entities and same_entity(key, entities[key], label) for key, label in wanted.items())
