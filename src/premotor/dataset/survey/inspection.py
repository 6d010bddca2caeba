"""Opening every signal file as its jobs will. That is for `premotor check`, as it is too slow for every run."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import mne

from premotor.core.errors import PremotorError, listing
from premotor.core.findings import Findings
from premotor.core.labels import NO_NUMBER
from premotor.core.settings import Problem
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import Channel, read_sidecars
from premotor.dataset.events.embedded import embedded_events, own_events
from premotor.dataset.events.tables import acquired, read_events
from premotor.dataset.reading.amplitude import SECONDS_JUDGED, check_amplitude, scale_of
from premotor.dataset.reading.identity import identity_in
from premotor.dataset.reading.mismatches import events_mismatch
from premotor.dataset.reading.signals import channels_of_type, header_by_mne, open_signal, read_channels
from premotor.dataset.survey.copies import find_copies, sketch
from premotor.dataset.survey.overview import Described
from premotor.io.arrays import Array
from premotor.io.tables import find_column

_MOST_NAMED_APART = 3


@dataclass
class Inspected:
    run: Described
    """With what only the signal file tells: its damage, its length and channels, and its events."""
    said: list[tuple[str, str]] = field(default_factory=list)
    """Warnings, each with its kind."""
    identity: str = ""
    sketch: Array | None = None


def inspect(root: Path, run: Described, types: Mapping[str, str], scale: float | Mapping[str, float]) -> Inspected:
    seen = Inspected(run, identity=identity_in(root / run.recording.signal).told)
    if run.fault or run.damage:
        return seen
    found, recording = Findings(), run.recording
    try:
        raw = open_signal(root, recording, read_sidecars(root, recording), types, found, preload=False)
        seen.identity = seen.identity or _identity(root, recording, raw)
        seen.run = _completed(root, run, raw)
        _read_as_a_job_would(root, recording, raw, scale_of(recording, scale), seen)
        seen.sketch = sketch(raw)
        if seen.run.events is None:
            seen.run = replace(seen.run, events=own_events(raw, recording, found))
        elif fault := events_mismatch(seen.run.events, _own_events(raw), raw.n_times / raw.info["sfreq"]):
            seen.said.append(("events", f"{recording.events} {fault} Is it the table of another run?"))
    except PremotorError as error:
        seen.run = replace(seen.run, damage=str(error))
    seen.said += [(fault["measure"], fault["detail"]) for fault in found.faults]
    return seen


def inspection_problems(inspected: list[Inspected]) -> Iterator[Problem]:
    """Warnings all. Many recordings with one kind of fault are named together."""
    messages = [*_faults(inspected), *_copies(inspected), *_identities(inspected), *_unread_times(inspected)]
    return (Problem("bids_root", message, fatal=False) for message in messages)


def _completed(root: Path, run: Described, raw: mne.io.BaseRaw) -> Described:
    if run.header.sfreq:
        return run
    header = replace(header_by_mne(root, run.recording), names=raw.ch_names)
    channels = run.sidecars.channels or list(map(Channel, raw.ch_names, raw.get_channel_types()))
    sidecars = replace(run.sidecars, sfreq=header.sfreq, channels=channels)
    return replace(run, header=header, sidecars=sidecars, events=read_events(root, run.recording, header))


def _read_as_a_job_would(root: Path, recording: Recording, raw: mne.io.BaseRaw, scale: float, seen: Inspected) -> None:
    """The end, which a truncated file lacks, and the start, which shows a wrong unit."""
    sfreq = raw.info["sfreq"]
    if not (eeg := channels_of_type(raw, "eeg")):
        raise PremotorError(f"{root / recording.signal} has no EEG channel among {listing(raw.ch_names)}.")
    read_channels(raw, eeg, start=raw.n_times - 1)
    notes: list[str] = []
    start = scale * read_channels(raw, eeg, stop=min(round(SECONDS_JUDGED * sfreq), raw.n_times))
    check_amplitude(root, recording, start, sfreq, scale, notes)
    seen.said += [("amplitude", note) for note in notes]


def _own_events(raw: mne.io.BaseRaw) -> list[dict[str, str]]:
    """No job reads the triggers of a recording that has a table, so they cannot fail it."""
    with suppress(PremotorError):
        return own_events(raw)
    return embedded_events(raw)


def _identity(root: Path, recording: Recording, raw: mne.io.BaseRaw) -> str:
    """Of the formats that keep it beyond their first bytes. The opened signal has forgotten a FIF file's."""
    path = root / recording.signal
    return identity_in(
        path, mne.io.read_info(path, verbose="error") if path.suffix.lower() == ".fif" else raw.info
    ).told


def _faults(inspected: list[Inspected]) -> Iterator[str]:
    alike: dict[str, dict[str, list[str]]] = {}
    for seen in inspected:
        for kind, text in seen.said:
            alike.setdefault(kind, {}).setdefault(seen.run.recording.name, []).append(text)
    for by_recording in alike.values():
        texts = [" ".join(own) for own in by_recording.values()]
        if len(texts) <= _MOST_NAMED_APART:
            yield from texts
        else:
            yield f"{texts[0]}\nThe like holds for {listing(list(by_recording)[1:])}."


def _copies(inspected: list[Inspected]) -> Iterator[str]:
    sketches = {seen.run.recording.name: seen.sketch for seen in inspected if seen.sketch is not None}
    for names in find_copies(sketches):
        yield (
            f"{listing(names)} hold the same signal, so one recording seems to be filed {len(names)} times. "
            "Find out whose it is, and leave the others out with  select: {exclude: [...]}."
        )


def _identities(inspected: list[Inspected]) -> Iterator[str]:
    for told in dict.fromkeys(seen.identity for seen in inspected if seen.identity):
        files = listing(Path(seen.run.recording.signal).name for seen in inspected if seen.identity == told)
        yield (
            f"a patient's {told} seem{'' if ' and ' in told else 's'} to stand in the header of {files}. "
            "premotor copies that into no result. Anonymise these files before you share the dataset."
        )


def _unread_times(inspected: list[Inspected]) -> Iterator[str]:
    unread = []
    for run in (seen.run for seen in inspected):
        column = find_column("acq_time", run.columns)
        if column and run.columns[column].lower() not in NO_NUMBER and not acquired(run.columns):
            unread.append(str(run.recording.scans))
    if unread:
        yield (
            f"acq_time in {listing(dict.fromkeys(unread))} is not written as 2024-03-01T14:05:00, "
            "so those sessions' recordings are taken in the order of their names."
        )
