"""What a recording's sidecars say about its signal."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from premotor.core.channels import find_channel, match_channels, standard_names, type_by_name
from premotor.core.errors import PremotorError, listing
from premotor.core.labels import NOT_APPLICABLE, to_number
from premotor.core.text import MEGABYTE, MOST_NESTING, read_json, too_deep
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.renaming import Renames, renamed, renamed_rows, type_after
from premotor.io.tables import MOST_INPUT_BYTES, read_table

MOST_SIDECAR_BYTES = 10 * MEGABYTE

_TYPES = {
    "": "eeg",
    "na": "eeg",
    "eeg": "eeg",
    "eog": "eog",
    "heog": "eog",
    "veog": "eog",
    "emg": "emg",
    "ecg": "ecg",
    "ekg": "ecg",
    "trig": "stim",
    "trigger": "stim",
    "stim": "stim",
}


@dataclass(frozen=True)
class Channel:
    name: str
    type: str = "eeg"
    marked_bad: bool = False
    unit: str = field(default="", compare=False)


@dataclass(frozen=True)
class Sidecars:
    """None, or no channels, where the sidecars are silent."""

    sfreq: float | None = None
    duration: float | None = None
    line_frequency: float | None = None
    reference: str = ""
    recording_type: str = ""
    """`continuous`, `discontinuous` or `epoched`."""
    epoch_length: float | None = None
    eeg_count: float | None = None
    channels: list[Channel] = field(default_factory=list)

    @cached_property
    def eeg_names(self) -> list[str]:
        return [c.name for c in self.channels if c.type == "eeg" and not type_by_name(c.name)]


def read_sidecar(path: Path) -> dict[str, Any]:
    """A JSON sidecar, with its keys in lower case."""
    content = read_json(path, MOST_SIDECAR_BYTES)
    level: list[Any] = [content]
    for _ in range(MOST_NESTING):
        inner = (value for outer in level for value in (outer.values() if isinstance(outer, dict) else outer))
        level = [value for value in inner if isinstance(value, dict | list)]
    if level:
        raise too_deep(path)
    return {key.strip().lower(): value for key, value in content.items()}


def read_sidecars(root: Path, recording: Recording) -> Sidecars:
    merged = {
        key: (value, root / path) for path in recording.sidecars for key, value in read_sidecar(root / path).items()
    }

    def number(key: str) -> float | None:
        value, path = merged.get(key.lower(), (None, None))
        text = re.sub(r"\s*(hz|s)$", "", str(value).strip().lower())
        # The signal file tells its own rate and length, but a mains frequency that is lost would leave the hum in.
        if (
            key == "PowerLineFrequency"
            and to_number(text) is None
            and text not in ("none", "nan", "na", "n/a", "", "[]")
        ):
            raise PremotorError(f'{path} gives {key} as "{value}". Write a number, or "n/a".')
        return max(to_number(text) or 0, 0) or None

    kind, duration = _keyword(str(merged.get("recordingtype", [""])[0])), number("RecordingDuration")
    # EEGLAB's exporter gives one trial's length as the recording's.
    if kind == "epoched" and duration and duration < 1.5 * (number("EpochLength") or 0):
        duration = None
    channels = _read_channels(root / recording.channels) if recording.channels else []
    return Sidecars(
        sfreq=number("SamplingFrequency"),
        duration=duration,
        line_frequency=number("PowerLineFrequency"),
        reference=str(merged.get("eegreference", [""])[0]),
        recording_type=kind,
        epoch_length=number("EpochLength"),
        eeg_count=number("EEGChannelCount"),
        channels=with_new_names(channels, recording.renames, is_table=True),
    )


def with_new_names(channels: list[Channel], renames: Renames, is_table: bool = False) -> list[Channel]:
    if not renames:
        return channels
    names = standard_names((renamed_rows if is_table else renamed)([channel.name for channel in channels], renames))
    return [
        replace(channel, name=name, type=type_after(channel.name, name, channel.type))
        for channel, name in zip(channels, names, strict=True)
    ]


def listed_channels(root: Path, recording: Recording, sidecars: Sidecars, names: list[str]) -> dict[str, Channel]:
    """The row of `channels.tsv` for each of the signal file's channels that has one, by their new names."""
    rows = {channel.name: channel for channel in sidecars.channels}
    pairs = match_channels(names, rows)
    unlisted = [name for name in names if name not in pairs and not type_by_name(name)]
    absent = [name for name in rows if name not in pairs.values()]
    for label in absent:
        if len(numbered := numbered_copies(label, unlisted)) > 1:
            raise PremotorError(
                f"{root / str(recording.channels)} lists {label} once, but {Path(recording.signal).name} repeats "
                f"that label. {about_repeats(label, numbered)}"
            )
    if unlisted and absent:
        raise PremotorError(
            f"{root / str(recording.channels)} does not name the channels of {Path(recording.signal).name}.\n"
            f"Only the table has: {listing(absent)}.\nOnly the recording has: {listing(unlisted)}.\n"
            "Give the table the recording's names."
        )
    return {name: rows[listed] for name, listed in pairs.items()}


def numbered_copies(label: str, names: list[str]) -> list[str]:
    """The names that MNE has made of a label that its file repeats."""
    return [name for name in names if (match := re.fullmatch(r"(.*)-\d+", name)) and find_channel(match[1], [label])]


def about_repeats(label: str, names: list[str]) -> str:
    keys = f"rename: {{{names[0]}: {label}}}, channel_types: {{{names[1]}: misc}}"
    return (
        f"Its channels of that label are called {listing(names)}, in the file's order. List them so in channels.tsv, "
        f"each with its type. Or, to give one its name back, set  cleaning: {{{keys}}}."
    )


def _read_channels(path: Path) -> list[Channel]:
    rows = read_table(path, ["name"], MOST_INPUT_BYTES).rows
    names = standard_names([row["name"] for row in rows])
    if repeated := [name for name, count in Counter(names).items() if count > 1 and name != NOT_APPLICABLE]:
        raise PremotorError(
            f"{path} lists {listing(repeated)} twice. Give each channel one row. If the signal file repeats the label "
            f"too, its channels are called {repeated[0]}-0, {repeated[0]}-1 and so on, in its order: list them so."
        )
    return [
        Channel(
            name,
            _TYPES.get(_keyword(row.get("type", "")), "misc"),
            _keyword(row.get("status", "")) == "bad",
            row.get("units", row.get("unit", "")),
        )
        for name, row in zip(names, rows, strict=True)
        if name != NOT_APPLICABLE
    ]


def _keyword(cell: str) -> str:
    """Its letters alone, so that `'EEG'` and `eeg.` are one word."""
    return re.sub("[^a-z]", "", unicodedata.normalize("NFKC", cell).lower())
