"""The jobs that `--touch` lets stand, though their settings, code or inputs have changed."""

from premotor.core.errors import listing
from premotor.io.formats import TOUCHED_FILE
from premotor.report.summary.job_settings import TOUCH_WARNING
from premotor.workflow.cache import records
from premotor.workflow.cache.standing import TOUCHED
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import Step, Unit

_EXPLANATION = """\
`snakemake --touch` declared some results up to date that were made with other settings, code or inputs.
Their records have an entry `touched`. Delete this file, and the next run makes them again.
"""


def accept(plan: Plan, jobs: list[tuple[Step, Unit]]) -> None:
    for step, unit in jobs:
        if record := records.read_record(step.record_file(unit)):
            (plan.results / TOUCHED_FILE).write_text(_EXPLANATION, encoding="utf-8")
            plan.expected(step, unit).accept(record)


def touched_warnings(plan: Plan) -> list[str]:
    """They reach each later report too, whose methods text would otherwise describe what was never done."""
    if not plan.was_touched:
        return []
    names = {step.name: None for step in plan.steps for unit in step.jobs if _stands_by_touch(plan, step, unit)}
    if not names:
        return []
    return [
        f"{TOUCH_WARNING} {listing(names)}, which were made with other settings, code or inputs than today's. "
        f"Before you publish, delete {TOUCHED_FILE} in the results and run again."
    ]


def _stands_by_touch(plan: Plan, step: Step, unit: Unit) -> bool:
    record = plan.record(step.record_file(unit))
    if step.kind == "report" or not record or TOUCHED not in record:
        return False
    return bool(plan.expected(step, unit).departure(record)) and not plan.why_stale(step, unit)
