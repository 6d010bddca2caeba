import json
import re

import edfio
import pytest
from support import formats
from support.bids import CHANNELS, alternating_events
from support.running import run_study
from support.untidy import EVENTS, signal, snapshot

from premotor.cli import main
from premotor.config.study import check_study
from premotor.config.yaml_file import parse_yaml, read_yaml
from premotor.dataset.electrodes.positions import TEMPLATE, montage_positions
from premotor.io.tables import write_table

WHOLE_HEAD = [*CHANNELS, "F7", "F8", "T7", "T8", "P7", "P8", "O1", "O2"]
WHOLE_HEAD += [f"{row}{place}" for row in ("FC", "CP") for place in range(1, 7)]


def proposed(study):
    assert main(["init", str(study.root), "--folder", str(study.folder / "project")]) == 0
    return read_yaml(study.folder / "project" / "config.yaml")


def config_of(study):
    return check_study(proposed(study)).config


def test_a_small_cap_gets_what_it_can_bear_and_the_config_runs(study, capsys):
    before = snapshot(study.root)
    given = proposed(study)
    config = check_study(given).config
    assert (config.cleaning.ica, config.cleaning.reference, config.cleaning.interpolate) == (None, "recorded", False)
    assert config.epochs["step"].window == (-1.5, 3) and list(config.epochs["step"].conditions) == ["left", "right"]
    assert {name: one.kind for name, one in config.analyses.items()} == {"potential": "potential", "erd": "erd"}
    said = capsys.readouterr().out
    assert "12 EEG channels are too few" in said and "4.5 s or more apart" in said
    study.results = run_study(given, study.folder / "results")
    assert {row["n_trials"] for row in study.table("erd") + study.table("potential")} == {"4"}
    assert snapshot(study.root) == before


def test_a_whole_head_gets_ica_and_every_suggested_line_works(study):
    study.record(signal(channels=WHOLE_HEAD), channels=WHOLE_HEAD, sidecar={"EEGReference": "FCz"})
    study.record(
        signal(channels=WHOLE_HEAD), None, "sub-01_task-rest", channels=WHOLE_HEAD, sidecar={"EEGReference": "FCz"}
    )
    assert config_of(study).cleaning.ica.components == 30
    path = study.folder / "project" / "config.yaml"
    config = check_study(parse_yaml(re.sub(r"# ([a-z_]+: )", r"\1", path.read_text(encoding="utf-8")), path)).config
    assert {one.kind for one in config.analyses.values()} == {
        "potential",
        "erd",
        "source_power",
        "spectrum",
        "microstates",
    }
    assert (config.cleaning.restore_reference, config.epochs["rest"].every) == ("FCz", 2)


def test_no_file_is_overwritten_and_none_is_written_into_the_dataset(study, capsys):
    project = study.folder / "project"
    project.mkdir()
    (project / "Snakefile").write_text("mine")
    proposed(study)
    assert (project / "Snakefile").read_text() == "mine" and (project / "profiles/slurm/config.yaml").exists()
    before = snapshot(study.folder)
    assert main(["init", str(study.root), "--folder", str(project)]) == 1
    assert main(["init", str(study.root), "--folder", str(study.root / "code")]) == 1
    assert main(["init", str(study.folder / "absent"), "--folder", str(study.folder / "other")]) == 1
    assert re.search("(?s)never overwritten.*inside the raw dataset.*there is no folder", capsys.readouterr().err)
    assert snapshot(study.folder) == before


def test_awkward_labels_are_written_so_that_they_select_their_own_events(study):
    labels = ["no", "01", "1", "a: b #c", "{x}", "Left", "left", "É/é"]
    study.record(events=alternating_events(24, 2, 1.5, labels))
    conditions = config_of(study).epochs["step"].conditions
    assert sorted(one.columns["trial_type"][0] for one in conditions.values()) == sorted(labels)
    assert len({name.lower() for name in conditions}) == len(labels)


def test_codes_are_named_from_the_sidecar_and_pauses_are_left_out(study):
    events = alternating_events(12, 2, 3, ("7", "9", "8"))
    study.record(events=[event | {"trial_type": "cue", "value": event["trial_type"]} for event in events])
    (study.root / "task-step_events.json").write_text(json.dumps({"value": {"Levels": {"7": "go left", "9": "rest"}}}))
    conditions = config_of(study).epochs["step"].conditions
    assert {name: one.columns for name, one in conditions.items()} == {
        "go_left": {"value": ["7"]},
        "code_8": {"value": ["8"]},
    }


def test_events_inside_the_signal_file_become_conditions(study):
    study.file("events.tsv").unlink()
    study.file("channels.tsv").unlink()
    study.replace_signal(formats.edf, annotations=[edfio.EdfAnnotation(e["onset"], 0, e["trial_type"]) for e in EVENTS])
    assert list(config_of(study).epochs["step"].conditions) == ["left", "right"]


@pytest.mark.parametrize(
    ("onsets", "durations", "units"),
    [(1000, 1, ("milliseconds", "seconds")), (100, 100, ("samples", "samples")), (1, 1, ("seconds", "seconds"))],
)
def test_the_unit_of_events_is_guessed(study, onsets, durations, units):
    study.record(events=[event | {"onset": event["onset"] * onsets, "duration": 2 * durations} for event in EVENTS])
    config = config_of(study)
    assert (config.events.onset_unit, config.events.duration_unit) == units
    assert config.epochs["step"].window == (-1.5, 2)


def test_mixed_rates_a_wrong_unit_and_a_broken_recording_are_provided_for(study):
    study.replace_signal(formats.edf, signal(sfreq=64), sfreq=64, unit="")
    study.stem = study.record(name="sub-02_task-step")
    study.file("eeg.eeg").write_bytes(b"")
    study.stem = study.record(name="sub-03_task-step")
    study.replace_signal(formats.edf, unit="")
    for table in study.root.rglob("*_channels.tsv"):
        table.unlink()
    given = proposed(study)
    config = check_study(given).config
    assert (config.cleaning.resample, config.cleaning.lowpass, config.cleaning.scale) == (64, 25, 1e-6)
    assert (config.select.exclude, list(config.bands)) == (["sub-02_task-step"], ["mu"])
    study.results = run_study(given, study.folder / "results")
    assert {row["participant_id"] for row in study.table("erd")} == {"sub-01", "sub-03"}


@pytest.mark.parametrize(
    ("names", "montage", "sites"),
    [
        ([f"{bank}{number}" for bank in "ABCD" for number in range(1, 33)], "biosemi128", ["D19", "A1", "B22"]),
        ([*(f"E{number}" for number in range(1, 129)), "Cz"], "GSN-HydroCel-129", ["E36", "Cz", "E104"]),
    ],
)
def test_a_numbered_cap_gets_its_montage_and_its_own_motor_electrodes(study, names, montage, sites):
    study.record(signal(channels=names), channels=names)
    config = config_of(study)
    assert (config.cleaning.montage, config.analyses["erd"].sites) == (montage, sites)


def test_mirrored_positions_give_way_to_the_template(study):
    rows = [{"name": n, "x": -x, "y": y, "z": z} for n, (x, y, z) in montage_positions(TEMPLATE, CHANNELS).items()]
    write_table(study.file("electrodes.tsv"), rows)
    assert config_of(study).cleaning.montage == TEMPLATE


def test_caps_that_differ_are_evened_out_and_a_difference_is_typed(study):
    for name, cap in {"sub-01_task-step": [*WHOLE_HEAD, "EEG A2-A1"], "sub-02_task-step": WHOLE_HEAD[:-4]}.items():
        study.record(signal(len(cap), channels=cap), name=name, channels=cap)
    checked = check_study(proposed(study))
    assert (checked.config.cleaning.channels, checked.config.cleaning.channel_types) == (
        "shared",
        {"EEG A2-A1": "misc"},
    )
    assert checked.context.channels == WHOLE_HEAD[:-4] and checked.warnings == []
