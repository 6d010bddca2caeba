"""Other people's datasets, from `init` to a report."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.layouts import LAYOUTS, filled_copy
from support.running import run_study
from support.untidy import snapshot

from premotor.cli import main
from premotor.config.yaml_file import read_yaml
from premotor.io.tables import read_table

# What each dataset's own sidecars hold: one of its tasks, the column that names its trials, and one of its labels.
OWN_TRIALS = {
    "ds002338": ("MIpre", "trial_type", "Task-MI"),
    "ds003343": ("fps", "event_name", "illusion_start"),
    "ds003739": ("pullwalk", "value", "pull_left"),
    "ds004362": ("motion", "value", "TASK1T1"),
    "ds004444": ("smrbmi", "instruction", "task"),
    "ds005342": ("sitstand", "value", "1"),
    "eeg_cbm": ("protmap", "trial_type", "eyes closed"),
    "eeg_ds003645s_hed_demo": ("FacePerception", "followed_by_event_type", "left_press"),
    "eeg_matchingpennies": ("matchingpennies", "trial_type", "raised-left/match-true"),
    "eeg_rishikesh": ("meditation", "trial_type", "response"),
    "nm000158": ("imagery", "trial_type", "left_hand"),
}


def init_and_check(root, folder):
    assert main(["init", str(root), "--folder", str(folder)]) == 0
    assert main(["check", str(folder / "config.yaml")]) == 0
    return read_yaml(folder / "config.yaml")


def to_a_report(root, folder):
    """The report's text, and the rows of each analysis."""
    before = snapshot(root)
    config = init_and_check(root, folder)
    results = run_study(config, folder / "results", drawing=True)
    assert snapshot(root) == before
    tables = [read_table(results / "tables" / f"{name}.tsv").rows for name in config["analyses"]]
    return (results / "report.html").read_text(encoding="utf-8"), tables


@pytest.mark.parametrize("name", LAYOUTS)
def test_init_and_check_on_a_public_layout(unpacked, tmp_path, capsys, name):
    config = init_and_check(unpacked("layouts") / name, tmp_path)
    assert "is empty" in capsys.readouterr().err
    if name in OWN_TRIALS:
        task, column, label = OWN_TRIALS[name]
        (epochs,) = [one for one in config["epochs"].values() if task == one["task"] or task in one["task"]]
        assert f"{column!r}: {label!r}" in str(epochs["conditions"])
    units = {"ds003343": "samples", "ds004444": "milliseconds"}
    assert config.get("events", {}).get("onset_unit") == units.get(name)


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_public_layout_runs_to_a_report(unpacked, tmp_path, name):
    _, tables = to_a_report(filled_copy(unpacked("layouts") / name, tmp_path / "bids"), tmp_path / "project")
    assert tables and all(tables)


@pytest.mark.slow
def test_the_dorsiflexions_run_to_a_report(unpacked, tmp_path):
    _, (potential, erd) = to_a_report(unpacked("dorsiflexion") / "dorsiflexion", tmp_path)
    (peak,) = [row for row in potential if (row["site"], row["measure"]) == ("CzLAP", "peak_latency")]
    assert 0 < float(peak["value"]) < 0.3 and {row["n_trials"] for row in potential + erd} == {"50"}


@pytest.mark.slow
def test_physionet_runs_to_a_report(physionet, tmp_path):
    assert list(init_and_check(physionet, tmp_path / "all")["epochs"]["fists"]["conditions"]) == ["left", "right"]
    (tmp_path / "bids").mkdir()
    (tmp_path / "bids" / "sub-001").symlink_to(physionet / "sub-001")
    _, (_, erd) = to_a_report(tmp_path / "bids", tmp_path / "one")
    assert sum(float(row["value"]) for row in erd if row["measure"] == "erd_percent") < 0


def laid_out(signal, root):
    """The recording with no sidecar at all."""
    stem = root / "sub-01" / "eeg" / "sub-01_task-test_eeg"
    stem.parent.mkdir(parents=True)
    for extension in {".vhdr": [".vhdr", ".vmrk", ".eeg"], ".set": [".set", ".fdt"]}.get(
        signal.suffix, [signal.suffix]
    ):
        content = signal.with_suffix(extension).read_bytes()
        if extension in (".vhdr", ".vmrk"):
            content = content.replace(b"File=test.", f"File={stem.name}.".encode())
        stem.with_suffix(extension).write_bytes(content)
    return root


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["brainvision/test.vhdr", "eeglab/eeglab_data.set", "eeglab/test.edf", "eeglab/test.bdf", "rest/test.edf"]
)
def test_a_recording_in_each_format_runs_to_a_report(unpacked, tmp_path, name):
    report, tables = to_a_report(laid_out(unpacked("formats") / name, tmp_path / "bids"), tmp_path / "project")
    assert all(tables) and "too short" not in report


@pytest.mark.slow
def test_a_recording_that_is_too_short_gives_a_report_that_says_so(unpacked, tmp_path):
    report, tables = to_a_report(unpacked("formats") / "tiny_bids", tmp_path)
    assert "lasts 2 s, which is too short" in report and not any(tables)


@pytest.mark.slow
def test_the_converted_example_passes_the_validator(physionet):
    if not (validator := shutil.which("bids-validator-deno", path=Path(sys.executable).parent)):
        pytest.skip("needs bids-validator-deno")
    run = subprocess.run([validator, "--json", physionet], capture_output=True, text=True)
    assert [issue for issue in json.loads(run.stdout)["issues"]["issues"] if issue["severity"] == "error"] == []
    assert run.returncode == 0
