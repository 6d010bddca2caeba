"""Planning the head models, each built once for all who use it."""

from pathlib import Path

from premotor.core.digest import content_digest
from premotor.core.job import JobSettings
from premotor.head.settings import TALAIRACH, HeadSettings, TemplateSettings
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP, PlannedJob, Unit


def head_inputs(plan: Plan, settings: HeadSettings, unit: Unit = GROUP) -> dict[str, list[str]]:
    """What `session_inverse` and `session_grid` read."""
    files = {kind: list(map(str, paths)) for kind, paths in settings.own_files(unit.participant, unit.session).items()}
    template = settings.template()
    if "surfaces" in files:
        own = {kind: files.pop(kind) for kind in ("surfaces", "talairach")}
        folder = Path(own["surfaces"][0]).parents[1]
        name = f"head_{content_digest([str(folder), template.plain()], 8)}"
        files["head"] = _shared(plan, f"{name}.npz", "build:write_freesurfer", PlannedJob(own, template))
    else:
        is_usual = template.plain() == TemplateSettings().plain()
        name = "template_head" if is_usual else f"template_head_{content_digest(template.plain(), 8)}"
        files["head"] = _shared(plan, f"{name}.npz", "build:write_template", PlannedJob({}, template))
    if settings.brodmann == TALAIRACH:
        files["brodmann"] = _shared(
            plan, "talairach_atlas.nii.gz", "talairach:write_areas", PlannedJob({}, JobSettings())
        )
    return files


def _shared(plan: Plan, file: str, function: str, job: PlannedJob) -> list[str]:
    """The step that makes a file is added to the plan when it is first needed."""
    name = file.partition(".")[0]
    kind = "{head}" if file.endswith(".npz") else name
    step = next((step for step in plan.steps if (step.kind, step.subject) == (kind, name)), None) or plan.add(
        kind, "analyses", f"premotor.head.{function}", {"head": f"head/{file}"}, {GROUP: job}, name
    )
    return [step.file("head")]
