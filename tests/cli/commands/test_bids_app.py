import json
import os
import subprocess
import sys

import pytest
import yaml
from support.running import finished_jobs
from support.untidy import Study, signal, snapshot

from premotor.cli import main
from premotor.cli.commands.bids_app import participant_targets
from premotor.config.study import check_study
from premotor.core.job import JobSettings
from premotor.workflow.planning.build import plan_study
from premotor.workflow.planning.steps import GROUP, PlannedJob, Unit


def test_the_participant_level_leaves_out_whatever_waits_for_the_group(study):
    study.record(name="sub-02_task-step")
    plan = plan_study(check_study(study.config()))
    model = plan.add("model", "analyses", "a:b", {"model": "model.json"}, {GROUP: PlannedJob({}, JobSettings())})
    jobs = {Unit("sub-02"): PlannedJob({"model": [model.file("model")]}, JobSettings())}
    plan.add("backfit", "analyses", "a:b", {"fit": "{folder}/{label}_fit.json"}, jobs)
    steps = {target.rpartition("/")[2].removesuffix(".json") for target in participant_targets(plan, ["sub-02"])}
    assert {"sub-02_fit_cleaning", "sub-02_epochs_move", "sub-02_wave_measure"} <= steps
    assert all(step.startswith("sub-02_") and "backfit" not in step for step in steps)


def test_bad_calls_are_refused_before_any_job(study, capsys):
    output = study.folder / "out"
    assert main([str(study.root), str(output), "participant", "--participant-label", "1"]) == 1
    assert main([str(study.root), str(study.root / "out"), "group"]) == 1
    errors = capsys.readouterr().err
    assert 'no participant "sub-1". Did you mean "sub-01"' in errors and "inside the raw dataset" in errors
    assert [path.name for path in output.iterdir()] == ["code"] and not (study.root / "out").exists()


@pytest.mark.slow
def test_participants_side_by_side_then_the_group(tmp_path):
    study = Study(tmp_path / "é {a} b; c")
    study.record(signal(2), name="sub-02_task-step")
    study.stem = study.record(name="sub-03_task-step")
    study.file("eeg.vhdr").unlink()
    config, output = study.folder / "study.yaml", study.folder / "out"
    # Labels reach Snakemake's jobs as text, whatever a shell would make of them.
    conditions = {"a; touch b": {"trial_type": "left"}, "$(touch c) {d}": {"trial_type": "right"}}
    config.write_text(yaml.safe_dump(study.config(bids_root="elsewhere", conditions=conditions)), encoding="utf-16")
    before = snapshot(study.root)

    def start(*arguments):
        command = [sys.executable, "-m", "premotor", "bids", "out", *arguments, "--config", config, "--cores", "1"]
        return subprocess.Popen(command, cwd=study.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    calls = [start("participant", "--participant-label", label) for label in ("01", "sub-02", "03")]
    said = [call.communicate()[0] for call in calls]
    assert [call.returncode for call in calls] == [0, 0, 3], said
    assert "sub-03_task-step_eeg.vhdr is missing" in said[2] and "Traceback" not in said[2]
    done = finished_jobs(output)
    assert {job.partition("_")[0] for job in done} == {"sub-01", "sub-02"}

    group = start("group", "--participant_label", "01", "02")
    said = group.communicate()[0]
    assert group.returncode == 0, said
    assert done.items() < finished_jobs(output).items() and (output / "report.html").exists()
    study.numbers(conditions=conditions, select={"exclude": ["03"]})
    assert (output / "tables/wave.tsv").read_bytes() == (study.results / "tables/wave.tsv").read_bytes()
    description = json.loads((output / "dataset_description.json").read_text())
    assert (description["DatasetType"], description["GeneratedBy"][0]["Name"]) == ("derivative", "premotor")
    assert snapshot(study.root) == before


@pytest.mark.slow
def test_a_study_needs_no_home_that_can_be_written(tmp_path):
    study = Study(tmp_path / "é {a} b")
    (study.folder / "study.yaml").write_text(yaml.safe_dump(study.config({"ica": {}}, bids_root="elsewhere")))
    # Root may write anywhere, but not even root can make a folder inside a file.
    (tmp_path / "file").touch()
    env = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "MPLCONFIG"))}
    env["HOME"] = str(tmp_path / "file/home")
    command = [sys.executable, "-m", "premotor", "bids", "out", "group", "--config", "study.yaml", "--cores", "1"]
    run = subprocess.run(command, cwd=study.folder, env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    output = study.folder / "out"
    assert (output / "report.html").exists() and list(output.glob("code/.cache/matplotlib/fontlist*"))
    said = run.stderr + "".join(log.read_text(encoding="utf-8") for log in output.glob("logs/**/*.log"))
    assert "Used: " in said and env["HOME"] not in said
