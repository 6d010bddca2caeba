"""Planning the search for the trials that the decisions file drops. It is one job a session, for all its sets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from premotor.config.messages import describe
from premotor.core.errors import PremotorError
from premotor.epochs.definitions.drop_entries import DroppedTrial
from premotor.epochs.definitions.job_settings import CuttingSettings, DroppingSettings
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.sharing import AlternativePlan
from premotor.workflow.planning.steps import SESSION_FILE, PlannedJob, Step, Unit

_KIND = "find_dropped"


def plan_drops(
    plan: Plan, cleaning: Step, onsets: dict[str, Step], sets: Sequence[Mapping[Unit, PlannedJob]]
) -> Step | None:
    """`sets` are the jobs that cut each set of epochs."""
    if not isinstance(plan, AlternativePlan):
        _check(plan)
    jobs = {}
    for unit in plan.sessions:
        cuttings = [one[unit].typed_settings for one in sets if unit in one]
        own = [cutting for cutting in cuttings if isinstance(cutting, CuttingSettings)]
        cut = {recording.name for cutting in own for recording in cutting.recordings}
        if entries := {name: drops for name, drops in _entries(plan, unit) if name in cut}:
            jobs[unit] = _of_main(plan, unit, entries) or _job(plan, unit, cleaning, onsets, own, entries)
    outputs = {"dropped": f"{SESSION_FILE}_desc-decided_drops.json"}
    return plan.add(_KIND, "epochs", "premotor.epochs.output.drop_step:find_dropped", outputs, jobs) if jobs else None


def _entries(plan: Plan, unit: Unit) -> Iterator[tuple[str, list[DroppedTrial]]]:
    for run in plan.sessions[unit]:
        if (drops := plan.study.context.drops.get(run.recording.name)) and drops.trials:
            yield run.recording.name, drops.trials


def _of_main(plan: Plan, unit: Unit, entries: dict[str, list[DroppedTrial]]) -> PlannedJob | None:
    """The user read the times in the main analysis's tables. An alternative may have other times for those trials."""
    for step in plan.main.steps if isinstance(plan, AlternativePlan) else []:
        if step.kind == _KIND and unit in step.jobs and not step.homes:
            settings = step.jobs[unit].typed_settings
            if isinstance(settings, DroppingSettings) and all(
                settings.decisions.get(name) == entries[name] for name in entries
            ):
                return step.jobs[unit]
    return None


def _job(
    plan: Plan,
    unit: Unit,
    cleaning: Step,
    onsets: dict[str, Step],
    cuttings: list[CuttingSettings],
    entries: dict[str, list[DroppedTrial]],
) -> PlannedJob:
    detectors = [name for name in onsets if any(name in cutting.detectors for cutting in cuttings)]
    sets = [
        replace(
            cutting,
            epochs=cutting.epochs.for_timing(),
            recordings=recordings,
            detectors=detectors,
            max_bad_channels=None,
            seed=None,
            decisions={},
        )
        for cutting in cuttings
        if (recordings := [recording for recording in cutting.recordings if recording.name in entries])
    ]
    inputs = {
        "signal": [cleaning.file("signal", unit)],
        "sidecar": [cleaning.file("sidecar", unit)],
        "events": plan.raw([path for one in sets for recording in one.recordings for path in recording.event_files()]),
    }
    for table in ("movements", "cues") if detectors else ():
        inputs[table] = [onsets[detector].file(table, unit) for detector in detectors]
    return PlannedJob(inputs, DroppingSettings(sets, entries))


def _check(plan: Plan) -> None:
    study = plan.study
    if not any(drops.trials for drops in study.context.drops.values()):
        return
    from premotor.epochs.checking.drop_checks import drop_problems  # MNE takes most of a second to import.

    problems = list(drop_problems(study.dataset, study.config.epochs, study.config.onsets, study.context.drops))
    if fatal := [problem for problem in problems if problem.fatal]:
        raise PremotorError(describe(study.config.decisions, fatal))
    plan.warn([describe(study.config.decisions, [problem]) for problem in problems])
