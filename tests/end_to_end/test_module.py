"""A lab's Snakefile takes ours as a module, as the manual shows."""

import re
import subprocess
import sys

import pytest
import yaml
from support.running import REPOSITORY, finished_jobs
from support.small_study import CONFIG, copy_of, finished_study

MANUAL = (REPOSITORY / "docs/workflow.md").read_text(encoding="utf-8")
(LABS,) = [block for block in re.findall(r"```snakemake\n(.*?)```", MANUAL, re.DOTALL) if "module eeg" in block]


@pytest.fixture
def lab(once, tmp_path):
    folder = copy_of(finished_study(once), tmp_path)
    (folder / "Snakefile").write_text(LABS)
    (folder / "lab.yaml").write_text(yaml.safe_dump({"eeg": CONFIG, "own": 1}, sort_keys=False))
    # It must not be taken for the module's.
    (folder / "config.yaml").write_text("simulate: {participants: 4}")
    return folder


def run(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_a_labs_rule_follows_ours_and_reruns_nothing_else(lab):
    before = finished_jobs(lab / "results")
    (lab / "results/sub-01/eeg/sub-01_desc-move_epo.fif").unlink()
    done = run(lab, "counts/sub-01.txt")
    assert done.returncode == 0, done.stdout
    assert int((lab / "counts/sub-01.txt").read_text()) > 0
    after = finished_jobs(lab / "results")
    assert {job for job in after if after[job] != before[job]} == {"sub-01_epochs_move"}


def test_the_module_plans_its_own_config_with_labels_as_they_were_typed(lab):
    for path in (lab / "bids").rglob("*_events.tsv"):
        path.write_text(path.read_text().replace("left", "010").replace("right", "on"))
    config = CONFIG | {"results": "other", "select": {"participants": ["01", "02"]}}
    config["alternatives"] = {"plain": {"cleaning": {"ica": None}}}
    text = yaml.safe_dump({"eeg": config}, sort_keys=False)
    (lab / "lab.yaml").write_text(text.replace("type: left", "type: 010").replace("type: right", "type: on"))
    said = run(lab, "--dry-run", "eeg_all").stdout
    assert set(re.findall(r"Job \d+: fit_cleaning of (sub-\d+)", said)) == {"sub-01", "sub-02"}, said
    assert "eeg_alternative_report" in said
