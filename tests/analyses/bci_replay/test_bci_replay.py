import numpy as np
import pandas as pd
import pytest
import scipy.signal
import scipy.stats
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.analyses.bci_replay.detector import filter_forwards, mean_amplitude, thresholds
from premotor.analyses.bci_replay.settings import BciReplay
from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.io.tables import write_table

EVENTS = alternating_events(12, spacing=6, labels=["foot"])
SECONDS = 76
CALIBRATED = {"frequency": None, "calibration": {"cues": {"task": "calibration"}}}


def rhythm(seed, during, frequency=21):
    """A rhythm of 20 µV at Cz, which takes each trial's own amplitude for 2.5 s."""
    signal, times = noise(seed, SECONDS, sd=2), np.arange(SECONDS * SFREQ) / SFREQ
    amplitude = np.full(len(times), 20.0)
    for event, own in zip(EVENTS, np.resize(during, len(EVENTS)), strict=True):
        amplitude[(times >= event["onset"]) & (times < event["onset"] + 2.5)] = own
    signal[CHANNELS.index("Cz")] += amplitude * np.sin(2 * np.pi * frequency * times)
    return signal


def config(folder, cleaning=UNCLEANED, epochs=None, **keys):
    cues = {"task": "bci", "conditions": {"foot": {"trial_type": "foot"}}, "window": [-2, 3]} | (epochs or {})
    return {
        "bids_root": str(folder / "bids"),
        "cleaning": cleaning,
        "sites": {"lap": {"centre": "Cz", "minus": ["C3", "C4", "Fz", "Pz"]}},
        "epochs": {"cues": cues},
        "analyses": {"bci": {"kind": "bci_replay", "epochs": "cues", "site": "lap", "frequency": 21, **keys}},
    }


def replay(folder, drawing=False, **keys):
    results = run_study(config(folder, **keys), folder / "results", drawing)
    return read_tsv(results / "tables/bci.tsv"), read_tsv(results / "tables/bci_trials.tsv")


def test_the_threshold_is_the_lower_of_the_last_two():
    np.testing.assert_array_equal(thresholds(np.array([5, 3, 4, np.nan, 6, 1]), 2), [np.nan, 5, 3, 3, 3, 4])


def test_amplitude_equals_a_plain_loop_over_statsmodels():
    from statsmodels.regression.linear_model import burg

    signal, frequencies = np.random.default_rng(0).normal(size=2000), np.linspace(19.5, 22.5, 301)
    amplitudes = []
    for end in range(3 * 256 + 136, 3 * 256 + 513, 8):
        segment = signal[end - 128 : end]
        poles = np.r_[1, -burg(segment, 16)[0]]
        shape = np.abs(scipy.signal.freqz([1], poles, frequencies, fs=256)[1]) ** 2
        whole = np.mean(np.abs(scipy.signal.freqz([1], poles, 8192, whole=True)[1]) ** 2)
        amplitudes.append(np.sqrt(np.trapezoid(shape, frequencies) / whole * segment.var() / 128))
    settings = BciReplay(epochs="cues", site="Cz", frequency=21)
    assert len(amplitudes) == 48
    ours = mean_amplitude(signal, 256, 3, (0.5, 2), np.array([21.0]), settings)
    assert ours == pytest.approx(np.mean(amplitudes), rel=1e-3)


@pytest.mark.parametrize("sfreq", [256, 1000])
def test_rhythms_are_told_apart_at_any_sampling_rate(sfreq):
    times, settings = np.arange(3 * sfreq) / sfreq, BciReplay(epochs="cues", site="Cz", frequency=21)
    signal = 5 * np.sin(2 * np.pi * 10 * times) + 3 * np.sin(2 * np.pi * 21 * times)
    signal = filter_forwards(signal + np.random.default_rng(0).normal(size=len(times)), sfreq, [], settings)
    mu, between, beta = mean_amplitude(signal, sfreq, 0.5, (0.5, 2), np.array([10.0, 15, 21]), settings)
    assert (mu, beta) == pytest.approx(np.array([5, 3]) / np.sqrt(2), rel=0.1)
    assert between < 0.5


def test_planted_decisions_and_rates(tmp_path):
    during = [12, 9, 11, 6, 15, 12, 9, 30, 40, 35, 25, 8]
    write_recording(tmp_path / "bids", "sub-01_task-bci", rhythm(1, during), EVENTS)
    table, trials = replay(tmp_path, drawing=True)
    assert values(trials, measure="detected").tolist() == [1, 0, 1, 0, 0, 1, 0, 0, 0, 1, 1]
    assert values(trials, measure="false_alarm").tolist() == [0] * 8 + [1, 1, 1]
    rates = [values(table, measure=name)[0] for name in ("true_positive_rate", "false_positive_rate", "accuracy")]
    assert rates == pytest.approx([5 / 11, 3 / 11, 13 / 22])
    assert values(table, measure="gated_accuracy") == pytest.approx(16 / 22)
    assert values(table, measure="rest_amplitude") == pytest.approx(20 / np.sqrt(2), rel=0.1)
    assert (tmp_path / "results/figures/bci/trials.png").exists()


@pytest.mark.parametrize("change", ["noise", "flat"])
def test_later_samples_change_no_earlier_decision(tmp_path, change):
    """Through default filters, bad channels, ICA and rejection, all of which the later samples do change."""
    last = 5
    moment = round((EVENTS[last]["onset"] + 2) * SFREQ)
    signal, found = rhythm(1, [12, 9, 11, 6]), []
    for name in ("before", "after"):
        write_recording(tmp_path / name / "bids", "sub-01_task-calibration", rhythm(2, 5), EVENTS)
        write_recording(tmp_path / name / "bids", "sub-01_task-bci", signal, EVENTS)
        keys = {"cleaning": {"ica": {"components": 4, "label": "eog"}}, "epochs": {"reject": {"absolute_uv": 100}}}
        found.append(replay(tmp_path / name, site="Cz", reference="average", **CALIBRATED, **keys)[1])
        signal[:, moment:] = 300 + noise(3, SECONDS, sd=80)[:, moment:] * (change == "noise")
    earlier = [trials[trials["trial"] <= last + 1].reset_index(drop=True) for trials in found]
    assert len(values(earlier[0], measure="detected")) == last
    pd.testing.assert_frame_equal(*earlier, check_exact=True)
    assert not found[0].equals(found[1])


def test_the_frequency_comes_from_a_calibration_or_a_column(tmp_path):
    for participant, frequency in [("sub-01", 12), ("sub-02", 26)]:
        write_recording(tmp_path / "bids", f"{participant}_ses-1_task-calibration", rhythm(1, 5, frequency), EVENTS)
        write_recording(tmp_path / "bids", f"{participant}_ses-2_task-bci", rhythm(2, 10, frequency), EVENTS)
    write_recording(tmp_path / "bids", "sub-03_ses-1_task-bci", rhythm(1, 10), EVENTS)
    write_recording(tmp_path / "bids", "sub-03_ses-2_task-calibration", rhythm(1, 10), EVENTS)
    table, _ = replay(tmp_path, **CALIBRATED)
    assert values(table, measure="frequency") == pytest.approx([12, 26], abs=1.5)
    assert values(table, measure="amplitude_change_percent") == pytest.approx([-50, -50], abs=5)
    assert "0 trials to calibrate on" in (tmp_path / "results/tables/exclusions.tsv").read_text()
    write_table(tmp_path / "bids/participants.tsv", [{"participant_id": "sub-02", "best": 26}])
    table, _ = replay(tmp_path, frequency=None, frequency_column="best")
    assert table.query("measure == 'frequency'")[["participant_id", "value"]].to_numpy().tolist() == [["sub-02", 26]]


def test_noise_sets_it_off_in_a_third_of_trials_and_of_rests(tmp_path):
    events = alternating_events(300, spacing=6, labels=["foot"])
    channels = ["Cz", "C3", "C4", "Fz", "Pz"]
    write_recording(tmp_path / "bids", "sub-01_task-bci", noise(0, 1805, channels), events, channels)
    table, _ = replay(tmp_path)
    low, high = np.array(scipy.stats.binom.interval(0.999, 299, 1 / 3)) / 299
    for rate in ("true_positive_rate", "false_positive_rate"):
        assert low <= values(table, measure=rate)[0] <= high


def test_a_boundary_costs_its_trial_and_a_bad_electrode_its_run(tmp_path):
    boundary = {"onset": EVENTS[3]["onset"] + 1, "trial_type": "boundary"}
    write_recording(tmp_path / "bids", "sub-01_task-bci", rhythm(1, 10), [*EVENTS, boundary])
    write_recording(tmp_path / "bids", "sub-02_task-bci", rhythm(1, 10), EVENTS, bad=["C3"])
    table, _ = replay(tmp_path)
    assert table.query("measure == 'accuracy'")["n_trials"].tolist() == [10]
    reasons = (tmp_path / "results/tables/exclusions.tsv").read_text()
    assert "1 of 12 trials lack the signal" in reasons
    assert "C3 is marked bad" in reasons


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"frequency": None}, "give one of"),
        ({"frequency": 39.5}, "does not pass the whole bin"),
        ({"filter": [1, 50]}, "Nyquist"),
        ({"frequency": None, "calibration": {"cues": {"trial_type": "foot"}}}, "was not recorded before it"),
    ],
)
def test_bad_settings_are_refused(tmp_path, keys, message):
    write_recording(tmp_path / "bids", "sub-01_task-bci", rhythm(1, 10), EVENTS)
    with pytest.raises(PremotorError, match=message):
        check_study(config(tmp_path, **keys))


def amplitudes(folder, signal, channels=CHANNELS, cleaning=None, **keys):
    write_recording(folder / "bids", "sub-01_task-bci", signal, EVENTS, channels)
    trials = replay(folder, cleaning=UNCLEANED | (cleaning or {}), site="Cz", reference="average", **keys)[1]
    return values(trials, measure="task_amplitude")


def test_channels_that_spoil_the_average_stay_out_of_the_replays(tmp_path):
    signal = rhythm(1, [5, 8])
    spoiled = np.vstack([signal, 1000 * noise(2, SECONDS)[:1], 30 * rhythm(3, [40])[[CHANNELS.index("Cz")] * 2]])
    found = amplitudes(tmp_path / "spoiled", spoiled, [*CHANNELS, "O1", "Grip", "EEG A2-A1"])
    np.testing.assert_allclose(found, amplitudes(tmp_path / "clean", signal), rtol=1e-4)


def test_the_replay_bridges_declared_pulses_and_crosses_no_jump(tmp_path):
    signal = rhythm(1, [5, 8])
    expected = amplitudes(tmp_path / "clean", signal)
    for event in EVENTS:
        signal[:, round((event["onset"] + 1) * SFREQ)] += np.linspace(-3000, 5000, len(CHANNELS))
    signal[:, round((EVENTS[3]["onset"] + 1.5) * SFREQ) :] += np.linspace(2000, -900, len(CHANNELS))[:, None]
    stimulation = {"events": {"trial_type": "foot"}, "window": [1, 1.001]}
    found = amplitudes(tmp_path / "pulsed", signal, cleaning={"stimulation": stimulation})
    measured = np.delete(expected, 3) if len(found) < len(expected) else expected
    np.testing.assert_allclose(found[np.isfinite(found)], measured[np.isfinite(found)], rtol=0.15)
    assert np.isfinite(found).sum() == len(EVENTS) - 1
