"""Checking a set of epochs against the dataset's events, before any job."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from premotor.core.errors import did_you_mean, listing, unknown
from premotor.core.labels import NOT_APPLICABLE, natural_key
from premotor.core.settings import Problem
from premotor.dataset.bids.matching import cell_of
from premotor.dataset.survey.overview import Dataset, Described
from premotor.epochs.matching import could_select, matching_events, reads_events, selects_whole_runs
from premotor.epochs.movements import CLASSES, event_columns, event_labels, with_movements
from premotor.epochs.settings import Condition, EpochSettings
from premotor.epochs.units import wrong_unit


def event_problems(settings: EpochSettings, dataset: Dataset, onsets: Mapping[str, Any]) -> Iterator[Problem]:
    tasks = dict.fromkeys(described.recording.task for described in dataset.described)
    if absent := [task for task in settings.task or [] if task not in tasks]:
        yield from (Problem("task", unknown("selected task", task, tasks)) for task in absent)
        return
    runs = [described for described in dataset.described if settings.takes_task(described.recording.task)]
    runs = [run for run in runs if not run.fault]
    fixed = settings.every is not None
    yield from _unit_problems(settings, runs)
    detectors = [name for name in onsets if any(onsets[name].takes_task(run.recording.task) for run in runs)]
    ends = [label for detector in detectors for label in event_labels(detector).values()]
    if settings.lock and runs and settings.lock not in ends:
        yield Problem("lock", unknown("detector, for these tasks, named", settings.lock, ends))
    columns = {name: column for detector in detectors for column, name in event_columns(detector).items()}
    runs = [_with_examples(run, onsets) for run in runs]
    where = f' in task "{listing(settings.task)}"' if settings.task else ""
    for name, condition in settings.conditions.items():
        for key, labels in condition.columns.items():
            for label in labels if columns.get(key) == "class" else []:
                if label not in (*CLASSES, NOT_APPLICABLE):
                    yield Problem(f"conditions.{name}.{key}", unknown("class", label, CLASSES))
        # What a detector will find is not known yet.
        unknowable = {*columns, *(f"{detector}_cue" for detector in detectors)}
        known = Condition.model_validate({k: v for k, v in condition.columns.items() if k not in unknowable})
        yield from (problem.under(f"conditions.{name}") for problem in condition_problems(known, runs, fixed, where))


def condition_problems(
    condition: Condition, runs: list[Described], fixed: bool = False, where: str = ""
) -> Iterator[Problem]:
    # Events that lie only in the signal file are not known until it is read.
    unknowable = any(
        run.events is None
        and not (fixed and selects_whole_runs(condition, run.columns))
        and could_select(condition, run.columns)
        for run in runs
    )
    if unknowable or not runs:
        return
    if not _matches_any(condition, runs, fixed):
        yield Problem("", f"matches no event{where}.\n{_labels_found(condition, runs)}")
        return
    for column, labels in condition.columns.items():
        for label in labels:
            alone = Condition.model_validate({column: label})
            if len(labels) > 1 and not _matches_any(alone, runs, fixed):
                yield Problem(column, f'"{label}" matches no event.\n{_labels_found(alone, runs)}')


def _with_examples(run: Described, onsets: Mapping[str, Any]) -> Described:
    """The run as if each of its detectors had found one movement."""
    events = run.events
    example = {"onset": "0", "offset": "0", "cue": NOT_APPLICABLE}
    for detector, settings in onsets.items():
        if events is not None and settings.takes_task(run.recording.task):
            events = with_movements(events, detector, [example], [])
    return replace(run, events=events)


def _unit_problems(settings: EpochSettings, runs: list[Described]) -> Iterator[Problem]:
    faults = [
        f"{run.recording.events} {fault}"
        for run in runs
        if not run.damage
        and reads_events(settings, run.columns)
        and (fault := wrong_unit(run.events or [], run.duration, run.sidecars.sfreq))
    ]
    if faults:
        yield Problem("", faults[0] + (f" So do {len(faults) - 1} more files." if faults[1:] else ""))


def _matches_any(condition: Condition, runs: list[Described], fixed: bool) -> bool:
    return any(matching_events(condition, run.events or [], run.columns, fixed) for run in runs)


def _labels_found(condition: Condition, runs: list[Described]) -> str:
    rows = [(event, run.columns) for run in runs for event in run.events or [{}]]
    lines = []
    for column, labels in condition.columns.items():
        counts = Counter(cell for row in rows if (cell := cell_of(column, *row)) is not None)
        if counts:
            held = listing(f"{label} ({counts[label]})" for label in sorted(counts, key=natural_key))
            hints = "".join(did_you_mean(label, counts) for label in labels if label not in counts)
            lines.append(f"{column} holds: {held}.{hints}")
        else:
            columns = dict.fromkeys(name for row in rows for part in row for name in part)
            lines.append(f"In the events, {unknown('column', column, columns)}")
    if any(run.events and not run.recording.events for run in runs):
        lines.append("If these are triggers,  events: {trigger: {mask: 65535, settling: 0}}  keeps every level a code.")
    return "\n".join(lines)
