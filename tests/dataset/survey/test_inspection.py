"""What `premotor check` finds by opening the signal files."""

import datetime
import shutil

import edfio
import mne
import numpy as np
import pytest
import yaml
from support import formats
from support.bids import CHANNELS, SFREQ, alternating_events
from support.running import run_study, snakemake
from support.untidy import EVENTS, SECONDS, Study, assert_same, signal

from premotor.cli.commands.check import check
from premotor.core.errors import PremotorError
from premotor.io.tables import read_table, write_table


@pytest.fixture
def checked(capsys):
    def run(study, **changes):
        path = study.folder / "config.yaml"
        config = study.config(**changes | {"cleaning": {"highpass": 0.1} | changes.get("cleaning", {})})
        path.write_text(yaml.safe_dump(config | {"results": str(study.folder / "results")}))
        check([path])
        return "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("name", ["brainvision", "edf", "bdf", "eeglab", "eeglab_fdt", "eeglab_hdf5", "fif", "gdf"])
def test_sound_files_get_no_warning(study, checked, name):
    study.replace_signal(getattr(formats, name))
    study.record(signal(2), name="sub-02_task-step")
    assert "The study can run." in checked(study)


@pytest.mark.parametrize(("name", "cut"), [("eeglab", "set"), ("eeglab_fdt", "fdt"), ("fif", "fif"), ("gdf", "gdf")])
@pytest.mark.parametrize("share", [0.001, 0.6])
def test_a_truncated_file_of_any_format_is_told(study, checked, name, cut, share):
    study.replace_signal(getattr(formats, name))
    content = study.file(f"eeg.{cut}").read_bytes()
    study.file(f"eeg.{cut}").write_bytes(content[: round(share * len(content))])
    with pytest.raises(PremotorError):
        study.numbers()
    assert "1 recording will fail" in checked(study)


@pytest.mark.parametrize("fault", ["other names", "no EEG", "wrong unit"])
def test_what_else_would_fail_the_cleaning_is_told(study, checked, fault):
    names = ["AF7", *CHANNELS[1:]] if fault == "other names" else CHANNELS
    study.replace_signal(formats.fif, signal() * (1e3 if fault == "wrong unit" else 1), names)
    study.edit("channels.tsv", lambda text: text.replace("EEG", "MISC") if fault == "no EEG" else text)
    assert "1 recording will fail" in checked(study)


@pytest.mark.parametrize(
    "how", ["link", "other format", "other order and reference", "shorter", "fewer channels", "blank start"]
)
def test_one_recording_under_two_people_is_told(study, checked, how):
    other = Study(study.folder, "sub-02_task-step")
    study.record(signal(3), name="sub-03_task-step")
    if how == "link":
        other.file("eeg.eeg").unlink()
        other.file("eeg.eeg").symlink_to(study.file("eeg.eeg"))
    elif how == "other format":
        other.replace_signal(formats.edf, 2 * signal())
    elif how == "fewer channels":
        kept = [index for index, name in enumerate(CHANNELS) if index % 2 or name == "Cz"]
        other.record(signal()[kept], channels=[CHANNELS[index] for index in kept], bad=[])
    elif how == "blank start":
        other.record(signal() * (np.arange(SECONDS * SFREQ) > 4 * SFREQ))
    elif how == "shorter":
        other.record(signal()[:, :-200])
    else:
        other.record((signal() - signal()[0])[::-1], channels=CHANNELS[::-1])
    said = checked(study)
    assert "sub-01_task-step, sub-02_task-step hold the same signal" in said
    # Caps that differ have a warning of their own.
    assert ("can run, with 2 warnings" if how == "fewer channels" else "can run, with 1 warning") in said


def test_the_same_hum_makes_no_copies(study, checked):
    hum = np.linspace(100, 900, len(CHANNELS))[:, None] * np.sin(np.arange(SECONDS * SFREQ) * 0.3)
    for number in (1, 2):
        study.record(signal(number) + hum / 5, name=f"sub-0{number}_task-step")
    assert "same signal" not in checked(study)


@pytest.mark.parametrize(
    ("sidecar", "message"),
    [
        ({"SamplingFrequency": 250}, "its sidecar says 250 Hz"),
        ({"RecordingDuration": 20}, "its sidecar says 20 s"),
        ({"RecordingDuration": 90}, "its sidecar 90 s"),
        ({"EEGChannelCount": 64}, "its sidecar counts 64"),
    ],
)
def test_a_sidecar_that_the_file_contradicts(study, checked, clean, sidecar, message):
    study.record(sidecar=sidecar)
    assert message in checked(study)
    assert_same(study.numbers(), clean)
    assert any(row["measure"] == "foreign_sidecar" and message in row["detail"] for row in study.table("quality"))


def test_a_table_of_a_larger_cap(study, checked):
    study.edit("channels.tsv", lambda text: text + "".join(f"{name}\tEEG\tµV\tgood\n" for name in ("T7", "T8", "O1")))
    assert "lacks T7, T8, O1, which its channels.tsv lists" in checked(study)


def test_files_of_the_run_beside_it(study, checked):
    second = Study(study.folder, "sub-01_task-step_run-2")
    second.record(signal(2))
    assert "The study can run." in checked(study)
    second.file("channels.tsv").unlink()
    second.edit("eeg.vhdr", lambda text: text.replace("_run-2_eeg.vmrk", "_eeg.vmrk"))
    said = checked(study)
    assert "run-2 inherits sub-01_task-step_channels.tsv" in said and "points at sub-01_task-step_eeg.vmrk" in said


SIDES = "left left right left right right right left right left left right".split()
TRIALS = [{"onset": 2.25 + 3 * index, "duration": 0, "trial_type": side} for index, side in enumerate(SIDES)]


@pytest.mark.parametrize(
    ("listed", "is_told"),
    [
        (TRIALS, False),
        (TRIALS[::2], False),
        ([row | {"onset": row["onset"] + 0.04} for row in TRIALS], False),
        ([row | {"onset": row["onset"] + 1.4} for row in TRIALS], True),
        (alternating_events(12, 2.25, 3), True),
        (alternating_events(12, 2.25, 2.6), True),
        (alternating_events(12, 2.25, 4.5), True),
    ],
)
def test_events_that_the_files_own_contradict(study, checked, listed, is_told):
    study.record(events=listed)
    study.replace_signal(formats.edf, annotations=[edfio.EdfAnnotation(r["onset"], 0, r["trial_type"]) for r in TRIALS])
    assert ("the table of another run?" in checked(study)) == is_told


def with_patient(study, text, write=formats.edf, **options):
    study.replace_signal(write, **options)
    (path,) = study.stem.parent.glob("*_eeg.?df")
    content = path.read_bytes()
    path.write_bytes(content[:8] + text.encode("latin-1").ljust(80) + content[88:])
    return path


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("MCH-0234567 F 02-MAY-1951 Quokka_Zeb", "name and birth date"),
        ("X X X Quokka", "name"),
        ("X M 02-MAY-1951 X", "birth date"),
        ("Quokka, Zeb 02.05.1951", "name and birth date"),
        ("Zeb Quökka", "name"),
        ("Quokka 19510502", "name and birth date"),
        ("12345 F 12-OKT-1951 X", "birth date"),
        ("X X X X", None),
        ("0 M 01-JAN-1990 Subject0", None),
        ("sub-control F X X hand=1", None),
        ("0 X 17-MAR-1921 mne_anonymize_mne_anonymize", None),
        ("X X 30-DEC-1899 No_Name", None),
        ("Anonymous patient 17", None),
    ],
)
@pytest.mark.parametrize("write", [formats.bdf, formats.gdf])
def test_a_name_in_a_header_is_told_without_being_printed(study, checked, text, told, write):
    with_patient(study, text, write)
    said = checked(study)
    assert (f"a patient's {told} seem" if told else "The study can run.") in said
    assert "Zeb" not in said and "1951" not in said.replace(str(study.folder), "")


def named_fif(stem, microvolts, names, sfreq):
    info = mne.create_info(names, sfreq, "eeg")
    info["subject_info"] = {"first_name": "Zebedee", "last_name": "Quokka", "birthday": datetime.date(1951, 5, 2)}
    mne.io.RawArray(microvolts * 1e-6, info, verbose="error").save(stem.with_suffix(".fif"), verbose="error")


def carriers(folder):
    """The files outside the dataset that hold the patient's name or birth date."""
    files = [path for path in folder.rglob("*") if path.is_file() and not path.is_relative_to(folder / "bids")]
    assert files
    return [path for path in files if any(word in path.read_bytes() for word in (b"Quokka", b"Zebedee", b"MAY-1951"))]


@pytest.mark.parametrize("kind", ["edf", "fif"])
def test_no_result_carries_the_name_on(study, checked, kind):
    if kind == "edf":
        study.file("events.tsv").unlink()
        notes = [(event["onset"], 0, event["trial_type"]) for event in EVENTS] + [(1, 0, "Mr Quokka, 02-MAY-1951")]
        with_patient(study, "7 M 02-MAY-1951 Quokka_Zebedee", annotations=[edfio.EdfAnnotation(*row) for row in notes])
    else:
        study.replace_signal(named_fif)
    assert "a patient's name and birth date" in checked(study)
    results = run_study(study.config(), study.folder / "results", drawing=kind == "edf")
    assert carriers(study.folder) == []
    assert all(mne.io.read_info(path, verbose="error")["subject_info"] is None for path in results.rglob("*.fif"))


@pytest.mark.slow
def test_no_log_of_a_damaged_header_carries_the_name_on(study, checked):
    path = with_patient(study, "7 M 02-MAY-1951 Quokka_Zebedee")
    content, place = path.read_bytes(), 256 + 104 * len(CHANNELS)
    # The name has run over the first channel's physical minimum.
    path.write_bytes(content[:place] + b"Quokka  " + content[place + 8 :])
    said = checked(study)
    done = snakemake(study.folder, config=study.config())
    assert done.returncode and "may be damaged" in done.stdout and "1 recording will fail" in said
    assert "Quokka" not in said + done.stdout and carriers(study.folder) == []


TWICE = [{"C4": "C3"}.get(name, name) for name in CHANNELS]


def test_a_repeated_label_is_told_and_the_advice_works(study, checked, clean):
    study.replace_signal(formats.edf, names=TWICE)
    assert_same(study.numbers(cleaning={"rename": {"C3-0": "C3", "C3-1": "C4"}}), clean)
    study.edit("channels.tsv", lambda text: text.replace("C4", "C3"))
    assert "called C3-0, C3-1 and so on" in checked(study, sites=["Cz"])
    study.edit("channels.tsv", lambda text: text.replace("C3\tEEG\tµV\tgood\n", "", 1))
    assert "lists C3 once, but sub-01_task-step_eeg.edf repeats that label" in checked(study, sites=["Cz"])
    advised = {"rename": {"C3-0": "C3"}, "channel_types": {"C3-1": "misc"}}
    assert "The study can run." in checked(study, cleaning=advised)
    study.file("channels.tsv").unlink()
    assert "repeats the label C3. Its channels of that label are called C3-0, C3-1" in checked(study, sites=["Cz"])
    study.numbers(sites=["Cz"])
    assert [row["value"] for row in study.table("quality") if row["measure"] == "repeated_labels"] == ["2"]


@pytest.mark.parametrize(
    ("times", "first", "is_told"),
    [
        (["2024-03-01T10:00:00Z", "2024-03-01T09:00:00.5"], "run-2", False),
        (["2024-03-01T10:00:00+02:00", "2024-03-01T09:00:00+00:00"], "run-1", False),
        (["2024-03-01T10:00:00", "n/a"], "run-1", False),
        (["01/03/2024 10:00", "01/03/2024 09:00"], "run-1", True),
    ],
)
def test_trials_are_numbered_in_the_order_of_acquisition(study, checked, times, first, is_told):
    shutil.rmtree(study.stem.parent)
    stems = [study.record(signal(run), name=f"sub-01_task-step_run-{run}") for run in (1, 2)]
    rows = [{"filename": f"eeg/{stem.name}_eeg.vhdr", "acq_time": at} for stem, at in zip(stems, times, strict=True)]
    write_table(study.root / "sub-01/sub-01_scans.tsv", rows)
    assert ("acq_time in" in checked(study)) == is_told
    study.numbers()
    trials = read_table(next(study.results.rglob("*_trials.tsv"))).rows
    assert [row["recording"][-5:] for row in trials if row["trial"] == "1"] == [first]


def test_a_channel_called_sum_is_no_row_of_totals(study, clean):
    names = [*CHANNELS, "SUM"]
    study.record(np.vstack([signal(), signal(2)[:1]]), channels=names, types={"SUM": "MISC"})
    rows = read_table(study.file("channels.tsv")).rows
    write_table(study.file("channels.tsv"), [row | {"sampling_frequency": SFREQ} for row in rows])
    assert_same(study.numbers(), clean)


def test_the_config_is_checked_against_files_that_their_sidecars_misdescribe(study, checked):
    other = Study(study.folder, "sub-02_task-step")
    other.replace_signal(formats.fif, signal(2, sfreq=200), sfreq=200)
    assert "sampled at 100, 200 Hz" in checked(study)
    shutil.rmtree(study.root / "sub-01")
    other.file("channels.tsv").unlink()
    said = checked(study, sites=["FCz"])
    assert '"FCz"' in said and "cannot run" in said


def test_a_copied_set_file_that_still_reads_the_first_runs_signal(study, checked):
    study.replace_signal(formats.eeglab_fdt)
    second = Study(study.folder, "sub-01_task-step_run-2")
    second.replace_signal(formats.eeglab_fdt, signal(2))
    shutil.copy(study.file("eeg.set"), second.file("eeg.set"))
    assert "run-2_eeg.set points at sub-01_task-step_eeg.fdt" in checked(study)
