"""Planning the cleaning of each session."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from premotor.cleaning.settings import CleaningSettings, Decision
from premotor.core.labels import natural_key
from premotor.dataset.continuity.stated import stated_of
from premotor.dataset.continuity.stimulation import pulse_times
from premotor.dataset.survey.overview import Described
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import SESSION_FILE, PlannedJob, Step, Unit


@dataclass(frozen=True)
class CleaningSteps:
    fit: Step
    apply: Step


def plan_cleaning(plan: Plan) -> CleaningSteps:
    config = plan.study.config
    decisions = {unit: plan.study.decisions.get(unit.label, Decision()) for unit in plan.sessions}
    settings = plan.study.context.cleaning
    to_fit = {unit: [_run_to_fit(run, settings) for run in _by_name(runs)] for unit, runs in plan.sessions.items()}
    raw = {
        unit: plan.raw([path for run in _by_name(session) for path in run.recording.signal_files()])
        for unit, session in plan.sessions.items()
    }
    shared = {"cleaning": settings.for_fitting(), "seed": config.seed}
    outputs = {"model": f"{SESSION_FILE}_desc-cleaning_model.json"}
    outputs |= {"ica": f"{SESSION_FILE}_ica.fif"} if settings.ica else {}
    fit = plan.add(
        "fit_cleaning",
        "cleaning",
        "premotor.cleaning.fit:fit_cleaning",
        outputs,
        {
            unit: PlannedJob({"raw": raw[unit]}, {**shared, "runs": to_fit[unit], "decision": decision.on_channels()})
            for unit, decision in decisions.items()
        },
    )
    cleaning = settings.for_applying()
    verdicts = {unit: _component_verdicts(plan, fit, unit, decision) for unit, decision in decisions.items()}
    apply = plan.add(
        "apply_cleaning",
        "cleaning",
        "premotor.cleaning.apply:apply_cleaning",
        {
            "signal": f"{SESSION_FILE}_desc-clean_eeg.fif",
            "sidecar": f"{SESSION_FILE}_desc-clean_eeg.json",
            "components": f"{SESSION_FILE}_components.tsv",
            "findings": f"{SESSION_FILE}_desc-cleaning_quality.json",
            "preview": f"{SESSION_FILE}_desc-cleaning_preview.npz",
        },
        {
            unit: PlannedJob(
                {"raw": raw[unit], "model": [fit.file("model", unit)]},
                {
                    "cleaning": cleaning,
                    "runs": list(map(_run_to_clean, plan.sessions[unit])),
                    "decision": verdicts[unit],
                },
            )
            for unit in plan.sessions
        },
    )
    return CleaningSteps(fit, apply)


def _component_verdicts(plan: Plan, fit: Step, unit: Unit, decision: Decision) -> dict[str, Any]:
    """An alternative with an ICA of its own numbers its components otherwise, so the user's numbers do not apply."""
    if fit.homes.get(unit) and (decision.remove_components or decision.keep_components):
        plan.warn([f"{plan.study.source}: it has another ICA, so the components that you overruled do not apply."])
        return {}
    return decision.on_components()


def _by_name(runs: list[Described]) -> list[Described]:
    """ICA's numbering depends on the order of its samples, and a mended `acq_time` must not void a user's decisions."""
    return sorted(runs, key=lambda run: natural_key(run.recording.name))


def _run_to_fit(run: Described, settings: CleaningSettings) -> dict[str, Any]:
    """Without its events, so that mending a label refits no ICA."""
    stated = stated_of(run.recording, run.sidecars, run.events or [])
    planned = {"recording": asdict(run.recording.without_events()), "stated": asdict(stated)}
    if not settings.stimulation or not settings.stimulation.events:
        return planned
    if run.events is None:
        return planned | {"recording": _with_triggers(run), "columns": run.columns}
    return planned | {"pulses": pulse_times(settings.stimulation, run.events, run.columns)}


def _run_to_clean(run: Described) -> dict[str, Any]:
    if run.events is None:
        return {"recording": _with_triggers(run), "own_events": True}
    return {"recording": asdict(run.recording.without_events()), "own_events": False}


def _with_triggers(run: Described) -> dict[str, Any]:
    return asdict(replace(run.recording.without_events(), trigger=run.recording.trigger))
