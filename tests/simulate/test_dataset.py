import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest
from support.demo import DATASET
from support.head import copy_head
from support.running import UNCLEANED, finished_jobs, read_tsv, run_study
from support.validating import validate

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.survey.overview import Dataset, describe_dataset
from premotor.io.tables import read_table
from premotor.simulate.planned import planned_dataset
from premotor.simulate.settings import SimulateSettings

SMALL = {"participants": 2, "trials": 4, "rest_seconds": 10, "tasks": ["step", "rest", "open", "closed"]}
STROKE = {"design": "stroke", "participants": 3, "trials": 8}


def simulate(results, seed=0, **changes):
    return run_study({"simulate": SMALL | changes, "seed": seed, "cleaning": UNCLEANED}, results)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def results(once):
    return once("small_simulation", lambda folder: simulate(copy_head(once, folder / "results"))) / "results"


@pytest.fixture(scope="module")
def stroke(once):
    config = {"simulate": STROKE, "cleaning": UNCLEANED}
    return once("small_stroke", lambda folder: run_study(config, copy_head(once, folder / "results"))) / "results"


@pytest.mark.parametrize(("study", "settings"), [("results", SMALL), ("stroke", STROKE)])
def test_the_plan_is_what_the_index_finds_on_disk(study, settings, request):
    root = request.getfixturevalue(study) / DATASET
    planned = planned_dataset(SimulateSettings(**settings), 0, root)
    assert planned.planned_participants == read_table(root / "participants.tsv").rows
    assert replace(planned, planned_participants=Dataset(root, []).planned_participants) == describe_dataset(
        root, find_recordings(root), []
    )


def test_planning_imports_no_mne_and_writes_nothing(tmp_path):
    code = (
        "import sys; from premotor.config.study import check_study; "
        "from premotor.workflow.planning.build import plan_study; "
        "plan = plan_study(check_study({'simulate': {'participants': 12}})); "
        "print(len(plan.sessions), {'mne', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip() == "24 set()"
    assert not list(tmp_path.iterdir())


def test_an_added_participant_changes_no_one_else(results, tmp_path):
    copy = Path(shutil.copytree(results, tmp_path / "results"))
    before = finished_jobs(copy)
    after = finished_jobs(simulate(copy, participants=3))
    rerun = {name for name in after if after[name] != before.get(name)}
    assert "sub-03_ses-pre_simulate" in rerun
    assert not [name for name in rerun if name.startswith(("sub-01", "sub-02", "template_head"))]


def test_a_participant_depends_on_the_seed_alone(results, once, tmp_path):
    first = contents(results / DATASET / "sub-01")
    alone = simulate(copy_head(once, tmp_path / "results"), participants=1)
    assert contents(alone / DATASET / "sub-01") == first
    reseeded = contents(simulate(alone, seed=1, participants=1) / DATASET / "sub-01")
    assert all(reseeded[name] != first[name] for name in first if name.suffix == ".eeg")


def test_each_trial_has_an_emg_burst_and_the_eeg_has_line_noise(results):
    stem = results / DATASET / "sub-01/ses-pre/eeg/sub-01_ses-pre_task-step"
    raw = mne.io.read_raw_brainvision(f"{stem}_eeg.vhdr", verbose="error")
    trials = read_tsv(f"{stem}_events.tsv").query("trial_type != 'blink'")
    assert trials["trial_type"].value_counts().to_dict() == {"left": 4, "right": 4}
    for start in trials["onset"] + trials["response_time"]:
        before, after = (raw.get_data("TA", tmin=time, tmax=time + 0.2).std() for time in (start - 0.2, start))
        assert after > 10 * before
    mains = 2 * np.abs(np.mean(raw.get_data("Cz", units="uV") * np.exp(-2j * np.pi * 50 * raw.times)))
    assert 2.4 < mains < 7.6


def test_the_stroke_trial_has_both_lesions_a_drop_out_and_all_kinds_of_answer(stroke):
    root = stroke / DATASET
    assert read_tsv(root / "participants.tsv")["lesion"].tolist() == ["left", "left", "right"]
    assert [folder.name for folder in (root / "sub-03").glob("ses-*")] == ["ses-pre"]
    assert read_tsv(root / "sub-03/sub-03_sessions.tsv")["session_id"].tolist() == ["ses-pre"]
    events = read_tsv(root / "sub-03/ses-pre/eeg/sub-03_ses-pre_task-press_events.tsv").query("trial_type != 'blink'")
    trials = events.assign(correct_next=events["correct"].shift(-1)).query("trial_type == 'cue'")
    for _, own in trials.groupby("hand"):
        assert own["correct_next"].fillna(-1).value_counts().to_dict() == {1: 5, 0: 2, -1: 1}


def test_a_key_that_the_stroke_trial_would_ignore_is_refused():
    with pytest.raises(PremotorError, match="design: stroke has no use for tasks"):
        check_study({"simulate": {"design": "stroke", "tasks": "rest"}})


@pytest.mark.slow
@pytest.mark.parametrize(("study", "subjects"), [("results", ["01", "02"]), ("stroke", ["01", "02", "03"])])
def test_the_validator_finds_no_error(study, subjects, request):
    errors, summary = validate(request.getfixturevalue(study) / DATASET)
    assert errors == []
    assert sorted(summary["subjects"]) == subjects
