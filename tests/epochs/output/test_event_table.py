"""The events beside the cleaned signal."""

import edfio
import mne
import numpy as np
import pytest
from support import formats
from support.bids import CHANNELS, alternating_events, noise, write_recording
from support.cutting import Cut
from support.running import UNCLEANED, finished_jobs, read_tsv, run_study

LEFT = {"conditions": {"left": {"trial_type": "left"}}, "window": [-0.5, 0.5]}


def listed(results):
    return read_tsv(results / "sub-01/eeg/sub-01_task-all_desc-clean_events.tsv")


def clean(folder, **config):
    return run_study({"bids_root": str(folder / "bids"), "cleaning": UNCLEANED, **config}, folder / "results")


@pytest.mark.parametrize(("resample", "unit", "per_second"), [(None, "seconds", 1), (100, "milliseconds", 1000)])
def test_events_lie_on_their_planted_waves_across_runs_gaps_and_rates(tmp_path, resample, unit, per_second):
    times, onsets = np.arange(65 * 200) / 200, [5.005, 12.015, 30.005, 41.015, 50]
    signal = noise(1, sfreq=200, sd=0.1)
    signal[CHANNELS.index("Cz")] += sum(50 * np.exp(-(((times - onset) / 0.04) ** 2)) for onset in onsets)
    signal[:, 20 * 200 : 23 * 200] = np.nan
    events = [{"onset": onset, "duration": 0, "trial_type": "left", "force": 7} for onset in onsets]
    events += [{"onset": 18, "duration": 8, "trial_type": "block"}, {"onset": 21, "trial_type": "lost"}]
    events += [{"onset": 35, "duration": 1.01, "trial_type": "BAD_cough"}, {"onset": 35.5, "trial_type": "in_cough"}]
    events += [{"onset": 60, "duration": 20, "trial_type": "last"}, {"onset": 70, "trial_type": "late"}]
    events = [event | {"onset": event["onset"] * per_second} for event in events]
    for name in ("sub-01_task-step_run-1", "sub-01_task-step_run-2"):
        write_recording(tmp_path / "bids", name, signal, events, sfreq=200)
    cut = Cut(tmp_path, LEFT, {"resample": resample}, events={"onset_unit": unit, "duration_unit": "seconds"})
    table, raw = listed(cut.results), mne.io.read_raw(cut.results / "sub-01/eeg/sub-01_desc-clean_eeg.fif")
    left = table.query("trial_type == 'left'")
    samples = raw.time_as_index(left["onset"], use_rounding=True)
    assert (raw.get_data("Cz", units="uV")[0, samples] > 48).all()
    assert samples.tolist() == left["sample"].tolist() == mne.read_epochs(cut.fif).events[:, 0].tolist()
    assert left["recording_onset"].tolist() == onsets * 2 and set(left["force"]) == {7}
    second = table.query("recording == 'sub-01_task-step_run-2'").set_index("trial_type")
    assert second.loc[["block", "last"], ["onset", "duration"]].to_numpy().tolist() == [[80, 5], [119, 5]]
    assert second.loc["in_cough", "onset"] == 94.5
    assert table["onset"].isna().tolist() == [False] * 18 + [True] * 4
    assert set(table["trial_type"][18:]) == {"lost", "late"}


def test_a_mended_label_is_listed_without_cleaning_again(tmp_path):
    stem = write_recording(tmp_path / "bids", "sub-01_task-step", noise(1), alternating_events())
    before = finished_jobs(clean(tmp_path))
    file = stem.with_name(f"{stem.name}_events.tsv")
    file.write_text(file.read_text().replace("right", "other"))
    after = finished_jobs(results := clean(tmp_path))
    assert {name for name in after if after[name] != before[name]} == {"sub-01_list_events"}
    assert set(listed(results)["trial_type"]) == {"left", "other"}


def test_the_events_in_a_signal_file_stand_in_for_a_table(tmp_path):
    stem = write_recording(tmp_path / "bids", "sub-01_task-step", noise(1))
    for file in stem.parent.glob("*_eeg.[ve]*"):
        file.unlink()
    marks = [edfio.EdfAnnotation(3.5, 2, "go")]
    formats.edf(stem.with_name(f"{stem.name}_eeg"), noise(1), CHANNELS, 100, annotations=marks)
    assert listed(clean(tmp_path)).to_numpy().tolist() == [[3.5, 2, 350, "sub-01_task-step", 3.5, "go"]]


def test_onsets_in_a_wrong_unit_get_no_place_and_columns_keep_their_values(tmp_path):
    events = [{"onset": onset, "sample": onset // 10, "recording": "a"} for onset in (50, 9000, 20000, 40000)]
    write_recording(tmp_path / "bids", "sub-01_task-step", noise(1), events)
    table = listed(clean(tmp_path))
    assert table["onset"].isna().all()
    assert (table["event_sample"].tolist(), set(table["event_recording"])) == ([5, 900, 2000, 4000], {"a"})
