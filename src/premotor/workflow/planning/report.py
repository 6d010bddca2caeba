"""Planning the quality tables and the report."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from premotor import __version__
from premotor.dataset.bids.selection import excluded_by
from premotor.dataset.survey.overview import Described
from premotor.report.pages.job_settings import PageSettings
from premotor.workflow.cache.fingerprint import code_fingerprint
from premotor.workflow.cache.records import portable
from premotor.workflow.planning.analyses import AnalysisSteps
from premotor.workflow.planning.cleaning import CleaningSteps
from premotor.workflow.planning.epochs import EpochSteps
from premotor.workflow.planning.plan import Plan, Section
from premotor.workflow.planning.steps import GROUP, PlannedJob, Step, Unit

_ABSOLUTE_FOLDER = re.compile(r'(?<![^\s"])/(?:[^\s"/]+/)+')
_DESCRIPTION = "dataset_description.json"


def plan_quality(
    plan: Plan,
    cleaning: CleaningSteps,
    epochs: dict[str, EpochSteps],
    analyses: dict[str, AnalysisSteps],
    onsets: dict[str, Step],
    tests: dict[str, Step],
) -> PlannedJob:
    """Returns what the report reads of them."""
    counts = {f"epochs.{name}": steps.epochs.files("findings") for name, steps in epochs.items()}
    measured = {"cleaning": cleaning.apply.files("findings"), **counts}
    sources = measured | {f"analyses.{name}": analyses[name].files("findings") for name in sorted(analyses)}
    detected = {f"onsets.{name}": step.files("findings") for name, step in sorted(onsets.items())}
    sources |= detected
    sources |= {
        f"statistics.{n}": step.files("findings") for n, step in sorted(tests.items()) if "findings" in step.outputs
    }
    quality = _from_findings(plan, "quality", "write_quality", measured | detected, {})
    exclusions = _from_findings(plan, "exclusions", "write_exclusions", sources, {"planned": _left_out(plan, epochs)})
    pages = _plan_pages(plan, cleaning, onsets)

    sessions = [_session_files(unit, cleaning, epochs, pages) for unit in plan.sessions]
    files = [quality.file("table"), exclusions.file("table")]
    files += [path for own, trials in sessions for path in (*own.values(), *trials.values())]
    in_layout = plan.places.in_layout
    named = [
        {"participant": unit.participant, "session": unit.session}
        | {name: in_layout(path) for name, path in own.items()}
        | {"trials": {name: in_layout(path) for name, path in trials.items()}}
        for unit, (own, trials) in zip(plan.sessions, sessions, strict=True)
    ]
    findings = _listed(sources)
    return PlannedJob({"files": files, **findings.inputs}, {**findings.settings, "sessions": named})


def plan_report(plan: Plan, overview: PlannedJob, alternative: str | None = None) -> None:
    config = plan.study.config
    files = overview.inputs["files"] + [path for s in plan.sections for path in (*s.tables, s.figures, s.text) if path]
    files += [folder for section in plan.sections for folder in section.pages.values()]
    recordings = [_recording(run) for run in plan.study.dataset.described]
    settings = {
        "alternative": alternative,
        "config": portable(config.plain() | {"results": "."}),
        "files": [plan.places.in_layout(path) for path in files],
        # The job finds these modules by name, so its own digest does not cover them.
        "prose": {
            one.methods: code_fingerprint(one.methods)["code"] for one in config.analyses.values() if one.methods
        },
        "recordings": recordings,
        "sections": [_in_layout(section, plan) for section in plan.sections],
        "warnings": [_ABSOLUTE_FOLDER.sub("", warning) for warning in plan.warnings],
        "version": __version__,
    }
    about = [path for recording in recordings for path in recording["sidecars"]]
    about += filter(None, [plan.study.dataset.participants_table])
    about += [_DESCRIPTION] * (not config.simulate and (plan.bids_root / _DESCRIPTION).is_file())
    outputs = {"report": "report.html", "methods": "methods.txt", "description": _DESCRIPTION, "config": "config.json"}
    outputs["archive"] = "report.zip"
    job = PlannedJob({**overview.inputs, "files": files, "raw": plan.raw(about)}, {**overview.settings, **settings})
    plan.add("report", "report", "premotor.report.pages.front_page:write_report", outputs, {GROUP: job})


def _session_files(
    unit: Unit, cleaning: CleaningSteps, epochs: dict[str, EpochSteps], pages: Step
) -> tuple[dict[str, str], dict[str, str]]:
    """Those of its cleaning, and its trial tables."""
    own = {
        "page": pages.file("page", unit),
        "model": cleaning.fit.file("model", unit),
        "components": cleaning.apply.file("components", unit),
    }
    return own, {name: steps.epochs.file("trials", unit) for name, steps in epochs.items() if unit in steps.epochs.jobs}


def _recording(run: Described) -> dict[str, Any]:
    recording, sidecars = run.recording, run.sidecars
    return {
        "name": recording.name,
        "task": recording.task,
        "sidecars": list(recording.sidecars),
        "sfreq": sidecars.sfreq,
    }


def _listed(sources: dict[str, list[str]]) -> PlannedJob:
    """Findings files, each with the part of the config that it comes from."""
    return PlannedJob(
        {"findings": [path for paths in sources.values() for path in paths]},
        {"sources": [source for source, paths in sources.items() for _ in paths]},
    )


def _from_findings(
    plan: Plan, name: str, function: str, sources: dict[str, list[str]], settings: dict[str, Any]
) -> Step:
    listed = _listed(sources)
    jobs = {GROUP: PlannedJob(listed.inputs, {**listed.settings, **settings})}
    return plan.add(
        name, "report", f"premotor.report.summary.quality:{function}", {"table": f"tables/{name}.tsv"}, jobs
    )


def _left_out(plan: Plan, epochs: dict[str, EpochSteps]) -> list[dict[str, str]]:
    """The exclusions that are known before any job."""
    rows = []
    for recording in plan.study.dataset.excluded:
        reason = f"{recording.name} is excluded by the config ({excluded_by(recording, plan.study.config.select)})"
        rows.append((recording.participant, recording.session, "select", reason))
    for name, steps in epochs.items():
        absent = [unit for unit in plan.sessions if unit not in steps.epochs.jobs]
        rows += [(u.participant, u.session, f"epochs.{name}", "there is no recording of its task") for u in absent]
    return [dict(zip(("participant_id", "session", "step", "reason"), row, strict=True)) for row in rows]


def _plan_pages(plan: Plan, cleaning: CleaningSteps, onsets: dict[str, Step]) -> Step:
    jobs = {}
    for unit in plan.sessions:
        inputs = {name: [cleaning.apply.file(name, unit)] for name in ("components", "preview", "findings")}
        inputs["findings"] += [step.file("findings", unit) for step in onsets.values() if unit in step.jobs]
        inputs["model"] = [cleaning.fit.file("model", unit)]
        jobs[unit] = PlannedJob(inputs, PageSettings(Path(plan.study.config.decisions).name))
    outputs = {"page": "{folder}/{label}_cleaning.html"}
    return plan.add("cleaning_page", "report", "premotor.report.pages.session_page:write_page", outputs, jobs)


def _in_layout(section: Section, plan: Plan) -> dict[str, Any]:
    def inside(path: str | None) -> str | None:
        return path and plan.places.in_layout(path)

    files = {
        "tables": list(map(inside, section.tables)),
        "figures": inside(section.figures),
        "text": inside(section.text),
        "pages": {label: inside(folder) for label, folder in section.pages.items()},
    }
    return asdict(section) | files
