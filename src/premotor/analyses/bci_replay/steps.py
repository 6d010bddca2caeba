"""Replaying one session."""

from functools import partial

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import loud
from premotor.analyses._shared.per_trial import add_trial_values
from premotor.analyses.bci_replay.detector import mean_amplitude, thresholds
from premotor.analyses.bci_replay.dropped import undropped
from premotor.analyses.bci_replay.settings import BciReplay, Calibration, ReplaySettings
from premotor.analyses.bci_replay.signal import site_signal
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.core.labels import Row
from premotor.dataset.bids.recording import Recording
from premotor.dataset.reading.signals import blaming
from premotor.epochs.choosing.matching import matching_events
from premotor.epochs.definitions.drop_entries import Drops
from premotor.epochs.placing.drop_finding import marker_times
from premotor.epochs.reading.listed import grouped_by_condition, listed_trials
from premotor.io.arrays import TIME_TOLERANCE, Array
from premotor.onsets.signals.reading import NoSignal, Opened
from premotor.onsets.signals.sources import Source
from premotor.spectral.r_squared import signed_r2

FEWEST_TO_CALIBRATE = 5
# A replay reads the trials that `reject` drops too.
_CURE = "Look at the trial. If it is an artefact, list it under drop_trials in the decisions file."


def replay(job: Job[ReplaySettings]) -> None:
    settings = job.settings.analysis
    findings = Findings(job.participant, job.session)
    frequency, influence = job.settings.frequency, Influence(findings, _CURE)
    if settings.calibration:
        frequency = _calibrate(job, settings, settings.calibration, findings, influence)
    elif frequency is None or not settings.passes(frequency, frequency):
        findings.exclude(f"participants.tsv gives no {settings.frequency_column} whose bin the filter passes")
        frequency = None
    if frequency:
        findings.measure("frequency", frequency, "Hz", None, site=settings.site)
        _replay_runs(job, settings, frequency, findings, influence)
    influence.note()
    findings.write(job.outputs["findings"])


def _open(job: Job[ReplaySettings], recording: Recording) -> Opened:
    return Opened(job.bids_root, Source(recording), job.settings.reading.channel_types)


def _amplitudes(
    job: Job[ReplaySettings], run: Opened, cues: list[float], centres: Array, settings: BciReplay, findings: Findings
) -> Array:
    """(Task, rest) × cues × bins."""
    dropped = job.settings.decisions.get(run.recording.name, Drops()).spans
    try:
        trace = site_signal(run, settings, job.settings.sites, job.settings.reading, job.settings.mirrored, dropped)
    except NoSignal as cause:
        findings.exclude(f"{run.recording.name} is left out: {cause}", site=settings.site)
        return np.full((2, len(cues), len(centres)), np.nan)
    amplitudes = [
        [mean_amplitude(trace.values, trace.sfreq, cue, window, centres, settings) for cue in cues]
        for window in (settings.window, settings.rest)
    ]
    return np.reshape(amplitudes, (2, len(cues), len(centres)))


def _calibrate(
    job: Job[ReplaySettings], settings: BciReplay, calibration: Calibration, findings: Findings, influence: Influence
) -> float | None:
    centres = np.arange(calibration.band[0], calibration.band[1] + TIME_TOLERANCE, calibration.spacing)
    parts = [np.empty((2, 0, len(centres)))]
    rows: list[Row] = []
    for recording in job.settings.calibrating:
        with blaming(recording):
            run = _open(job, recording)
            markers = marker_times(matching_events(calibration.cues, run.events, run.columns, False), recording)
            cues = undropped(markers, job.settings.decisions.get(recording.name, Drops()).trials, settings.window[1])
            parts.append(_amplitudes(job, run, cues, centres, settings, findings))
        rows += [{"recording": recording.name, "onset": str(cue)} for cue in cues]
    amplitudes = np.concatenate(parts, axis=1)
    measured = np.flatnonzero(np.isfinite(amplitudes).all(axis=(0, 2)))
    task, rest = amplitudes[:, measured]
    if len(task) < FEWEST_TO_CALIBRATE:
        findings.exclude(f"this and earlier sessions have {len(task)} trials to calibrate on, which is too few")
        return None
    r2 = signed_r2(task, rest)
    findings.measure("calibration_r2", float(r2.min()), "r²", len(task), site=settings.site)
    weigh = partial(influence.weigh, [rows[index] for index in measured], loud(np.hstack([task, rest]) ** 2))
    weigh("frequency", "Hz", lambda chosen: centres[signed_r2(task[chosen], rest[chosen]).argmin()], site=settings.site)
    weigh("calibration_r2", "r²", lambda chosen: signed_r2(task[chosen], rest[chosen]).min(), site=settings.site)
    if r2.min() >= 0:
        findings.note("The calibration shows no desynchronisation at any frequency.")
    return float(centres[r2.argmin()])


def _replay_runs(
    job: Job[ReplaySettings], settings: BciReplay, frequency: float, findings: Findings, influence: Influence
) -> None:
    rows: list[Row] = []
    parts = [np.empty((3, 0))]
    for recording in job.settings.replayed:
        own = listed_trials(job.input("trials"), recording.name)
        # A cue that is in two conditions is still one cue to the BCI.
        cues = {row["trial"]: float(row["onset"]) for row in own}
        with blaming(recording):
            run = _open(job, recording)
            task, rest = _amplitudes(job, run, list(cues.values()), np.array([frequency]), settings, findings)[..., 0]
        order = [list(cues).index(row["trial"]) for row in own]
        ends = np.array(list(cues.values()))
        if (np.diff(ends) < settings.window[1] - settings.rest[0] + settings.segment).any():
            findings.note(f"In {recording.name}, a rest overlaps the trial before it. Move `rest` nearer to the cue.")
        parts.append(np.array([task, rest, thresholds(task, settings.history)])[:, order])
        rows += own
    values = np.concatenate(parts, axis=1)
    for condition, indices in grouped_by_condition(rows).items():
        own, place = [rows[index] for index in indices], {"condition": condition, "site": settings.site}
        _report(own, values[:, indices], findings, **place)
        _weigh(own, values[:2, indices], influence, **place)


def _weigh(rows: list[Row], amplitudes: Array, influence: Influence, **place: str) -> None:
    """The rates are not weighed, as each trial is one vote in them."""
    if not (measured := np.flatnonzero(np.isfinite(amplitudes).all(axis=0))).size:
        return
    (task, rest), odd = amplitudes[:, measured], loud(amplitudes[:, measured].T ** 2)
    weigh = partial(influence.weigh_average, [rows[index] for index in measured], **place)
    weigh(odd, "amplitude_change_percent", "%", lambda during, before: 100 * (during / before - 1), task, rest)
    weigh(odd[:, 0], "task_amplitude", "µV", float, task)
    weigh(odd[:, 1], "rest_amplitude", "µV", float, rest)


def _report(rows: list[Row], values: Array, findings: Findings, **place: str) -> None:
    task, rest, limit = values
    decided, measured = np.isfinite(values).all(axis=0), np.isfinite(task + rest)
    each = {
        "task_amplitude": (task, "µV"),
        "rest_amplitude": (rest, "µV"),
        "amplitude_change_percent": (100 * (task / rest - 1), "%"),
        "threshold": (limit, "µV"),
        "detected": (np.where(np.isfinite(task + limit), task < limit, np.nan), "share"),
        "false_alarm": (np.where(np.isfinite(rest + limit), rest < limit, np.nan), "share"),
    }
    for name, (trials, unit) in each.items():
        known = np.flatnonzero(np.isfinite(trials))
        add_trial_values(findings, [rows[index] for index in known], name, trials[known], unit, **place)
    if lost := int((~measured).sum()):
        findings.exclude(f"{lost} of {len(rows)} trials lack the signal of their window or rest", **place)
    if not decided.any():
        findings.exclude("no trial has a threshold to be put to", **place)
        return
    hits, alarms = (float(np.mean(amplitude[decided] < limit[decided])) for amplitude in (task, rest))
    rates = {"accuracy": (hits + 1 - alarms) / 2, "gated_accuracy": (hits + 1) / 2}
    for name, rate in (rates | {"true_positive_rate": hits, "false_positive_rate": alarms}).items():
        findings.measure(name, rate, "share", int(decided.sum()), **place)
    during, before, count = float(task[measured].mean()), float(rest[measured].mean()), int(measured.sum())
    findings.measure("task_amplitude", during, "µV", count, **place)
    findings.measure("rest_amplitude", before, "µV", count, **place)
    findings.measure("amplitude_change_percent", 100 * (during / before - 1), "%", count, **place)
