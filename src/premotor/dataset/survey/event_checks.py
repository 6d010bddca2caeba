"""What is amiss in the times of a dataset's events, and in the config's `events` section."""

from collections.abc import Iterator

import numpy as np

from premotor.core.channels import find_channel
from premotor.core.errors import listing, unknown
from premotor.core.labels import to_number
from premotor.core.settings import Problem
from premotor.dataset.events.sample_column import Witness, looks_rounded
from premotor.dataset.survey.overview import Described

_KEY = "events.onsets_from"
# Stands in a cure for the line of config, which depends on all recordings.
_SETTING = "<setting>"


def event_problems(runs: list[Described]) -> Iterator[Problem]:
    yield from _unit_problems(runs)
    yield from _trigger_problems(runs)
    tables = {str(run.recording.events): run for run in runs if run.events and run.recording.events}
    by_sample = {path: run for path, run in tables.items() if run.recording.onsets_from == "sample"}
    yield from _sample_problems(by_sample)
    yield from _overruled_onsets(by_sample, len(by_sample) == len(tables))
    yield from _onset_problems(tables)


def witness_of(run: Described) -> Witness | None:
    """Of the table as it is written, also where its samples have replaced its onsets."""
    sfreq = run.sidecars.sfreq
    if run.recording.onsets_from == "sample":
        return run.witness
    return Witness.of(run.events, run.header, sfreq) if run.events and sfreq else None


def _onset_problems(tables: dict[str, Described]) -> Iterator[Problem]:
    """Samples are advised for all only where that would move no event but by undoing its rounding."""
    witnesses = {path: witness_of(run) for path, run in tables.items()}
    suits_all = not any(witness and _unexplained(witness) for witness in witnesses.values())
    alike: dict[str, list[tuple[str, str]]] = {}
    for path, run in tables.items():
        if run.recording.onsets_from == "onset" and (said := _disagreement(run, witnesses[path])):
            alike.setdefault(said[1], []).append((path, said[0]))
    for cure, told in alike.items():
        (path, fault), *others = told
        also = f" The like holds for {listing(other for other, _ in others)}." if others else ""
        setting = "sample" if suits_all else _entries([tables[path] for path, _ in told], "sample")
        cure = cure.replace(_SETTING, f"events: {{onsets_from: {setting}}}")
        yield Problem(_KEY, f"in {path} {fault}{also} {cure}", fatal=False)


def _disagreement(run: Described, witness: Witness | None) -> tuple[str, str] | None:
    """The fault, and its cure."""
    if not witness:
        cure = "If they are, each trial is up to a second off: export the exact times, or remove the table to use the "
        fault = "all onsets are whole seconds at uneven intervals, and look rounded."
        return (fault, f"{cure}recording's own events.") if looks_rounded(run.events or []) else None
    sfreq = run.sidecars.sfreq
    # Samples that pass the end date from before the recording was cropped or resampled, and so say nothing.
    end = (run.duration or np.inf) + 1
    is_stale = witness.samples.max() / (sfreq or 1) > end >= witness.onsets.max()
    if unexplained := _unexplained(witness):
        cure = "The onsets are used, which is right if the file was cropped. Only if the samples are right, set  "
        return None if is_stale and witness.is_steady else (unexplained, f"{cure}{_SETTING}.")
    if grid := witness.rounded_to:
        most = np.abs(witness.misses).max()
        fault = f"onset and sample disagree by up to {most:.3g} s, as onset is rounded to {grid:g} s."
        return fault, f"That blurs every average. To use the exact column, set  {_SETTING}."
    fault = f"onset and sample disagree: they fit a rate of {witness.sfreq:g} Hz, and the file has {sfreq:g} Hz."
    mend = "The onsets are used. Unless the file was resampled, divide sample by its rate to mend them."
    return None if witness.sfreq == sfreq or is_stale else (fault, mend)


def _unexplained(witness: Witness) -> str | None:
    """How the columns disagree, unless by rounding. A steady shift may be either column's fault, however small."""
    misses = witness.misses
    if witness.agrees or (witness.rounded_to and not witness.is_steady):
        return None
    if witness.is_steady:
        return f"onset and sample disagree by a steady {np.median(misses):+.3g} s."
    count = np.count_nonzero(np.abs(misses) > witness.tolerance)
    return f"onset and sample disagree for {count} of {len(misses)} events, by up to {abs(misses).max():.3g} s."


def _overruled_onsets(tables: dict[str, Described], are_all: bool) -> Iterator[Problem]:
    faults = {path: fault for path, run in tables.items() if run.witness and (fault := _unexplained(run.witness))}
    if faults:
        (path, fault), *others = faults.items()
        also = f" The like holds for {listing(other for other, _ in others)}." if others else ""
        runs = [tables[path] for path in faults]
        whole = f"set  events: {{onsets_from: {_entries(runs, 'onset', 'others: sample')}}}"
        change = whole if are_all else f"give them the entries  {_entries(runs, 'onset')}"
        cure = f"If the onsets are right there, as after cropping, {change}."
        yield Problem(
            _KEY,
            f"in {path} {fault}{also} The samples are used, but rounding may not be the cause. {cure}",
            fatal=False,
        )


def _entries(runs: list[Described], column: str, *more: str) -> str:
    return "{" + ", ".join([*(f"{run.recording.name}: {column}" for run in runs), *more]) + "}"


def _sample_problems(tables: dict[str, Described]) -> Iterator[Problem]:
    lacking = [
        path for path, run in tables.items() if all(to_number(row.get("sample")) is None for row in run.events or [])
    ]
    if lacking and len(lacking) == len(tables):
        yield Problem(_KEY, "no events.tsv has numbers in a column named sample where this applies. Remove it.")
    elif lacking:
        yield Problem(_KEY, f"there are no samples in {listing(lacking)}, so the onsets are used there.", fatal=False)
    rates: dict[float, list[str]] = {}
    for path, run in tables.items():
        if (witness := run.witness) and witness.sfreq != run.sidecars.sfreq:
            rates.setdefault(witness.sfreq, []).append(path)
    for rate, paths in rates.items():
        message = f"by their onsets, the samples of {listing(paths)} count at {rate:g} Hz and not at the file's rate."
        yield Problem(_KEY, f"{message} They are read so. To overrule that, remove the onsets' numbers.", fatal=False)


def _trigger_problems(runs: list[Described]) -> Iterator[Problem]:
    chosen = [run for run in runs if "channel" in run.recording.trigger and run.sidecars.channels]
    names = {run.recording.name: [*(one.name for one in run.sidecars.channels), *run.header.names] for run in chosen}
    if chosen:
        channel = chosen[0].recording.trigger["channel"]
        if lacking := [name for name, own in names.items() if not find_channel(channel, own)]:
            message = unknown("channel", channel, dict.fromkeys(names[lacking[0]]))
            yield Problem("events.trigger.channel", f"in {listing(lacking)} {message}")


def _unit_problems(runs: list[Described]) -> Iterator[Problem]:
    """The config's unit holds for every file, so one that is in seconds would have all its events at the start."""
    in_seconds = []
    for run in runs:
        if run.recording.onsets_per_second != 1 and run.duration:
            last = max((to_number(event["onset"]) or 0 for event in run.events or []), default=0)
            if 0 < last * run.recording.onsets_per_second <= run.duration:
                in_seconds.append(str(run.recording.events))
    if in_seconds:
        yield Problem(
            "events.onset_unit",
            f"the onsets of {listing(dict.fromkeys(in_seconds))} seem to be in seconds already. "
            "Remove this line, or give all files one unit.",
        )
