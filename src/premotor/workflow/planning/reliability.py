"""Planning the reliability of the analyses that split their trials."""

from premotor.plotting.job_settings import FigureSettings
from premotor.report.summary.job_settings import Section
from premotor.stats.reliability.job_settings import ReliabilitySettings
from premotor.workflow.planning.analyses import AnalysisSteps
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.sides import sides_of
from premotor.workflow.planning.steps import GROUP, PlannedJob


def plan_reliability(plan: Plan, analyses: dict[str, AnalysisSteps]) -> None:
    split = {name: kind for name, kind in sorted(plan.study.config.analyses.items()) if getattr(kind, "splits", 0)}
    if not split:
        return
    files = [(name, path) for name in split for path in analyses[name].files("findings")]
    settings = ReliabilitySettings(
        analyses=[name for name, _ in files],
        measures={measure: meaning for kind in split.values() for measure, meaning in kind.measures.items()},
    )
    tables = plan.add(
        "reliability",
        "report",
        "premotor.stats.reliability.steps:write_reliability",
        {"reliability": "tables/reliability.tsv", "precision": "tables/precision.tsv"},
        {GROUP: PlannedJob({"findings": [path for _, path in files]}, settings)},
    )
    drawing = FigureSettings(plan.colours(split), sides=sides_of(plan, split))
    figures = plan.add(
        "reliability_figures",
        "report",
        "premotor.stats.reliability.figures:draw",
        {"figures": "figures/reliability/"},
        {GROUP: PlannedJob({"reliability": [tables.file("reliability")]}, drawing)},
    )
    shown = [tables.file("reliability"), tables.file("precision")]
    plan.sections.append(Section("quality", "reliability", "Data quality", shown, figures.file("figures")))
