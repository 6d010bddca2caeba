"""Checking the entries of `drop_trials` against the trials, as far as those are known before any job."""

from collections.abc import Iterator, Mapping
from typing import Any

from premotor.core.settings import Problem
from premotor.dataset.survey.overview import Dataset, Described
from premotor.epochs.drop_entries import DroppedTrial, Drops, seconds
from premotor.epochs.drop_finding import NoTrial, SeveralTrials, TrialTimes, marker_times
from premotor.epochs.foreseen import foreseen_trials
from premotor.epochs.planned_selection import runs_to_cut
from premotor.epochs.settings import EpochSettings
from premotor.epochs.typed_times import meant_by


def drop_problems(
    dataset: Dataset, epochs: Mapping[str, EpochSettings], onsets: Mapping[str, Any], drops: Mapping[str, Drops]
) -> Iterator[Problem]:
    to_cut = {name: runs_to_cut(settings, dataset) for name, settings in epochs.items()}
    for run in dataset.described:
        name, key = run.recording.name, f"{run.recording.session_label}.drop_trials"
        if name not in drops or run.fault or run.events is None:
            continue
        sets = [
            (epochs[one].for_cutting(one).for_timing(), own)
            for one, runs in to_cut.items()
            for own in runs
            if own.recording.name == name
        ]
        if not sets:
            yield from (Problem(key, text, fatal=False) for text in _without_events(run, drops[name].trials))
            continue
        if any(settings.every for settings, _ in sets) and not run.duration:
            continue
        times = TrialTimes(run.recording, [(settings, *foreseen_trials(own, settings)) for settings, own in sets], [])
        detected = any(detector.takes_task(run.recording.task) for detector in onsets.values())
        tiled = any(settings.every for settings, _ in sets)
        for entry in drops[name].trials:
            try:
                if (doubt := times.find(entry).doubt) and not detected:
                    yield Problem(key, doubt, fatal=False)
            except SeveralTrials as fault:
                yield Problem(key, str(fault), fatal=not detected and not tiled)
            except NoTrial as fault:
                # It may be the time of a movement that is yet to be found.
                if not detected:
                    unless = " Only a break that cleaning finds could move an epoch there." * tiled
                    yield Problem(key, f"{fault}{unless}", fatal=not tiled)


def _without_events(run: Described, entries: list[DroppedTrial]) -> Iterator[str]:
    """No set takes the recording, so its entries wait; but a replay may calibrate on its events."""
    markers = marker_times(run.delayed_events, run.recording)
    for entry in entries:
        if not meant_by(entry.at, markers):
            place = f"the entry at {seconds(entry.at)} s"
            yield f"no set of epochs takes {run.recording.name}, and {place} fits none of its events."
