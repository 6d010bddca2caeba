"""What worked in the first release still works. Names, files, rows and columns may be added, but none taken away."""

from pathlib import Path

import mne
import pytest
from support.bids import alternating_events, noise, write_recording
from support.released import CAP, lost_or_changed, public_names, write_frozen_dataset
from support.running import run_study

from premotor.config.study import load_study
from premotor.config.yaml_file import read_yaml
from premotor.io.tables import write_table
from premotor.workflow.planning.build import plan_study

FROZEN = Path(__file__).with_name("first")
TABLES = sorted(path.relative_to(FROZEN).as_posix() for path in FROZEN.rglob("*.tsv"))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("frozen")
    write_frozen_dataset(folder / "bids")
    places = {"bids_root": str(folder / "bids"), "decisions": str(FROZEN / "decisions.yaml")}
    return run_study(read_yaml(FROZEN / "study.yaml") | places, folder / "results")


def test_every_key_flag_measure_and_exported_name_is_still_there():
    assert sorted(set((FROZEN / "names.txt").read_text().splitlines()) - public_names()) == []


@pytest.mark.parametrize("name", TABLES)
def test_the_frozen_study_gives_its_tables(results, name):
    assert lost_or_changed(FROZEN / name, results / name) == []


def test_a_sessions_files_open_in_mne(results):
    stem = results / "sub-01/eeg/sub-01_desc"
    assert mne.io.read_raw_fif(f"{stem}-clean_eeg.fif").ch_names == CAP
    assert len(mne.read_epochs(f"{stem}-move_epo.fif")) == 10
    assert [average.comment for average in mne.read_evokeds(f"{stem}-cnv_ave.fif")] == ["left", "right"]


def test_every_section_is_accepted_and_plans_the_same_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cap = [*CAP, *"FC5 FC1 FC2 FC6 CP5 CP1 CP2 CP6 AF3 AF4 PO3 PO4 Oz TA".split()]
    signal = noise(0, seconds=20, channels=cap)
    events = alternating_events(6, spacing=2, labels=("left", "right", "right_fast"))
    for number in range(1, 9):
        for run in ("step", "rest", "open_run-1", "closed_run-2"):
            write_recording("bids", f"sub-{number:02}_task-{run}", signal, events, cap, types={"TA": "EMG"})
    scores = [{"participant_id": n, "group": n % 2, "week": week, "value": n} for n in range(6) for week in range(3)]
    write_table(Path("scores.tsv"), scores)
    plan = plan_study(load_study([FROZEN / "every_section.yaml"]))
    planned = {step.file(name, unit) for step in plan.steps for name in step.outputs for unit in step.jobs}
    promised = {f"results/{line}" for line in (FROZEN / "files.txt").read_text().splitlines()}
    assert sorted(promised - {path.rstrip("/") for path in planned}) == []
