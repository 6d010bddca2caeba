"""Measuring one session's reflexes."""

from dataclasses import dataclass

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import loud
from premotor.analyses._shared.per_trial import add_trial_values
from premotor.analyses.reflex.measures import reflex_measures
from premotor.analyses.reflex.settings import Reflex, ReflexSettings
from premotor.core.errors import PremotorError
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.core.labels import Row, format_cell, to_number
from premotor.dataset.reading.signals import blaming
from premotor.epochs.choosing.matching import matching_events
from premotor.epochs.placing.locate import UNLOCKED
from premotor.epochs.reading.listed import grouped_by_condition, listed_trials
from premotor.io.arrays import Array, NamedArray, write_arrays
from premotor.onsets.definitions.trace import NoSignal, Trace, filled
from premotor.onsets.detection.activity import causal_band
from premotor.onsets.detection.doubts import clipped, emg_doubts
from premotor.onsets.signals.muscle import read_muscle
from premotor.onsets.signals.reading import Opened

_DRAWN_STEP_S = 0.001
# An amplifier may be blanked from this many seconds before the stimulus.
_BLANKED_S = 0.005
_CURE = "Look at its EMG. If it is an artefact, list it under drop_trials in the decisions file."
_SIZES = ("reflex_rms", "baseline_rms", "reflex_z")
_STIMULUS = "stimulus_onset"


@dataclass(frozen=True)
class Response:
    row: Row
    values: dict[str, float]
    unit: str
    wave: Array
    """The rectified EMG, as multiples of the baseline's RMS."""


def measure(job: Job[ReflexSettings]) -> None:
    settings = job.settings.analysis
    findings = Findings(job.participant, job.session)
    times = np.arange(settings.baseline[0], settings.window[1], _DRAWN_STEP_S).round(6)
    responses: dict[str, list[Response]] = {channel: [] for channel in settings.channels}
    for source in job.settings.sources:
        rows = listed_trials(job.input("trials"), source.recording.name)
        rows = [
            row for row in rows if (row["kept"] == "true" or settings.trials == "all") and row["reason"] not in UNLOCKED
        ]
        with blaming(source.recording):
            run = Opened(job.bids_root, source)
            rows = _stimulated(rows, run, settings, job.settings.window)
            for channel in responses if rows else []:
                responses[channel] += _responses(run, channel, rows, times, settings, findings)
    conditions = list(grouped_by_condition([one.row for found in responses.values() for one in found]))
    if not conditions:
        findings.exclude("no trial has a stimulus with EMG around it")
    waves = np.full((len(conditions), len(responses), len(times)), np.nan)
    influence = Influence(findings, _CURE)
    for column, (channel, found) in enumerate(responses.items()):
        for condition, indices in grouped_by_condition([one.row for one in found]).items():
            own = [found[index] for index in indices]
            waves[conditions.index(condition), column] = np.mean([one.wave for one in own], axis=0)
            _report(own, findings, influence, condition=condition, site=channel)
    influence.note()
    findings.write(job.outputs["findings"])
    axes = {"condition": conditions, "site": list(responses), "time": times.tolist()}
    arrays = {"sites": NamedArray(waves, axes, "ratio")} if conditions else {}
    write_arrays(job.outputs["arrays"], job.participant, job.session, arrays)


def _stimulated(rows: list[Row], run: Opened, settings: Reflex, window: tuple[float, float]) -> list[Row]:
    """The trials that have a stimulus, with its time."""
    if settings.stimulus is None:
        return [row | {_STIMULUS: row["onset"]} for row in rows]
    events = matching_events(settings.stimulus, run.events, run.columns, fixed_length=False)
    times = sorted(time for event in events if (time := to_number(event["onset"])) is not None)
    inside = ([time for time in times if window[0] <= time - float(row["onset"]) <= window[1]] for row in rows)
    return [row | {_STIMULUS: format_cell(own[0])} for row, own in zip(rows, inside, strict=True) if own]


def _responses(
    run: Opened, channel: str, rows: list[Row], times: Array, settings: Reflex, findings: Findings
) -> list[Response]:
    try:
        muscle = read_muscle(run, channel, True, settings.clock, settings.dropouts)
        if complaint := settings.too_slow(muscle.trace.sfreq):
            raise NoSignal(complaint)
    except NoSignal as cause:
        findings.exclude(f"{run.recording.name} gives no reflex: {cause}", site=channel)
        findings.note(f"{run.recording.name} gives no reflex: {cause}.")
        return []
    stimuli = [float(row[_STIMULUS]) for row in rows]
    doubts = list(emg_doubts(muscle.trace, muscle.signal.unit))
    at_rail, windows = clipped(muscle.trace), np.add.outer(stimuli, settings.window)
    if count := sum(at_rail[muscle.trace.between(*window)].sum() > 1 for window in windows):
        doubts.append(f"is clipped in the reflex of {count} trials, whose sizes are too small")
    # An amplifier that the stimulus drives to its rail has not dropped out.
    muscle = muscle.keeping(np.add.outer(stimuli, [-_BLANKED_S, settings.window[0] / 2, settings.window[0]]))
    for _, text, _ in muscle.faults(doubts):
        findings.note(text)
    emg, unit = muscle.trace, muscle.unit
    if settings.highpass:
        passed = causal_band(filled(emg.values), emg.sfreq, settings.highpass, None, settings.butterworth)
        emg = emg.with_values(np.where(np.isfinite(emg.values), passed, np.nan))
    found = list(filter(None, (_response(emg, unit, row, times, settings) for row in rows)))
    if lost := len(rows) - len(found):
        findings.exclude(f"in {lost} trials of {run.recording.name}, the EMG is missing or flat", site=channel)
    return found


def _response(emg: Trace, unit: str, row: Row, times: Array, settings: Reflex) -> Response | None:
    stimulus = emg.time(emg.sample(float(row[_STIMULUS])))
    if not emg.covers(stimulus + settings.baseline[0], stimulus + settings.window[1]):
        return None
    baseline, response = (
        emg.values[emg.between(stimulus + start, stimulus + end)] for start, end in (settings.baseline, settings.window)
    )
    level = baseline.mean()
    if np.ptp(np.abs(baseline - level)) == 0:
        return None
    values = reflex_measures(response - level, baseline - level, settings.z)
    samples = np.rint((stimulus + times - emg.start) * emg.sfreq).astype(int)
    return Response(row, values, unit, np.abs(emg.values.take(samples, mode="clip") - level) / values["baseline_rms"])


def _report(responses: list[Response], findings: Findings, influence: Influence, **place: str) -> None:
    if len({one.unit for one in responses}) > 1:
        raise PremotorError(f"Only some runs give {place['site']} a unit. Give `Units` in each physio sidecar.")
    units = {"reflex_size": "ratio", "reflex_z": "z", "reflex_present": "share"}
    rms, base, z = (np.array([one.values[name] for one in responses]) for name in _SIZES)
    odd = loud(np.column_stack([rms, base, rms / base, z]) ** 2)
    for name in responses[0].values:
        values, unit = [one.values[name] for one in responses], units.get(name, responses[0].unit)
        findings.measure(name, float(np.mean(values)), unit, len(values), **place)
        add_trial_values(findings, [one.row for one in responses], name, values, unit, **place)
        influence.weigh_average([one.row for one in responses], odd, name, unit, float, np.array(values), **place)
