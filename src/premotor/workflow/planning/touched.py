"""The jobs that `--touch` lets stand, though their settings, code or inputs have changed."""

from pathlib import Path

from premotor.core.errors import listing
from premotor.workflow.cache import records
from premotor.workflow.cache.standing import TOUCHED
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import Step, Unit


def accept(plan: Plan, jobs: list[tuple[Step, Unit]]) -> None:
    for step, unit in jobs:
        if record := records.read_record(step.record_file(unit)):
            _mark(plan).touch()
            plan.expected(step, unit).accept(step.record(unit), record)


def touched_warnings(plan: Plan) -> list[str]:
    """They reach each later report too, whose methods text would otherwise describe what was never done."""
    if not _mark(plan).exists():
        return []
    names = {step.name: None for step in plan.steps for unit in step.jobs if _stands_by_touch(plan, step, unit)}
    if not names:
        return []
    return [
        f"--touch kept the results of {listing(names)}, which were made with other settings, code or inputs than "
        f"today's. {records.FOLDER}/ says with which. Make them again with --forcerun before you publish."
    ]


def _stands_by_touch(plan: Plan, step: Step, unit: Unit) -> bool:
    record = plan.record(step.record_file(unit))
    if step.kind == "report" or not record or TOUCHED not in record:
        return False
    return bool(plan.expected(step, unit).departure(record)) and not plan.why_stale(step, unit)


def _mark(plan: Plan) -> Path:
    """Spares the studies that were never touched a reading of all their records."""
    return plan.results / records.FOLDER / ".touched"
