import numpy as np
import pytest
from support import muscle
from support.moving import CUES, REACTIONS, SECONDS, write_session
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.config.study import check_study
from premotor.core.errors import PremotorError

RATE, START = 2000, -1.5
GAINS = np.resize([1, 4, 30], len(CUES))
EPOCHS = {"cues": {"conditions": {"go": {"trial_type": "go"}}, "window": [-0.5, 0.5], "reject": {"absolute_uv": 0.1}}}


def config(folder, **analysis):
    study = {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED, "epochs": EPOCHS}
    return study | {"analyses": {"it": {"kind": "reflex", "epochs": "cues", "channels": "EMG", **analysis}}}


def write_reflexes(folder):
    """A sine on an offset, multiplied by each trial's gain in the window, and an artefact at each stimulus."""
    times = START + np.arange(SECONDS * RATE) / RATE
    emg = np.sin(2 * np.pi * 100 * times + 0.3)
    for cue, gain in zip(CUES, GAINS, strict=True):
        stimulus = round((cue - START) * RATE)
        emg[stimulus + 120 : stimulus + 360] *= gain
        emg[stimulus : stimulus + 40 : 10] = 500
    emg[times > CUES[-1] - 1] = 0
    muscle.write_physio(write_session(folder / "bids"), {"EMG": emg + 3}, RATE, START)


def test_size_and_presence_per_trial(tmp_path):
    write_reflexes(tmp_path)
    results = run_study(config(tmp_path), tmp_path / "results", drawing=True)
    trials, table = (read_tsv(results / f"tables/{name}.tsv") for name in ("it_trials", "it"))
    np.testing.assert_allclose(values(trials, measure="reflex_size"), GAINS[:-1] - 1, atol=0.01)
    # A rectified sine has the mean 2/π and the variance 1/2 − 4/π².
    z = (GAINS[:-1] - 2 / np.pi) / np.sqrt(0.5 - 4 / np.pi**2)
    np.testing.assert_allclose(values(trials, measure="reflex_z"), z, rtol=0.05)
    assert values(trials, measure="reflex_present").tolist() == (GAINS[:-1] == 30).tolist()
    assert values(table, measure="reflex_present") == pytest.approx(3 / 11)
    assert (
        "in 1 trials of sub-01_task-step, the EMG is missing or flat" in (results / "tables/exclusions.tsv").read_text()
    )
    assert (results / "figures/it/rectified_emg.png").exists()


def test_the_filter_keeps_the_artefact_out_of_the_baseline(tmp_path):
    write_reflexes(tmp_path)
    trials = read_tsv(run_study(config(tmp_path, highpass=20), tmp_path / "results") / "tables/it_trials.tsv")
    np.testing.assert_allclose(values(trials, measure="baseline_rms"), np.sqrt(0.5), rtol=0.01)
    assert read_tsv(run_study(config(tmp_path, trials="kept"), tmp_path / "results") / "tables/it.tsv").empty


def test_trials_that_are_cues_keep_their_numbers(tmp_path):
    write_reflexes(tmp_path)
    cues = [{"onset": cue - 0.4, "trial_type": "go"} for cue in CUES]
    write_session(tmp_path / "bids", events=cues + [{"onset": cue, "trial_type": "shock"} for cue in CUES[[2, 4]]])
    results = run_study(config(tmp_path, stimulus={"trial_type": "shock"}), tmp_path / "results")
    sizes = read_tsv(results / "tables/it_trials.tsv").query("measure == 'reflex_size'")
    assert dict(zip(sizes["trial"], sizes["value"], strict=True)) == pytest.approx({3: 29, 5: 3}, abs=0.01)


def test_a_channel_that_no_one_has_is_refused(tmp_path):
    write_reflexes(tmp_path)
    with pytest.raises(PremotorError, match='Did you mean "EMG"'):
        check_study(config(tmp_path, channels="EMG1"))


def test_classes_and_reaction_times_become_measures(tmp_path):
    write_session(tmp_path / "bids")
    study = config(tmp_path) | {"onsets": {"burst": {"signal": "emg", "channel": "TA"}}}
    study["analyses"] = {"it": {"kind": "movement", "epochs": "cues", "detectors": "burst"}}
    table = read_tsv(run_study(study, tmp_path / "results") / "tables/it.tsv")
    assert table["value"][:3].tolist() == pytest.approx([1 / 3] * 3)
    moved = np.r_[REACTIONS[::3], REACTIONS[1::3]]
    assert values(table, measure="reaction_time") == pytest.approx(np.median(moved), abs=0.02)
