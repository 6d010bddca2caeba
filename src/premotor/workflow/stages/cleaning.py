"""Planning the cleaning of each session."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from premotor.cleaning.settings import Decision
from premotor.dataset.marks import find_breaks
from premotor.dataset.overview import Described
from premotor.workflow.plan import Plan
from premotor.workflow.steps import SESSION_FILE, PlannedJob, Step, Unit


@dataclass(frozen=True)
class CleaningSteps:
    fit: Step
    apply: Step


def plan_cleaning(plan: Plan) -> CleaningSteps:
    config = plan.study.config
    decisions = {unit: plan.study.decisions.get(unit.label, Decision()) for unit in plan.sessions}
    runs = {unit: [_planned_run(run) for run in session] for unit, session in plan.sessions.items()}
    raw = {
        unit: plan.raw([path for run in session for path in run.recording.signal_files()])
        for unit, session in plan.sessions.items()
    }
    shared = {"cleaning": config.cleaning.for_fitting(), "seed": config.seed}
    fit = plan.add(
        "fit_cleaning",
        "cleaning",
        "premotor.cleaning.fit:fit_cleaning",
        {"model": f"{SESSION_FILE}_desc-cleaning_model.json"},
        {
            unit: PlannedJob({"raw": raw[unit]}, {**shared, "runs": runs[unit], "decision": decision.on_channels()})
            for unit, decision in decisions.items()
        },
    )
    cleaning = config.cleaning.for_applying()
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
                {"cleaning": cleaning, "runs": runs[unit], "decision": verdicts[unit]},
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


def _planned_run(run: Described) -> dict[str, Any]:
    """Cleaning is given the breaks and not the events, so that mending a label refits no ICA."""
    return {
        "recording": asdict(replace(run.recording, events=None, scans=None)),
        "breaks": find_breaks(run.events or []),
    }
