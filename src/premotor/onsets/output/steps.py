"""The step that finds one session's movements."""

from typing import Any

import numpy as np

from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.dataset.reading.signals import blaming
from premotor.io.arrays import Array
from premotor.io.tables import write_table
from premotor.onsets.definitions.columns import CUE_COLUMNS, MOVEMENT_COLUMNS
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Movement, NoSignal, Trace
from premotor.onsets.detection.activity import emg_activity, force_activity, force_sign, levelled_force
from premotor.onsets.detection.cues import Cue, answer, find_cues
from premotor.onsets.detection.detect import Activity, detect
from premotor.onsets.detection.doubts import clipping_doubts, emg_doubts, force_doubts
from premotor.onsets.detection.overruling import overruled
from premotor.onsets.detection.rest import SHORTEST_REST_S, quiet_samples
from premotor.onsets.output.job_settings import DetectionSettings
from premotor.onsets.signals.muscle import read_muscle
from premotor.onsets.signals.pulses import declared_pulses, evoked_doubts, pulsed_samples
from premotor.onsets.signals.reading import Opened
from premotor.onsets.video.alignment import video_activity

DRAWN_RATE = 100.0
_UNNOTED_LOSS_S = 1.0


def find_onsets(job: Job[DetectionSettings]) -> None:
    settings, rules = job.settings.onsets, job.settings.overrules
    findings = Findings(job.participant, job.session)
    movement_rows, cue_rows = [], []
    drawn: dict[str, Any] = {}
    for source in job.settings.sources:
        name = source.recording.name
        with blaming(source.recording):
            run = Opened(job.bids_root, source)
            cues = find_cues(run.events, run.columns, settings)
            try:
                activity, sign = _activity(job, run, settings, findings)
                rest = _rest(job, activity.trace, cues, sign, settings, findings)
                trace = activity.trace
                movements, threshold, unseen = detect(activity, rest, settings, [(cue.onset, cue.end) for cue in cues])
                for doubt in evoked_doubts(movements, activity.pulses, name):
                    findings.fault("muscle_signal", doubt)
            except NoSignal as cause:
                findings.exclude(f"{name} was not searched for movements: {cause}")
                findings.note(f"{name} was not searched for movements: {cause}.")
                trace, movements, unseen = Trace(np.empty(0), 1.0), [], []
        movements = overruled(movements, [rule for rule in rules if rule.concerns(source.recording)], name)
        answers = [(cue, *answer(cue, movements, unseen, trace, settings)) for cue in cues]
        if trace.values.size:
            _report_gaps(run, trace, movements, sum(kind is None for _, kind, _ in answers), findings)
            shown = trace.coarser(DRAWN_RATE)
            drawn[name] = np.r_[shown.start, shown.sfreq, threshold, shown.values]
        cue_of = {movement: cue for cue, _, movement in answers if movement}
        movement_rows += [_row(name, cue_of.get(one), one.kind, one) for one in movements]
        cue_rows += [_row(name, *answered) for answered in answers]
    write_table(job.outputs["movements"], movement_rows, list(MOVEMENT_COLUMNS))
    write_table(job.outputs["cues"], cue_rows, list(CUE_COLUMNS))
    np.savez(job.outputs["traces"], **drawn)
    findings.write(job.outputs["findings"])


def _activity(
    job: Job[DetectionSettings], run: Opened, settings: OnsetSettings, findings: Findings, sign: int | None = None
) -> tuple[Activity, int]:
    """The activity, and the way that a force goes, which its recording at rest must share."""
    if settings.video:
        with np.load(job.input("tracked")) as tracked:
            if run.recording.name not in tracked:
                raise NoSignal("it has no video")
            video = settings.video
            if run.recording.task == settings.rest_task and sign:
                # Rest is used whole, so it needs no place in time.
                video = video.model_copy(update=dict.fromkeys(["trigger", "trigger_channel", "offset_column"]))
            return video_activity(tracked[run.recording.name], run, video, settings.clock), 1
    muscle = read_muscle(run, str(settings.channel), settings.signal == "emg", settings.clock, settings.dropouts)
    if complaint := settings.too_slow(muscle.trace.sfreq):
        raise NoSignal(complaint)
    pulses: list[float] = []
    if stimulation := job.settings.stimulation:
        pulses = declared_pulses(run, stimulation)
        muscle = muscle.without_pulses(pulsed_samples(muscle.stored, pulses, settings.blank or stimulation.window))
        if not np.isfinite(muscle.trace.values).any():
            raise NoSignal(f"the stimulator's pulses leave nothing of {settings.channel}")
    signal, dropouts = muscle.mended()
    if settings.signal == "emg":
        trace = emg_activity(signal, settings, muscle.signal.mains, muscle.pulsed)
        activity, sign = Activity(trace, dropouts=dropouts, pulses=pulses), 1
        doubts = list(emg_doubts(signal, muscle.signal.unit))
    else:
        sign = sign or force_sign(signal, settings)
        levelled = levelled_force(signal, settings, sign)
        activity = Activity(force_activity(levelled, settings), force=levelled, dropouts=dropouts, pulses=pulses)
        doubts = list(force_doubts(signal, settings, sign))
    # At rest the heartbeat is all there is, and nothing goes either way.
    doubts = [] if run.recording.task == settings.rest_task else [*doubts, *clipping_doubts(signal)]
    for fault in muscle.faults(doubts):
        findings.fault(*fault)
    return activity, sign


def _rest(
    job: Job[DetectionSettings], trace: Trace, cues: list[Cue], sign: int, settings: OnsetSettings, findings: Findings
) -> Array:
    if settings.rest is None:
        pieces = [quiet_samples(trace)]
    elif settings.rest.span:
        pieces = [trace.values[trace.between(*settings.rest.span)]]
    elif window := settings.rest.around_cues:
        pieces = [trace.values[trace.between(cue.onset + window[0], cue.onset + window[1])] for cue in cues]
    else:
        runs = (Opened(job.bids_root, source) for source in job.settings.rest)
        try:
            pieces = [_activity(job, run, settings, findings, sign)[0].trace.values for run in runs]
        except NoSignal as cause:
            raise NoSignal(f"in the recording at rest, {cause}") from None
    rest = np.concatenate([np.empty(0), *pieces])
    rest = rest[np.isfinite(rest)]
    if len(rest) < trace.length(SHORTEST_REST_S):
        raise NoSignal(f"it has under {SHORTEST_REST_S:g} s of rest to set a threshold by")
    return rest


def _report_gaps(run: Opened, trace: Trace, movements: list[Movement], unknown: int, findings: Findings) -> None:
    name = run.recording.name
    covered = np.isfinite(trace.values[trace.between(0, run.duration)]).sum() / trace.sfreq
    if run.duration - covered > _UNNOTED_LOSS_S:
        findings.note(
            f"The signal covers only {covered:.0f} of the {run.duration:.0f} s of {name}. "
            f"It runs from {trace.start:.1f} to {trace.time(len(trace.values)):.1f} s."
        )
    if unknown:
        findings.exclude(f"{unknown} cues of {name} have no class, as the signal does not cover them")
    if not movements:
        findings.note(f"No movement was found in {name}.")


def _row(recording: str, cue: Cue | None, kind: str | None, movement: Movement | None) -> dict[str, Any]:
    row: dict[str, Any] = {"recording": recording, "class": kind}
    if cue:
        row |= {"cue_onset": cue.onset, "cue": cue.label}
    if movement:
        row |= {"onset": movement.onset, "offset": movement.offset, "size": movement.size}
        row |= {"reaction_time": movement.onset - cue.onset if cue else None, "overruled": movement.overruled}
    # To the microsecond, so that rounding error is not written as precision.
    return {key: round(cell, 6) if key != "size" and isinstance(cell, float) else cell for key, cell in row.items()}
