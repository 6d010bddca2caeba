"""What `rules/` says that a job reads and writes is what the job is given."""

import json
import subprocess
import sys

import pytest
import yaml
from support.bids import write_noise_study
from support.papers.lab import simulate
from support.running import REPOSITORY
from support.small_study import CONFIG

from premotor.config.yaml_file import read_yaml

# A Snakefile that holds the plan against the rules, for every job, and stops.
PROBE = """
include: "{snakefile}"

import json, os
from snakemake.io import apply_wildcards
from premotor.workflow.running.rules import UNNAMED

plan, unnamed, undeclared, served = study._plan, [], [], set()
for jobs in study.rules.values():
    for step, unit in jobs._jobs.values():
        unnamed += jobs.inputs(step, unit).get(UNNAMED, [])
for step in plan.steps:
    for unit in step.jobs:
        makers = [one for one in workflow.rules if one.is_producer(step.record_file(unit))]
        files = [step.file(name, unit) for name in step.outputs]
        files = [path for path in files if path not in plan.further_tables] + [str(step.log_file(unit))]
        undeclared += [path for path in files if len(makers) != 1 or not makers[0].is_producer(path)]
print(json.dumps([unnamed, undeclared, len(plan.steps)]), flush=True)
os._exit(0)
"""


def faults_of(config, folder):
    (folder / "Snakefile").write_text(PROBE.format(snakefile=REPOSITORY / "Snakefile"))
    (folder / "config.yaml").write_text(yaml.safe_dump(json.loads(json.dumps(config, default=str)), sort_keys=False))
    run = subprocess.run([sys.executable, "-m", "snakemake", "-n"], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    unnamed, undeclared, steps = json.loads(run.stdout.splitlines()[-1])
    assert steps > 10
    return unnamed + undeclared


def test_the_demos_rules_name_every_file(tmp_path):
    config = read_yaml(REPOSITORY / "config.yaml") | {"simulate": {"participants": 4}}
    config["analyses"]["sources"]["head"] = {"brodmann": "talairach"}
    assert faults_of(config, tmp_path) == []


@pytest.mark.parametrize("preset", ["sosnowska2021", "olsen2023", "lacerda2024"])
def test_a_presets_rules_name_every_file(tmp_path, preset):
    if preset.startswith("sosnowska"):
        pytest.importorskip("cv2")
    _, config = simulate(preset, tmp_path, sketch=True)
    assert faults_of(config, tmp_path) == []


def test_names_that_could_be_confused_are_told_apart(tmp_path):
    cnv, test = CONFIG["analyses"]["cnv"], CONFIG["statistics"]["hands"]
    config = CONFIG | {"bids_root": write_noise_study(tmp_path / "bids"), "results": "bids/derivatives/a (b)+"}
    config["cleaning"], config["alternatives"] = {"ica": None}, {"with-ica": {"cleaning": {"ica": {"components": 4}}}}
    config["analyses"] = dict.fromkeys(["test", "a-b", "a_b", "2nd", "move"], cnv)
    config["statistics"] = {name: test | {"analysis": "test"} for name in ("table", "a-b")}
    assert faults_of(config, tmp_path) == []
