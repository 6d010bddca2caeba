"""What is known of a dataset before any signal is read."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from premotor.core.channels import standard_names
from premotor.core.errors import PremotorError
from premotor.core.labels import Row
from premotor.dataset.bids.headers import Header, read_header
from premotor.dataset.bids.progress import progress
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.renaming import Rename, renamed, renames_of
from premotor.dataset.bids.selection import is_named
from premotor.dataset.bids.settings import EventSettings
from premotor.dataset.bids.sidecars import Channel, Sidecars, listed_channels, read_sidecars, with_new_names
from premotor.dataset.events.delay import delayed
from premotor.dataset.events.sample_column import Witness
from premotor.dataset.events.tables import acquired, entity_columns, read_events, recording_columns


@dataclass(frozen=True)
class Described:
    recording: Recording
    sidecars: Sidecars
    """With the signal file's own rate, and its channels where no table lists them."""
    events: list[Row] | None
    """At the times of their markers, without `events.delay`."""
    columns: Row
    fault: str | None = None
    """Why its sidecars cannot be read. Its jobs will fail on that, and no one else's."""
    damage: str | None = None
    """Likewise, what is wrong with its signal files."""
    header: Header = field(default_factory=Header, compare=False)
    recorded_names: list[str] = field(default_factory=list, compare=False)
    """The channels' names before `cleaning.rename`. Those of `sidecars` and `header` are the new ones."""
    witness: Witness | None = field(default=None, compare=False)
    """The two columns of times as they are written, where the samples have replaced the onsets in `events`."""

    @property
    def duration(self) -> float | None:
        return self.header.duration or self.sidecars.duration

    @property
    def delayed_events(self) -> list[Row]:
        return delayed(self.events or [], self.recording)


@dataclass(frozen=True)
class Dataset:
    """The selected recordings."""

    root: Path
    described: list[Described]
    participants_table: str | None = None
    sessions_tables: list[str] = field(default_factory=list)
    excluded: list[Recording] = field(default_factory=list)
    planned_participants: list[Row] | None = field(default=None, compare=False)
    """The rows of a `participants.tsv` that is simulated, and so may not exist yet."""
    planned_sessions: dict[str, list[Row]] = field(default_factory=dict, compare=False)
    """Likewise each participant's `sessions.tsv`."""

    @cached_property
    def sessions(self) -> dict[str, list[Described]]:
        by_label: dict[str, list[Described]] = {}
        for described in self.described:
            by_label.setdefault(described.recording.session_label, []).append(described)
        return by_label

    @cached_property
    def tasks(self) -> dict[str, list[Described]]:
        by_task: dict[str, list[Described]] = {}
        for described in self.described:
            by_task.setdefault(described.recording.task, []).append(described)
        return by_task

    @cached_property
    def eeg_names(self) -> list[str]:
        """Every EEG channel that anyone has; empty if some recording does not list its channels."""
        broken = [not run.sidecars.channels and (run.fault or run.damage) for run in self.described]
        lists = [run.sidecars.eeg_names for run, skip in zip(self.described, broken, strict=True) if not skip]
        return list(dict.fromkeys(name for names in lists for name in names)) if all(lists) else []

    @cached_property
    def rates(self) -> list[float]:
        return sorted({described.sidecars.sfreq for described in self.described if described.sidecars.sfreq})


def describe_dataset(
    root: Path, recordings: list[Recording], excluded: list[Recording], units: EventSettings | None = None
) -> Dataset:
    described = [_describe(root, one, units or EventSettings()) for one in progress(recordings, "Reading sidecars")]
    participants = dict.fromkeys(recording.participant for recording in recordings)
    sessions_tables = [f"{participant}/{participant}_sessions.tsv" for participant in participants]
    return Dataset(
        root=root,
        described=_in_order_of_time(described),
        participants_table="participants.tsv" if os.path.lexists(root / "participants.tsv") else None,
        sessions_tables=[path for path in sessions_tables if (root / path).exists()],
        excluded=excluded,
    )


def with_embedded_events(root: Path, run: Described) -> Described:
    """Fill in the events of a recording that has no `events.tsv`, which takes opening its signal."""
    if run.events is not None or run.fault or run.damage:
        return run
    from premotor.dataset.events.embedded import events_inside  # MNE takes most of a second to import.

    try:
        return replace(run, events=events_inside(root, run.recording, run.sidecars))
    except PremotorError as error:
        return replace(run, damage=str(error))


def with_delay(dataset: Dataset, delay: float | dict[str, float]) -> Dataset:
    """Each recording carries the delay to the jobs that read its events."""
    described = [replace(run, recording=replace(run.recording, delay=delay)) for run in dataset.described]
    return replace(dataset, described=described)


def with_renames(run: Described, rename: Rename) -> Described:
    """For a recording that is described without being read, as a simulated one is."""
    renames, channels = renames_of(run.recording, rename), run.sidecars.channels
    return replace(
        run,
        recording=replace(run.recording, renames=renames),
        sidecars=replace(run.sidecars, channels=with_new_names(channels, renames)),
        recorded_names=[channel.name for channel in channels],
    )


def _in_order_of_time(runs: list[Described]) -> list[Described]:
    """Within each session whose recordings all have an `acq_time`. The others stay in the order of their names."""
    sessions: dict[str, list[Described]] = {}
    for run in runs:
        sessions.setdefault(run.recording.session_label, []).append(run)
    ordered = []
    for session in sessions.values():
        times = [time for run in session if (time := acquired(run.columns))]
        places = sorted(range(len(session)), key=times.__getitem__ if len(times) == len(session) else None)
        ordered += [session[place] for place in places]
    return ordered


def _describe(root: Path, recording: Recording, units: EventSettings) -> Described:
    faults: list[str] = []
    damage: list[str] = []
    sidecars, header, events, columns = Sidecars(), Header(), None, entity_columns(recording)
    with _noting(faults):
        sidecars = read_sidecars(root, recording)
    with _noting(damage):
        header = read_header(root / recording.signal, [root / path for path in recording.companions])
        if not header.sfreq and _needs_opening(recording, sidecars, units):
            header = _opened_header(root, recording)
        listed_channels(root, recording, sidecars, renamed(header.names, recording.renames))
    recorded, header = header.names, replace(header, names=renamed(header.names, recording.renames))
    # A BrainVision header gives its rate as a rounded interval.
    sfreq = float(f"{header.sfreq:.7g}") if header.sfreq else sidecars.sfreq
    channels = sidecars.channels or with_new_names(list(map(Channel, standard_names(recorded))), recording.renames)
    sidecars = replace(sidecars, sfreq=sfreq, channels=channels)
    onsets, durations = units.per_second(sfreq)
    recording = replace(recording, onsets_per_second=onsets, durations_per_second=durations)
    if recording.events:
        recording = replace(recording, onsets_from=_time_column(recording, units), trigger={})
    with _noting(faults):
        events = read_events(root, recording, header)
    written = None
    if events and sfreq and recording.onsets_from == "sample":
        written = Witness.of(read_events(root, replace(recording, onsets_from="onset"), header) or [], header, sfreq)
    # A FIF file's `sample` column may count from the start of the acquisition, which only the file can tell.
    is_closed_fif = recording.signal.endswith(".fif") and not header.sfreq and not damage
    if is_closed_fif and sfreq and (witness := Witness.of(events or [], header, sfreq)) and not witness.agrees:
        with _noting(damage):
            header = _opened_header(root, recording)
    with _noting(faults):
        columns = recording_columns(root, recording)
    fault, damaged = ("\n".join(causes) or None for causes in (faults, damage))
    return Described(recording, sidecars, events, columns, fault, damaged, header, recorded, written)


def _time_column(recording: Recording, units: EventSettings) -> str:
    """The one for all, or that of the entry which names this recording most closely."""
    if isinstance(given := units.onsets_from, str):
        return given
    entries = sorted((entry for entry in given if is_named(recording, entry)), key=len)
    return given[entries[-1]] if entries else given.get("others", "onset")


def _opened_header(root: Path, recording: Recording) -> Header:
    from premotor.dataset.reading.signals import header_by_mne  # MNE takes most of a second to import.

    return header_by_mne(root, recording)


def _needs_opening(recording: Recording, sidecars: Sidecars, units: EventSettings) -> bool:
    """FIF, EEGLAB and GDF are slow to open, so their sidecars are believed where nothing hangs on the header."""
    is_asked = recording.renames or "channel" in recording.trigger or _time_column(recording, units) == "sample"
    return bool(is_asked or not sidecars.sfreq or sidecars.recording_type == "epoched")


@contextmanager
def _noting(faults: list[str]) -> Iterator[None]:
    try:
        yield
    except PremotorError as error:
        faults.append(str(error))
