import mne
import numpy as np
import pytest
import scipy.signal
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_recording
from support.cutting import Cut

from premotor.core.findings import Findings
from premotor.epochs.definitions.settings import Site
from premotor.epochs.reading.sites import site_weights

LEFT = {"conditions": {"left": {"trial_type": "left"}}, "window": [-1, 2]}


def record(folder, signal, onsets, others=(), name="sub-01_task-step"):
    events = [{"onset": onset, "duration": 0, "trial_type": "left"} for onset in onsets]
    return write_recording(folder / "bids", name, signal, [*events, *others])


def test_epochs_equal_mnes(tmp_path):
    signal, onsets = noise(1), np.array([4.004, 9.996, 15.5, 21.237, 30, 44.44])
    signal[3, 1600] = 200
    stem = record(tmp_path, signal, onsets)
    settings = {"filter": {"band": [1, 20]}, "baseline": [-0.755, -0.2], "reject": {"peak_to_peak_uv": 60}}
    cut = Cut(tmp_path, LEFT | settings)
    raw = mne.io.read_raw(f"{stem}_eeg.vhdr", preload=True).filter(1, 20)
    events = np.column_stack([raw.time_as_index(onsets, use_rounding=True), [0] * 6, [1] * 6])
    theirs = mne.Epochs(raw, events, tmin=-1, tmax=2, baseline=(-0.755, -0.2), reject={"eeg": 60e-6}, preload=True)
    assert len(theirs) == 5
    np.testing.assert_allclose(cut.data()["left"], theirs.get_data() * 1e6, atol=1e-3)
    saved = mne.read_epochs(cut.fif)
    np.testing.assert_array_equal(saved.events[:, 0], theirs.events[:, 0])
    np.testing.assert_allclose([saved.times, cut.trials.times], [theirs.times] * 2)


def test_butterworth_equals_scipys(tmp_path):
    record(tmp_path, noise(1), [25, 35])
    cut = Cut(tmp_path, LEFT | {"filter": {"band": [0.5, 10], "butterworth": 2}})
    expected = scipy.signal.sosfiltfilt(scipy.signal.butter(2, [0.5, 10], "band", fs=SFREQ, output="sos"), noise(1))
    np.testing.assert_allclose(cut.data()["left"][0], expected[:, 2400:2701], atol=1e-4)


def test_the_two_rejections_differ_and_name_their_channels(tmp_path):
    signal = noise(1, sd=1)
    signal[CHANNELS.index("C3"), 500] = -110
    signal[CHANNELS.index("C4"), [1500, 1510]] = 80, -80
    signal[CHANNELS.index("Fp1"), 2500] = 400
    record(tmp_path, signal, [5, 15, 25, 35])
    limits = {"absolute_uv": 100, "peak_to_peak_uv": 150}
    cut = Cut(tmp_path, LEFT | {"reject": limits | {"channels": ["c3", "C4"]}})
    assert cut.reasons == ["beyond ±100 µV at C3", "over 150 µV peak to peak at C4", "", ""]
    assert "cost the most" not in cut.notes
    cut = Cut(tmp_path, LEFT | {"reject": limits, "min_trials": 1})
    assert cut.onsets("left") == [35]
    assert "cost the most: C3 (1), C4 (1), Fp1 (1)" in cut.notes


def test_rejection_follows_the_baseline_and_may_leave_nothing(tmp_path):
    record(tmp_path, noise(1) + 500, [5, 15])
    limited = LEFT | {"reject": {"absolute_uv": 100}}
    assert len(Cut(tmp_path, limited | {"baseline": [-1, 0]}).onsets("left")) == 2
    cut = Cut(tmp_path, limited)
    assert cut.data() == {}
    empty = mne.read_epochs(cut.fif, verbose="error")
    assert (len(empty), empty.ch_names, empty.tmin, empty.tmax) == (0, CHANNELS, -1, 2)


def test_no_epoch_or_filter_crosses_a_break(tmp_path):
    signal = noise(1, sd=1)
    signal[:, 2000:] += 1000
    breaks = [{"onset": 20, "trial_type": "boundary"}, {"onset": 40, "duration": 3, "trial_type": "BAD_cough"}]
    record(tmp_path, signal, [17.99, 18, 21, 39, 43.5, 44], breaks)
    cut = Cut(tmp_path, LEFT | {"filter": {"band": [1, None]}})
    assert cut.onsets("left") == [17.99, 21, 44]
    assert set(cut.reasons) == {"", "the epoch crosses a boundary or a bad span"}
    assert np.abs(cut.data(pad=1)["left"]).max() < 15


def test_a_filter_longer_than_the_signal_is_noted(tmp_path):
    record(tmp_path, noise(1, seconds=20), [5, 10])
    assert "shorter than the epochs' 33 s filter" in Cut(tmp_path, LEFT | {"filter": {"band": [0.1, 10]}}).notes


def test_padding_comes_from_the_run_then_from_reflection(tmp_path):
    signal = noise(1)
    record(tmp_path, signal, [1.5, 30, 62.5])
    (padded,) = Cut(tmp_path, LEFT).trials.by_condition(pad=1)
    assert padded.reflected.tolist() == [True, False, True]
    assert padded.times[[0, -1]].tolist() == [-2, 3]
    np.testing.assert_allclose(padded.data[1], signal[:, 2800:3301], atol=1e-4)
    np.testing.assert_allclose(padded.data[0, :, :51], signal[:, 50::-1], atol=1e-4)


def test_padding_changes_no_sample_of_the_epoch(tmp_path):
    record(tmp_path, noise(1), [1.5, 30, 62.5])
    cut = Cut(tmp_path, LEFT | {"filter": {"band": [None, 10]}, "baseline": [1, 2]})
    np.testing.assert_allclose(cut.data(pad=0.5)["left"][..., 50:-50], cut.data()["left"], atol=1e-4)


def test_a_window_after_its_event_in_a_second_run(tmp_path):
    for run in (1, 2):
        record(tmp_path, noise(run), [0, 64.5], name=f"sub-01_task-step_run-{run}")
    data = Cut(tmp_path, LEFT | {"window": [1, 2]}).data()["left"]
    np.testing.assert_allclose(data, [noise(run)[:, 100:201] for run in (1, 2)], atol=1e-4)


def test_resampling_keeps_event_times(tmp_path):
    times = np.arange(65 * 160) / 160
    signal = noise(1, sfreq=160, sd=0.1) + 50 * np.exp(-(((times - 34.3) / 0.05) ** 2))
    events = [*alternating_events(), {"onset": 10.31, "trial_type": "boundary"}]
    write_recording(tmp_path / "bids", "sub-01_task-step", signal, events, sfreq=160)
    cut = Cut(tmp_path, LEFT, cleaning={"resample": 100})
    assert cut.trials.times[cut.data()["left"].mean(axis=(0, 1)).argmax()] == pytest.approx(0.3)


def test_overlapping_epochs_are_counted(tmp_path):
    record(tmp_path, noise(1), [5, 7, 8, 20])
    assert Cut(tmp_path, LEFT).quality.query("measure == 'trials_overlapping'")["value"].tolist() == [2]


def test_sites_are_electrodes_means_and_laplacians():
    defined = {"mid": {"mean": ["C3", "C4"]}, "lap": {"centre": "cz", "minus": ["C3", "C4"]}, "lost": {"mean": "Oz"}}
    defined, findings = {name: Site(**site) for name, site in defined.items()}, Findings("sub-01")
    weights = site_weights(["Cz", *defined], defined, ["C3", "Cz", "C4"], ["Oz"], findings)
    assert {name: row.tolist() for name, row in weights.items()} == {
        "Cz": [0, 1, 0],
        "mid": [0.5, 0, 0.5],
        "lap": [-0.5, 1, -0.5],
    }
    assert [row["site"] for row in findings.exclusions] == ["lost"]
    assert site_weights(["lap"], defined, ["C3", "Cz"], [], findings) == {}
    assert findings.exclusions[-1]["reason"] == "this session has no EEG channel C4"
