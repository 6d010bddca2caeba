import json
import re
import shutil

import pytest
from support import formats
from support.untidy import Study, assert_same, signal, snapshot

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.survey.checks import gaps
from premotor.workflow.planning.build import plan_study


def test_the_clean_numbers_notice_a_shift_of_one_sample(study, clean):
    study.record(signal()[:, 1:])
    assert abs(study.numbers() - clean).max() > 0.1


def test_jobs_come_from_the_files_that_exist_and_gaps_are_listed(study):
    shutil.rmtree(study.root)
    names = ["sub-01_ses-a_task-step_run-1", "sub-01_ses-a_task-step_run-2", "sub-01_ses-b_task-step_acq-dry"]
    names += ["sub-02_ses-a_task-step_run-01", "sub-02_ses-a_task-rest"]
    for name in names:
        study.record(name=name)
    checked = check_study(study.config())
    assert sorted(run.recording.name for run in checked.dataset.described) == sorted(names)
    assert [unit.label for unit in plan_study(checked).sessions] == ["sub-01_ses-a", "sub-01_ses-b", "sub-02_ses-a"]
    assert gaps(checked.dataset) == {
        "sub-01": ["ses-a_task-rest"],
        "sub-02": ["ses-a_task-step_run-2", "ses-b_task-step_acq-dry"],
    }


def test_an_only_run_is_no_gap_for_going_without_its_number(study):
    shutil.rmtree(study.root)
    for name in ["sub-01_task-step_run-1", "sub-02_task-step_run-01", "sub-03_task-step"]:
        study.record(name=name)
    assert gaps(check_study(study.config()).dataset) == {}


@pytest.mark.parametrize("name", ["sub-01_ses-a_task-step_acq-dry_run-01", "sub-01"])
def test_entities_change_no_number(tmp_path, clean, name):
    assert_same(Study(tmp_path, name).numbers(), clean)


def test_sidecars_are_inherited_and_the_nearest_wins(tmp_path, clean):
    study = Study(tmp_path, "sub-01_task-step_run-01")
    study.file("channels.tsv").rename(study.root / "task-step_channels.tsv")
    study.file("events.tsv").rename(study.root / "sub-01" / "sub-01_task-step_run-1_events.tsv")
    (study.root / "task-step_events.tsv").write_text("onset\ttrial_type\n9\tleft\n")
    (study.root / "task-other_channels.tsv").write_text("name\nXX\n")
    (study.root / "eeg.json").write_text(json.dumps({"PowerLineFrequency": 50, "SamplingFrequency": 1}))
    study.file("eeg.json").write_text(json.dumps({"SamplingFrequency": 100}))
    assert_same(study.numbers(), clean)
    assert check_study(study.config()).dataset.described[0].sidecars.line_frequency == 50


def test_a_recording_never_takes_another_recordings_events(study):
    study.record(name="sub-01_task-step_acq-dry", events=None)
    for run in ("1", "01"):
        study.record(name=f"sub-01_task-jump_run-{run}")
    for recording in find_recordings(study.root):
        assert recording.events == (None if "dry" in recording.name else f"sub-01/eeg/{recording.name}_events.tsv")


def test_other_folders_and_stray_files_are_ignored(study, clean):
    for folder in ("derivatives/old", "sourcedata"):
        shutil.copytree(study.root / "sub-01", study.root / folder / "sub-02")
    strays = ["sub-01/meg/sub-01_task-step_meg.fif", "sub-01/anat/sub-01_T1w.nii.gz", "sub-03/anat/sub-03_T1w.nii"]
    strays += [".DS_Store", "._sub-01", "sub-01/eeg/._sub-01_task-step_eeg.edf", "sub-01/eeg/.DS_Store"]
    strays += ["sub-01/eeg/._sub-01_task-step_events.tsv", "sub-01/eeg/sub-01_task-step_old_events.tsv"]
    for stray in strays:
        (study.root / stray).parent.mkdir(parents=True, exist_ok=True)
        (study.root / stray).write_bytes(b"\x00\x05\x16\x07")
    assert_same(study.numbers(), clean)


@pytest.mark.parametrize("write", [formats.brainvision, formats.eeglab_fdt, formats.edf])
def test_linked_read_only_files_in_an_awkward_path_stay_as_they_were(tmp_path, clean, write):
    study = Study(tmp_path / "é {a} b")
    study.replace_signal(write)
    for number, path in enumerate([path for path in study.root.rglob("*.*") if path.is_file()]):
        stored = study.root / ".git" / "annex" / str(number) / f"MD5E-{number}{path.suffix}"
        stored.parent.mkdir(parents=True)
        path.rename(stored)
        path.symlink_to(stored)
        stored.chmod(0o444)
    before = snapshot(study.root)
    assert_same(study.numbers(), clean)
    assert snapshot(study.root) == before


def cut(path, keep):
    path.write_bytes(path.read_bytes()[:keep])


def dangle(path):
    path.unlink()
    path.symlink_to("nowhere")


def cut_format(write, ending):
    return lambda study: (study.replace_signal(write), cut(study.file(ending), 50_001))


def rename_data(study):
    study.edit("eeg.vhdr", lambda text: text.replace("DataFile=sub-01_task-step_eeg", "DataFile=pilot"))


@pytest.mark.parametrize(
    ("spoil", "message", "seen_in_header"),
    [
        (lambda study: dangle(study.file("eeg.eeg")), "eeg.eeg is a link to a file that is not there", True),
        (lambda study: dangle(study.file("eeg.vhdr")), "eeg.vhdr is a link .* `datalad get`", True),
        (lambda study: dangle(study.file("events.tsv")), "events.tsv is a link", True),
        (lambda study: cut(study.file("eeg.eeg"), 0), "eeg.eeg is empty", True),
        (lambda study: cut(study.file("eeg.eeg"), 50_001), "eeg.eeg is truncated", True),
        (lambda study: cut(study.file("eeg.vhdr"), 60), "eeg.vhdr is no BrainVision header", True),
        (lambda study: study.file("eeg.vhdr").unlink(), "eeg.vhdr is missing", True),
        (rename_data, 'eeg.vhdr names the file "pilot.eeg"', True),
        (cut_format(formats.edf, "eeg.edf"), "eeg.edf is truncated", True),
        (cut_format(formats.bdf, "eeg.bdf"), "eeg.bdf is truncated", True),
        (
            cut_format(formats.eeglab_fdt, "eeg.fdt"),
            "eeg.(set|fdt) cannot be read, and may be damaged or truncated",
            False,
        ),
        (cut_format(formats.fif, "eeg.fif"), "eeg.fif .*truncated", False),
        (lambda study: study.edit("eeg.json", lambda text: text[:-1] + ",}"), "eeg.json, line 1, is not valid", True),
    ],
)
def test_a_broken_recording_is_named_with_its_cause(study, spoil, message, seen_in_header):
    spoil(study)
    if seen_in_header:
        (warning,) = study.warnings("bids_root")
        assert re.search(message, warning)
    with pytest.raises(PremotorError, match=rf"(?s){message}.*exclude: \[sub-01_task-step\]"):
        study.numbers()


def test_an_edf_whose_recorder_was_not_stopped_is_whole(study, clean):
    study.replace_signal(formats.edf)
    content = study.file("eeg.edf").read_bytes()
    study.file("eeg.edf").write_bytes(content[:236] + b"-1      " + content[244:])
    assert_same(study.numbers(), clean)


def test_a_file_in_another_participants_folder_is_refused(study):
    shutil.copytree(study.root / "sub-01", study.root / "sub-02")
    with pytest.raises(PremotorError, match=r"sub-02/eeg/sub-01_task-step_eeg.vhdr is named for sub-01, but lies in"):
        check_study(study.config())


def test_a_folder_without_recordings_is_refused_with_the_likely_one(study):
    with pytest.raises(PremotorError, match=r'holds no EEG recording.*Did you mean ".*bids"'):
        find_recordings(study.folder)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("participant_id\nsub-01\nsub-99\n", None),
        ("Participant_ID\tgroup\n01\ta\n", None),
        ("participant_id\tgroup\nsub-99\ta\n", "has no row for sub-01"),
        ("subject\tgroup\nsub-01\ta\n", "needs a column named participant_id"),
    ],
)
def test_an_untidy_participants_table_stops_nothing(study, clean, table, warning):
    (study.root / "participants.tsv").write_text(table)
    assert_same(study.numbers(), clean)
    assert [warning in said for said in study.warnings("bids_root")] == ([True] if warning else [])
