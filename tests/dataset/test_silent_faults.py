"""Ways in which a study could go wrong without a word."""

import csv
import json

import mne
import numpy as np
import pytest
from support.bids import alternating_events
from support.running import run_study
from support.untidy import EVENTS, assert_same, signal

from premotor.io.tables import read_table


def test_ica_that_removes_nothing_returns_its_input(study, clean):
    assert_same(study.numbers(cleaning={"ica": {"label": "eog", "eog_correlation": 1}}), clean)
    quality = {row["measure"]: row["value"] for row in study.table("quality")}
    assert (quality["components"], quality["components_removed"], quality["channels_rebuilt"]) == ("10", "0", "1")


def test_a_setting_changed_and_changed_back_gives_the_first_results(study):
    first, other, again = (
        (run_study(study.config({"lowpass": lowpass}), study.folder / "results") / "tables/wave.tsv").read_bytes()
        for lowpass in (45, 20, 45)
    )
    assert first == again != other


def test_epochs_saved_in_parts_are_all_tracked_and_read(study, clean, monkeypatch):
    save = mne.BaseEpochs.save
    monkeypatch.setattr(mne.BaseEpochs, "save", lambda *args, **options: save(*args, **options, split_size="1.04MB"))
    assert_same(study.numbers(), clean)
    parts = sorted(study.results.rglob("*_epo*.fif"))
    record = json.loads(next(study.results.glob("provenance/**/*epochs_move.json")).read_text())
    assert len(parts) > 1 and all(any(part.name in name for name in record["outputs"]) for part in parts)
    parts[0].unlink()
    run_study(study.config(), study.results)
    assert parts[0].exists()


def test_a_condition_with_all_trials_rejected_is_an_exclusion(study, clean):
    spoiled = signal()
    for event in EVENTS[1::2]:
        spoiled[0, round(event["onset"] * 100)] = 500
    study.record(spoiled, name="sub-02_task-step")
    epochs = {"move": study.config()["epochs"]["move"] | {"reject": {"absolute_uv": 200}}}
    assert_same(study.numbers(epochs=epochs)[: len(clean)], clean)
    assert [(row["participant_id"], row["condition"]) for row in study.table("exclusions")] == [("sub-02", "right")]


def test_a_session_with_no_trial_has_an_average_that_is_no_data(study):
    epochs = {"move": study.config()["epochs"]["move"] | {"reject": {"absolute_uv": 0.01}}}
    results = run_study(study.config() | {"epochs": epochs}, study.folder / "results")
    (average,) = mne.read_evokeds(results / "sub-01/eeg/sub-01_desc-wave_ave.fif", verbose="error")
    assert (average.comment, average.nave) == ("no trials", 0) and np.isnan(average.data).all()


@pytest.mark.slow
def test_labels_stay_text_in_the_report_and_in_a_spreadsheet(study):
    labels = ["<b>x", "=1+1", "a; b", "$\\x$"]
    study.record(events=alternating_events(8, 4, 4.5, labels))
    config = study.config(conditions={label: {"trial_type": label} for label in labels}, sites=["Cz"])
    results = run_study(config, study.folder / "results", drawing=True)
    report = (results / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x" in report and "<b>x" not in report and "=1+1" in report and "&#39;=1+1" not in report
    assert {row["condition"] for row in read_table(results / "tables/wave.tsv").rows} == set(labels)
    for table in results.rglob("*.tsv"):
        with table.open(encoding="utf-8", newline="") as file:
            assert not [cell for row in csv.reader(file, delimiter="\t") for cell in row if cell.startswith("=")]
