"""FASTER's steps on trials, autoreject, and the repair of channels within a trial."""

import mne
import numpy as np
import pytest
from autoreject import AutoReject
from support.bids import alternating_events, write_recording
from support.cutting import Cut
from support.running import finished_jobs
from support.scalp import CAP, SFREQ, distances_from, healthy_eeg, within_chance

from premotor import PremotorError
from premotor.dataset.electrodes.positions import template_sphere
from premotor.epochs.cutting.faster import outlying_channels, outlying_trials
from premotor.io.arrays import seeded

TRIALS = 60
EVENTS = alternating_events(TRIALS, first=2, spacing=2, labels=["go"])
EPOCHS = {"conditions": {"go": {"trial_type": "go"}}, "window": [-0.5, 0.5], "baseline": [-0.5, -0.3]}
AVERAGE = {"reference": "average"}


def around(trial, first=-0.5, last=0.5):
    onset = EVENTS[trial]["onset"]
    return slice(round((onset + first) * SFREQ), round((onset + last) * SFREQ) + 1)


def write(folder, data, channels=CAP, **options):
    write_recording(folder / "bids", "sub-01_task-step", data, EVENTS, channels, **options)


def spoiled():
    """Trials 10, 20 and 30 are spoiled all over; 5, 15, 25 and 35 in one channel each."""
    data, rng, row = healthy_eeg(0, 124), np.random.default_rng(1), CAP.index
    front = np.exp(-distances_from("Fpz") / 0.08)[:, None]
    data[:, around(10)] += 20 * rng.normal(size=(len(CAP), 101))
    data[:, around(20, -0.25)] += 90 * front
    data[:, around(30, 0, 0.02)] += 400 * front
    data[row("C3"), around(5, -0.9, 0.9)] += 60 * np.sin(np.arange(181))
    data[row("P4"), around(15, -0.2)] += 70
    data[row("Fz"), around(25, 0, 0.01)] += 150
    data[row("T7"), around(35)] += 15 * (-1.0) ** np.arange(101)
    return data


def repaired(cut):
    return [cell.split(", ") if isinstance(cell, str) else [] for cell in cut.table["repaired"]]


def test_faster_finds_planted_trials_and_planted_channels_within_trials(tmp_path):
    write(tmp_path, spoiled())
    cut = Cut(tmp_path, EPOCHS | {"reject": "faster"}, AVERAGE)
    lost = {trial: reason for trial, reason in enumerate(cut.reasons) if reason}
    assert list(lost) == [10, 20, 30]
    assert "variance" in lost[10] and "deviation" in lost[20] and "range" in lost[30]
    for trial, channel in {5: "C3", 15: "P4", 25: "Fz", 35: "T7"}.items():
        assert channel in repaired(cut)[trial]
    counted = cut.quality.query("measure == 'channels_repaired'")
    assert counted["value"].tolist() == [sum(map(len, repaired(cut)))]


@pytest.mark.parametrize("reference", ["average", ["T7", "T8"], ["Cz"], "recorded"])
def test_a_repaired_trial_equals_mne_s_interpolation_and_its_padding_is_repaired_too(tmp_path, reference):
    write(tmp_path, spoiled(), bad=["CP5"])
    wide = Cut(tmp_path, EPOCHS, {"reference": reference}).data(pad=0.4)["go"]
    cut = Cut(tmp_path, EPOCHS | {"reject": "faster"}, {"reference": reference})
    kept, padded = np.flatnonzero(cut.table["kept"]), cut.data(pad=0.4)["go"]
    np.testing.assert_allclose(padded[..., 40:-40], cut.data()["go"], atol=1e-3)
    assert "C3" in repaired(cut)[5]
    assert not any("CP5" in names for names in repaired(cut))
    for trial, found in list(zip(kept, padded, strict=True))[:16]:
        expected = mne.EvokedArray(wide[trial].copy(), cut.trials.info, verbose="error")
        if names := repaired(cut)[trial]:
            expected.info["bads"] = [*names, "CP5"]
            expected.interpolate_bads(origin=template_sphere()[0], verbose="error")
            expected.set_eeg_reference([] if reference == "recorded" else reference, verbose="error")
        np.testing.assert_allclose(found, expected.data, atol=1e-3)


def test_a_repair_takes_the_fault_out_of_every_channel(tmp_path):
    write(tmp_path / "healthy", healthy_eeg(0, 124), bad=["CP5"])
    write(tmp_path, spoiled(), bad=["CP5"])
    truth = Cut(tmp_path / "healthy", EPOCHS, AVERAGE).data(pad=0.4)["go"][5]
    found = Cut(tmp_path, EPOCHS | {"reject": "faster"}, AVERAGE).data(pad=0.4)["go"][5]
    # The fault is a sine of 60 µV, of which the average reference gives every channel 1.8.
    assert np.abs(np.polyfit(np.sin(np.arange(181)), (found - truth).T, 1)[0]).max() < 0.5


def test_limits_judge_the_repaired_trial(tmp_path):
    write(tmp_path, spoiled())
    limit = {"method": "faster", "absolute_uv": 120}
    assert Cut(tmp_path, EPOCHS | {"reject": limit}, AVERAGE).reasons[25] == ""
    unrepaired = Cut(tmp_path, EPOCHS | {"reject": limit | {"repair": False}}, AVERAGE)
    assert unrepaired.reasons[25] == "beyond ±120 µV at Fz"
    assert not any(repaired(unrepaired))


def test_faster_takes_little_from_clean_trials():
    trials = channels = 0
    for seed in range(20):
        data = healthy_eeg(seed, 120).reshape(len(CAP), TRIALS, -1).swapaxes(0, 1)
        trials += np.any(list(outlying_trials(data, 3).values()), axis=0).sum()
        channels += np.any(list(outlying_channels(data, 3).values()), axis=0).sum()
    print(
        f"clean trials taken: {trials} of {20 * TRIALS}; channels within them: {channels} of {20 * TRIALS * len(CAP)}"
    )
    # Variances and absolute deviations are skewed, so they pass z = 3 more often than normal scores would.
    assert trials <= 0.05 * 20 * TRIALS
    assert within_chance(channels, 20 * TRIALS * len(CAP), scores=4)


def test_changing_the_rejection_reruns_no_cleaning(tmp_path):
    write(tmp_path, spoiled())
    Cut(tmp_path, EPOCHS, {"ica": {"components": 5}})
    before = finished_jobs(tmp_path / "results")
    Cut(tmp_path, EPOCHS | {"reject": "faster"}, {"ica": {"components": 5}})
    after = finished_jobs(tmp_path / "results")
    assert {name for name in before if "sub-01" in name and after[name] != before[name]} == {"sub-01_epochs_move"}


def test_autoreject_s_verdicts_are_the_library_s_own(tmp_path):
    rows = [CAP.index(name) for name in "Fp1 Fp2 F3 Fz F4 C3 Cz C4 P3 P4".split()]
    write(tmp_path, spoiled()[rows], [CAP[row] for row in rows])
    plain = mne.read_epochs(Cut(tmp_path, EPOCHS).fif, verbose="error")
    cut = Cut(tmp_path, EPOCHS | {"reject": {"method": "autoreject", "n_interpolate": [1, 4]}}, seed=3)
    seed = int(seeded(3, "autoreject").integers(2**31))
    log = AutoReject([1, 4], random_state=seed, verbose=False).fit(plain).get_reject_log(plain)
    assert (~cut.table["kept"]).tolist() == log.bad_epochs.tolist()
    for names, labels, dropped in zip(repaired(cut), log.labels, log.bad_epochs, strict=True):
        assert names == ([] if dropped else [log.ch_names[row] for row in np.flatnonzero(labels == 2)])
    assert cut.reasons[30].startswith("past autoreject's limits at Fp1")
    assert "C3" in repaired(cut)[5] or cut.reasons[5]
    assert any(repaired(cut))
    np.testing.assert_allclose(cut.data(pad=0.4)["go"][..., 40:-40], cut.data()["go"], atol=1e-3)


@pytest.mark.parametrize(("method", "note"), [("faster", "no outlier among 4 trials"), ("autoreject", "from 4 trials")])
def test_too_few_trials_to_judge_are_kept_with_a_note(tmp_path, method, note):
    write(tmp_path, healthy_eeg(0, 124))
    cut = Cut(tmp_path, EPOCHS | {"reject": method, "skip_first": TRIALS - 4})
    assert cut.table["kept"].sum() == 4
    assert note in cut.notes


def test_without_positions_faster_only_drops_and_autoreject_is_refused(tmp_path):
    write(tmp_path, spoiled(), [f"E{number}" for number in range(len(CAP))])
    cut = Cut(tmp_path, EPOCHS | {"reject": "faster"})
    assert cut.reasons[10] and not any(repaired(cut))
    assert "for want of positions" in cut.notes
    with pytest.raises(PremotorError, match="autoreject needs more than 4 good channels with positions"):
        Cut(tmp_path, EPOCHS | {"reject": "autoreject"})


@pytest.mark.parametrize(
    ("reject", "message"),
    [
        ("fastr", "faster"),
        ({"faster_z": 4}, "or a method"),
        ({"method": "faster", "channels": "Cz"}, "watches all channels"),
    ],
)
def test_a_rejection_that_cannot_be_meant_is_refused(tmp_path, reject, message):
    write(tmp_path, healthy_eeg(0, 124))
    with pytest.raises(PremotorError, match=message):
        Cut(tmp_path, EPOCHS | {"reject": reject})
