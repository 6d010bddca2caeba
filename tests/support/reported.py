"""A small study with something of everything that the report shows, and ways to read its pages."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

from premotor.config.study import check_study
from premotor.core.job import Job, plain, typed_job
from premotor.io.tables import read_table, write_table
from premotor.report.pages.front_page import write_report
from premotor.report.summary.job_settings import Session
from premotor.workflow.planning.build import plan_study
from premotor.workflow.planning.steps import GROUP
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_recording
from support.running import run_study

MARKUP = "<b>x</b>"
NOISY, SPOILT, BROKEN, EXCLUDED = "sub-02", "sub-04", "sub-05", "sub-06"
SPOILT_TRIALS = (3, 4, 5, 9)


def config_of(folder):
    return {
        "bids_root": str(folder / "bids"),
        "select": {"exclude": [EXCLUDED]},
        "cleaning": {"highpass": None, "bad_channels": "marked", "ica": {"components": 3, "eog_correlation": 1}},
        "epochs": {
            "move": {
                "conditions": {MARKUP: {"trial_type": "left"}, "right": {"trial_type": "right"}},
                "window": [-1, 1],
                "baseline": [-1, -0.5],
                "reject": {"absolute_uv": 400},
            }
        },
        "analyses": {
            "cnv": {"kind": "potential", "epochs": "move", "sites": ["Cz"], "means": {"late": [0, 0.5]}, "splits": 10}
        },
        "statistics": {"hands": {"analysis": "cnv", "test": "ttest", "within": "condition"}},
        "alternatives": {"early": {"analyses": {"cnv": {"means": {"late": [-0.45, -0.1]}}}}},
    }


def reported_study(once):
    """Its folder. The right hand has a wave at Cz, and three participants each have one fault."""

    def build(folder):
        for number in range(1, 7):
            name, events = f"sub-{number:02}", alternating_events(spacing=2.5)
            signal = noise(number, seconds=35, sd=25 if name == NOISY else 5)
            for trial, event in enumerate(events, 1):
                start = round(event["onset"] * SFREQ)
                signal[CHANNELS.index("Cz"), start : start + round(SFREQ / 2)] += 20 * (event["trial_type"] == "right")
                signal[CHANNELS.index("C3"), start : start + 20] += 2000 * (name == SPOILT and trial in SPOILT_TRIALS)
            options = {"bad": ["C4", "P3"] * (name == BROKEN), "sidecar": {"Manufacturer": MARKUP}}
            write_recording(folder / "bids", f"{name}_task-step", signal, events, **options)
        ages = "".join(f"sub-{number:02}\t{10 * number}\n" for number in range(1, 7))
        (folder / "bids/participants.tsv").write_text(f"participant_id\tage\n{ages}")
        (folder / "bids/dataset_description.json").write_text(json.dumps({"Name": f"Study {MARKUP}"}))
        run_study(config_of(folder), folder / "results", drawing=True)

    return once("reported_study", build)


def text_of(page, section=None):
    """What a reader sees of a page, or of one of its sections."""
    source = page.read_text(encoding="utf-8").partition("<body>")[2]
    if section:
        source = source.partition(f'<section id="{section}">')[2].partition("</section>")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", source)).split())


def report_job(config, results, into):
    """The job that wrote the report of these results, but writing into another folder."""
    study = check_study({"decisions": str(results.parent / "decisions.yaml"), **config, "results": str(results)})
    plan = plan_study(study)
    step = plan.steps[-1]
    into.mkdir(exist_ok=True)
    job = Job(
        inputs={name: list(map(Path, paths)) for name, paths in step.jobs[GROUP].inputs.items()},
        outputs={name: into / file for name, file in step.outputs.items()},
        settings=json.loads(json.dumps(step.jobs[GROUP].settings, sort_keys=True)),
        bids_root=plan.bids_root,
    )
    return typed_job(write_report, job)


def multiplied(job, times, folder):
    """The report's job, as if each participant had come so many times under other names."""

    def renamed(text, copy):
        return text.replace("sub-", f"sub-{copy}x")

    folder.mkdir()
    copies, files = range(times), {}
    for name, path in zip(job.settings.files, job.inputs["files"], strict=True):
        if name.startswith("sub-"):
            files |= {renamed(name, copy): path for copy in copies}
        elif name.endswith(".tsv") and "participant_id" in (table := read_table(path)).columns:
            rows = [row | {"participant_id": renamed(row["participant_id"], n)} for n in copies for row in table.rows]
            files[name] = folder / name.replace("/", "_")
            write_table(files[name], rows, table.columns)
        else:
            files[name] = path
    findings = {}
    for number, (source, path) in enumerate(zip(job.settings.sources, job.inputs["findings"], strict=True)):
        for copy in copies if path.name.startswith("sub-") else [0]:
            findings[own := folder / f"{number}_{copy}.json"] = source
            own.write_text(renamed(path.read_text(encoding="utf-8"), copy), encoding="utf-8")
    written = json.dumps(plain(job.settings.sessions))
    sessions = [Session(**one) for copy in copies for one in json.loads(renamed(written, copy))]
    settings = replace(job.settings, files=list(files), sources=list(findings.values()), sessions=sessions)
    return replace(job, inputs={"files": list(files.values()), "findings": list(findings)}, settings=settings)
