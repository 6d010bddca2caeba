"""The results as a BIDS derivative."""

from pathlib import Path

import pytest
from support.bids import alternating_events, noise, write_recording
from support.demo import demo_config
from support.running import UNCLEANED, run_study
from support.validating import validate

from premotor.config.study import check_study
from premotor.io.formats import mark_results
from premotor.workflow.planning.build import plan_study

EVENTS = "sub-01/eeg/sub-01_task-all_desc-clean_events.tsv"
GO = {"task": "step", "conditions": {"left": {"trial_type": "left"}}, "window": [-1, 1]}
ONSETS = {"shin_emg-1": {"task": "step", "signal": "emg", "channel": "TA", "cues": {"trial_type": "left"}}}


def marked(results):
    (staging := results / ".staging").mkdir(parents=True, exist_ok=True)
    mark_results(results, staging, "1.0")
    return results


def test_a_users_own_lines_outlast_a_change_of_premotors(tmp_path):
    file = marked(tmp_path) / ".bidsignore"
    ours, own = file.read_bytes(), "my_notes.txt\nMüller.xlsx".encode("latin-1")
    for earlier in (own, ours + own, ours.replace(b"/tables", b"/older") + own, ours.replace(b"\n", b"\r\n") + own):
        file.write_bytes(earlier)
        marked(tmp_path)
        assert file.read_bytes() == ours + own


@pytest.mark.slow
def test_a_whole_study_with_sessions_and_each_of_its_alternatives_is_valid(tmp_path):
    wave = {"kind": "potential", "epochs": "go_cue-1", "sites": ["Cz"], "means": {"late": [0, 1]}}
    config = {
        "simulate": {"participants": 1, "tasks": ["step"], "trials": 3},
        "cleaning": {"ica": {"components": 3, "label": "eog"}},
        "onsets": ONSETS,
        "epochs": {"go_cue-1": GO},
        "analyses": {"slow_wave-1": wave},
        "alternatives": {"no_ica-1": {"cleaning": {"ica": None}}},
    }
    results = run_study(config, tmp_path / "results", drawing=True)
    (results / "code").mkdir()
    (results / "code/config.yaml").write_text("seed: 0")
    for folder in (results, results / "alternatives/no_ica-1"):
        errors, summary = validate(folder)
        assert (errors, summary["subjects"], sorted(summary["sessions"])) == ([], ["01"], ["post", "pre"])


@pytest.mark.slow
def test_a_cleaned_study_without_sessions_is_valid_and_a_fault_would_show(tmp_path):
    odd = [{"onset": 99, "stim_file": "cue.png", "HED": "Sensory-event"}, {"onset": 2, "duration": -1}]
    write_recording(tmp_path / "bids", "sub-01_task-step", noise(1), alternating_events() + odd)
    results = run_study({"bids_root": str(tmp_path / "bids"), "cleaning": UNCLEANED}, tmp_path / "results")
    assert not (results / "report.html").exists()
    assert validate(results)[0] == []
    (results / EVENTS).write_text((results / EVENTS).read_text().replace("onset", "start", 1))
    (results / "stray.txt").write_text("stray")
    assert {error["location"] for error in validate(results)[0]} == {f"/{EVENTS}", "/stray.txt"}


@pytest.mark.slow
def test_every_file_that_the_demo_plans_is_valid_or_listed(tmp_path):
    """By their names alone, which covers each kind of analysis without running it."""
    results = marked(tmp_path / "results")
    plan = plan_study(check_study(demo_config() | {"results": str(results), "onsets": ONSETS}))
    for step in plan.steps:
        for name, pattern in step.outputs.items():
            for path in map(Path, step.files(name)):
                file = path / "electrodes.png" if pattern.endswith("/") else path
                file.parent.mkdir(parents=True, exist_ok=True)
                if not file.exists():
                    file.write_text("onset\tduration\n1\t0\n")
    assert list(results.glob("sub-*/*/eeg/*.nii.gz"))
    assert validate(results)[0] == []
