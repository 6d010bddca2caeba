"""Reading what a proposal needs: the sound recordings, their events in seconds, and a look at their signal."""

import os
import statistics
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from premotor.cli.proposal.people import People, read_people
from premotor.cli.proposal.visits import Sessions, order_sessions
from premotor.core.errors import PremotorError
from premotor.core.findings import Findings
from premotor.core.labels import Row, to_number
from premotor.dataset.bids.index import find_recordings, inherited_files
from premotor.dataset.bids.progress import progress
from premotor.dataset.bids.settings import EventSettings, TimeUnit
from premotor.dataset.bids.sidecars import read_sidecar
from premotor.dataset.reading.amplitude import SECONDS_JUDGED, mending_factor, typical_change
from premotor.dataset.reading.signals import open_signal, read_channels
from premotor.dataset.survey.event_checks import witness_of
from premotor.dataset.survey.overview import Dataset, Described, describe_dataset, with_embedded_events
from premotor.epochs.choosing.units import wrong_unit
from premotor.io.tables import MOST_INPUT_BYTES, read_table

# The recordings of each task whose triggers are read, so that a large dataset is surveyed in seconds.
MOST_SIGNALS_OPENED = 20


@dataclass(frozen=True)
class Survey:
    dataset: Dataset
    units: EventSettings
    left_out: dict[str, str]
    """Why each recording that cannot be used is left out."""
    scale: float
    people: People
    sessions: Sessions
    unread: list[str]
    """What is wrong with each file that could not be read, and that costs no recording its place."""
    has_tables: bool
    """Whether the tables of participants and sessions can be read, which every test needs."""

    @property
    def has_signals(self) -> bool:
        return not all(run.damage for run in self.dataset.described)


def survey_dataset(root: Path) -> Survey:
    runs = describe_dataset(root, find_recordings(root), []).described
    runs = _with_a_sample_of_embedded_events(root, [_tried(root, run) for run in progress(runs, "Opening recordings")])
    left_out = _unusable(runs)
    runs = [run for run in runs if run.recording.name not in left_out]
    units, misfits = _event_units(root, runs)
    left_out |= {
        run.recording.name: f"{root / str(run.recording.events)} has its onsets in another unit than the others."
        for run in misfits
    }
    runs = [run for run in runs if run.recording.name not in left_out]
    dataset = _in_units(root, runs, units)
    if _onsets_are_rounded(dataset.described):
        units = units.model_copy(update={"onsets_from": "sample"})
        dataset = _in_units(root, runs, units)
    unread = [run.damage for run in runs if run.damage] + _unread_descriptions(dataset)
    people, session_rows, faults = _tables(dataset, unread)
    sessions = order_sessions(dataset, session_rows)
    return Survey(dataset, units, left_out, _scale(dataset), people, sessions, faults + unread, not faults)


def _tried(root: Path, run: Described) -> Described:
    """The headers of EDF, BDF and BrainVision files have told of any damage. Others show it only when they are read."""
    if run.fault or run.damage or run.recording.signal.lower().endswith((".edf", ".bdf", ".vhdr")):
        return run
    try:
        raw = open_signal(root, run.recording, run.sidecars, {}, Findings(), preload=False)
        read_channels(raw, raw.ch_names[:1], start=raw.n_times - 1)
    except PremotorError as error:
        return replace(run, damage=str(error))
    return run


def _unusable(runs: list[Described]) -> dict[str, str]:
    broken = {run.recording.name: cause for run in runs if (cause := run.fault or run.damage)}
    if len(broken) < len(runs):
        return broken
    if all(run.fault for run in runs):
        others = f"\nThe sidecars of all {len(runs)} recordings have such a fault." if runs[1:] else ""
        raise PremotorError(
            f"{runs[0].fault}{others}\nNo config is written, as no recording can be read. Mend this first."
        )
    # Sidecars without signals, as in a fresh DataLad clone, are still enough for a config.
    return {run.recording.name: run.fault for run in runs if run.fault}


def _in_units(root: Path, runs: list[Described], units: EventSettings) -> Dataset:
    """The same recordings, with the events of their tables in seconds."""
    if units != EventSettings():
        again = describe_dataset(root, [run.recording for run in runs], [], units).described
        before = {run.recording.name: run for run in runs}
        runs = [
            replace(run, damage=run.damage or old.damage) if run.recording.events else old
            for run in again
            for old in [before[run.recording.name]]
        ]
    return Dataset(root, runs)


def _unread_descriptions(dataset: Dataset) -> list[str]:
    """Each task's `events.json`, which would have told the events' units and the meaning of their codes."""
    causes = []
    for run, *_ in dataset.tasks.values():
        for path in inherited_files(dataset.root, run.recording, "events.json"):
            try:
                read_sidecar(dataset.root / path)
            except PremotorError as error:
                causes.append(str(error))
    return list(dict.fromkeys(causes))


def _tables(dataset: Dataset, unread: list[str]) -> tuple[People, list[Row], list[str]]:
    """The people, the rows of every `sessions.tsv`, and what is wrong with those tables."""
    root, people, rows, faults = dataset.root, People(), [], []
    everyone = dict.fromkeys(run.recording.participant for run in dataset.described)
    try:
        people = read_people(root, everyone, unread) if os.path.lexists(root / "participants.tsv") else people
    except PremotorError as error:
        faults.append(str(error))
    for one in everyone:
        try:
            if os.path.lexists(path := root / one / f"{one}_sessions.tsv"):
                rows += [row | {"participant_id": one} for row in read_table(path, most_bytes=MOST_INPUT_BYTES).rows]
        except PremotorError as error:
            faults.append(str(error))
    return People() if faults else people, rows, faults


def column_description(root: Path, run: Described, column: str) -> dict[str, Any]:
    """What `events.json` says of a column, if it can be read."""
    description: dict[str, Any] = {}
    for path in inherited_files(root, run.recording, "events.json"):
        with suppress(PremotorError):
            entry = read_sidecar(root / path).get(column.lower())
            description = entry if isinstance(entry, dict) else description
    return description


def numbers_in(run: Described, column: str) -> list[float]:
    return [number for event in run.events or [] if (number := to_number(event.get(column))) is not None]


def _event_units(root: Path, runs: list[Described]) -> tuple[EventSettings, list[Described]]:
    """The units of most recordings' events, and the recordings that are in others."""
    timed = [run for run in runs if run.recording.events and max(numbers_in(run, "onset"), default=0) > 0]
    if not timed:
        return EventSettings(), []
    declared = _declared_unit(root, timed[0], "onset")
    units = [_onset_unit(run, declared) for run in timed]
    unit = statistics.mode(units)
    misfits = [run for run, own in zip(timed, units, strict=True) if (own == "seconds") != (unit == "seconds")]
    if unit == "seconds":
        return EventSettings(), misfits
    example = timed[units.index(unit)]
    durations = _declared_unit(root, example, "duration") or _duration_unit(example, unit)
    return EventSettings(onset_unit=unit, duration_unit=durations), misfits


def _onsets_are_rounded(runs: list[Described]) -> bool:
    """Whether some are, and the samples are to be trusted everywhere."""
    witnesses = [witness for run in runs if run.recording.events and (witness := witness_of(run))]
    return any(one.rounded_to for one in witnesses) and all(one.agrees or one.rounded_to for one in witnesses)


def _declared_unit(root: Path, run: Described, column: str) -> TimeUnit | None:
    said = str(column_description(root, run, column).get("Units", "")).strip().lower()
    if said.startswith("sample"):
        return "samples"
    return "milliseconds" if said.startswith(("ms", "millisec")) else "seconds" if said[:3] in ("s", "sec") else None


def _onset_unit(run: Described, declared: TimeUnit | None) -> TimeUnit:
    duration = max(run.header.duration or 0, run.sidecars.duration or 0)
    if not duration:
        return declared or "seconds"
    if not wrong_unit(run.events or [], duration, run.sidecars.sfreq):
        return "seconds"
    if declared and declared != "seconds":
        return declared
    # Samples, if that lets the events fill more of the recording without passing its end.
    sfreq, last = run.sidecars.sfreq or 1000, max(numbers_in(run, "onset"))
    in_samples = last / sfreq <= duration if sfreq < 1000 else last / 1000 > duration
    return "samples" if in_samples else "milliseconds"


def _duration_unit(run: Described, onset_unit: TimeUnit) -> TimeUnit:
    """The onsets' unit, if as seconds the events would last many times longer than they are apart."""
    per_second, _ = EventSettings(onset_unit=onset_unit).per_second(run.sidecars.sfreq)
    gaps = [(later - earlier) / per_second for earlier, later in pairwise(sorted(set(numbers_in(run, "onset"))))]
    durations = [duration for duration in numbers_in(run, "duration") if duration > 0]
    too_long = gaps and durations and statistics.median(durations) > 5 * statistics.fmean(gaps)
    return onset_unit if too_long else "seconds"


def _with_a_sample_of_embedded_events(root: Path, runs: list[Described]) -> list[Described]:
    chosen = []
    for own in Dataset(root, runs).tasks.values():
        closed = [run for run in own if run.events is None and not run.fault and not run.damage]
        count = min(len(closed), MOST_SIGNALS_OPENED)
        chosen += [closed[index * len(closed) // count] for index in range(count)]
    opened = {run.recording.signal: with_embedded_events(root, run) for run in progress(chosen, "Reading events")}
    return [opened.get(run.recording.signal, run) for run in runs]


def _scale(dataset: Dataset) -> float:
    """The factor that mends the unit, where the first and the last recording need the same."""
    factors = set()
    for run in dataset.described[:1] + dataset.described[1:][-1:]:
        # A damaged signal is its own job's to report.
        with suppress(PremotorError, OSError, RuntimeError, ValueError):
            raw = open_signal(dataset.root, run.recording, run.sidecars, {}, Findings(), preload=False)
            sfreq = raw.info["sfreq"]
            eeg = raw.get_data("eeg", stop=min(round(SECONDS_JUDGED * sfreq), raw.n_times), verbose="error")
            factors.add(mending_factor(typical_change(eeg, sfreq)))
    return factors.pop() if len(factors) == 1 else 1.0
