"""Planning each analysis's figures, which wait for the array tests whose clusters they mark."""

from dataclasses import replace

from premotor.config.figure_groups import Design
from premotor.report.summary.job_settings import Section
from premotor.workflow.planning.analyses import AnalysisSteps
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP, PlannedJob, Step


def plan_figures(plan: Plan, analyses: dict[str, AnalysisSteps], tests: dict[str, Step]) -> None:
    config, sections = plan.study.config, []
    for name, steps in analyses.items():
        analysis = config.analyses[name]
        grouping = Design(name, config.statistics, plan.study.context).grouping()
        inputs = dict(steps.drawn_from)
        if grouping.tested:
            marked = [tests[test] for test in sorted({one.name for one in grouping.tested})]
            inputs |= {f"tested_{output}": [step.file(output) for step in marked] for output in ("table", "points")}
        jobs = {GROUP: PlannedJob(inputs, replace(steps.drawing, grouping=grouping))}
        step = plan.add("{analysis}_figures", "analyses", analysis.drawing, {"figures": f"figures/{name}/"}, jobs, name)
        sections.append(Section("analyses", name, analysis.title, [steps.table.file("table")], step.file("figures")))
    # The analyses come before their tests.
    place = next((index for index, one in enumerate(plan.sections) if one.part == "statistics"), len(plan.sections))
    plan.sections[place:place] = sections
