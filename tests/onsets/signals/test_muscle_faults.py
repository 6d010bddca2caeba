"""Dropouts however they were written, and signals that are not what a detector assumes."""

import numpy as np
import pytest
import scipy.ndimage
from support import muscle, sensors
from support.moving import CUES, SECONDS, write_session
from support.running import UNCLEANED, read_tsv, run_study

from premotor.core.findings import read_findings
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Trace
from premotor.onsets.detection.activity import force_sign
from premotor.onsets.detection.doubts import clipping_doubts, emg_doubts, force_doubts
from premotor.onsets.signals.dropouts import find_dropouts

MOVES = [(cue + 0.3, cue + 2.3) for cue in CUES]
TIMES = np.arange(SECONDS * 1000) / 1000
EMG = muscle.emg(np.random.default_rng(0), SECONDS, MOVES, 30)
FORCE = muscle.force(np.random.default_rng(0), SECONDS, MOVES)
SOUND = sensors.sound_signals(np.random.default_rng(0), 60)
EPOCHS = {"cues": {"conditions": {"go": {"trial_type": "go"}}, "window": [-0.5, 0.5]}}


def study(folder, values, analysis=None, **detector):
    muscle.write_physio(write_session(folder / "bids"), {"sensor": values}, 1000)
    config = {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED, "epochs": EPOCHS}
    if analysis is None:
        config["onsets"] = {"burst": {"channel": "sensor", "signal": "emg"} | detector}
        analysis = {"kind": "movement", "detectors": "burst"}
    results = run_study(config | {"analyses": {"it": {"epochs": "cues"} | analysis}}, folder / "results")
    return results, read_tsv(results / "tables/it.tsv").set_index("measure")


def notes(results):
    paths = [*results.glob("sub-01/eeg/*_onsets.json"), *results.glob("sub-01/eeg/*-it_findings.json")]
    return " ".join(note for findings in read_findings(paths) for note in findings.notes)


@pytest.mark.parametrize("filling", sensors.FILLINGS)
@pytest.mark.parametrize(("is_emg", "step"), [(True, 1e-3), (True, 1), (False, 1e-5)])
@pytest.mark.parametrize("seconds", [0.06, 0.5])
def test_dropouts_are_found_to_the_sample(filling, is_emg, step, seconds):
    values, lost = sensors.with_dropouts(EMG if is_emg else FORCE + 0.3, 1000, CUES[::2] + 0.28, seconds, filling, step)
    found = find_dropouts(Trace(sensors.quantised(values, step), 1000), is_emg)
    assert found[lost].all()
    assert not found[~scipy.ndimage.binary_dilation(lost, iterations=4)].any()


@pytest.mark.parametrize(("name", "is_emg", "values"), SOUND, ids=[one[0] for one in SOUND])
def test_coarse_still_and_clipped_signals_have_no_dropout(name, is_emg, values):
    assert not find_dropouts(Trace(values, 1000), is_emg).any()


@pytest.mark.parametrize(("length", "times"), [(2, 50), (7, 10), (37, 1), (64, 3), (500, 1)])
def test_a_packet_of_any_length_is_found_however_often_it_came_again(length, times):
    values, lost = EMG.round(1), np.zeros(len(EMG), dtype=bool)
    for first in (1000 * CUES + 320).astype(int):
        values[first:][: length * times] = np.tile(values[first - length : first], times)
        lost[first:][: length * times] = True
    found = find_dropouts(Trace(values, 1000), True)
    assert found[lost].all()
    assert not found[~scipy.ndimage.binary_dilation(lost, iterations=4)].any()


def test_a_dropout_is_found_in_a_plate_that_rests_at_zero():
    plate = np.where(FORCE > 0.06, FORCE, 0)
    values, lost = sensors.with_dropouts(plate, 1000, [CUES[1] + 0.1, CUES[4] + 1], 0.5, "zeros")
    found = find_dropouts(Trace(values, 1000), False)
    assert found[lost].all()
    assert not found[CUES[4] + 2 < TIMES].any()


def test_a_coarse_force_that_was_held_is_betrayed_by_its_jump():
    values, lost = sensors.with_dropouts(sensors.quantised(FORCE[::10], 0.04), 100, CUES[::2] + 0.1, 0.5, "held")
    found = find_dropouts(Trace(values, 100), False)
    assert found[lost].all()
    assert not found[np.rint(100 * (CUES[1::2] + 0.3)).astype(int)].any()


@pytest.mark.parametrize(
    ("signal", "filling", "start", "seconds"),
    [
        ("emg", "zeros", 0.1, 0.5),
        ("emg", "held", 0.28, 0.05),
        ("emg", "line", 0.2, 0.3),
        ("emg", "code", -0.3, 0.55),
        ("emg", "packet", 0.1, 0.5),
        ("emg", "flicker", 0.1, 0.5),
        ("force", "packet", 0.1, 0.5),
        ("force", "held", 0.1, 0.5),
        ("force", "line", 0.2, 0.4),
    ],
)
def test_an_onset_that_may_lie_in_a_dropout_has_no_time_and_no_class(tmp_path, signal, filling, start, seconds):
    values, _ = sensors.with_dropouts(EMG if signal == "emg" else FORCE, 1000, CUES[:7] + start, seconds, filling)
    results, table = study(tmp_path, values, signal=signal)
    assert table.loc["reaction_time", ["value", "n_trials"]].tolist() == pytest.approx([0.3, 5], abs=0.015)
    assert table.loc["contraction_share", ["value", "n_trials"]].tolist() == [1, 5]
    assert len(read_tsv(results / "tables/onsets/burst.tsv")) == 5
    row = read_tsv(results / "tables/quality.tsv").query("measure == 'muscle_dropouts'")
    assert row["value"].tolist() == [7]


def test_a_movement_just_after_a_dropout_is_not_stillness(tmp_path):
    early = muscle.emg(np.random.default_rng(0), SECONDS, [(cue + 0.02, cue + 2) for cue in CUES], 30)
    _, table = study(tmp_path, sensors.with_dropouts(early, 1000, CUES[:4] - 0.33, 0.3, "zeros")[0])
    assert table.loc["none_share", ["value", "n_trials"]].tolist() == [0, 8]


def test_dropouts_that_hide_no_onset_cost_no_trial(tmp_path):
    values, _ = sensors.with_dropouts(EMG, 1000, np.r_[CUES + 0.7, CUES - 1], 0.4, "zeros")
    values[::97] = np.nan
    results, table = study(tmp_path, values)
    assert table.loc["reaction_time", ["value", "n_trials"]].tolist() == pytest.approx([0.3, 12], abs=0.015)
    assert table.loc["contraction_share", "value"] == 1
    assert read_tsv(results / "tables/onsets/burst.tsv")["offset"].tolist() == pytest.approx(CUES + 2.3, abs=0.05)


def test_dropouts_can_be_overruled(tmp_path):
    gated = np.where(muscle.level(TIMES, MOVES, 0.03) > 0, EMG, 0)
    results, table = study(tmp_path, gated, dropouts="marked")
    assert table.loc["reaction_time", ["value", "n_trials"]].tolist() == pytest.approx([0.3, 12], abs=0.015)
    assert "dropout" not in notes(results)


REFLEX = {"kind": "reflex", "channels": "sensor"}


def reflexes(gains):
    values = np.random.default_rng(0).normal(0, 5, len(TIMES))
    for cue, gain in zip(CUES, gains, strict=True):
        values[round(1000 * cue) + 60 :][:120] *= gain
        values[round(1000 * cue) :][:15] = 5000
    return values


@pytest.mark.parametrize("filling", ["zeros", "held", "line", "packet", "flicker"])
def test_a_reflex_with_a_dropout_is_left_out_and_a_saturated_stimulus_is_not(tmp_path, filling):
    values, _ = sensors.with_dropouts(reflexes([10] * 12), 1000, [CUES[1] - 0.1, CUES[5] + 0.08], 0.08, filling)
    results, table = study(tmp_path, values, REFLEX)
    assert table.loc["reflex_size", ["value", "n_trials"]].tolist() == pytest.approx([9, 10], rel=0.1)
    assert "has 2 dropouts" in notes(results)
    assert "decides" not in notes(results) and "clipped" not in notes(results)


def test_one_trial_that_decides_a_reflex_is_named(tmp_path):
    results, _ = study(tmp_path, reflexes([3] * 4 + [150] + [3] * 7), REFLEX)
    assert "Trial 5 (sub-01_task-step, at 24 s) decides reflex_size" in notes(results)


def test_the_only_trial_with_a_reaction_time_is_named(tmp_path):
    results, _ = study(tmp_path, muscle.emg(np.random.default_rng(0), SECONDS, MOVES[2:3]))
    assert "Trial 3 (sub-01_task-step, at 14 s) decides reaction_time" in notes(results)


def test_a_late_trial_does_not_decide_a_median(tmp_path):
    moves = [(cue + lag, cue + 2.5) for cue, lag in zip(CUES, [0.95, *np.linspace(0.25, 0.35, 11)], strict=True)]
    results, _ = study(tmp_path, muscle.emg(np.random.default_rng(0), SECONDS, moves))
    assert "decides" not in notes(results)


def said(values, signal, sfreq=1000, unit="µV", **keys):
    trace, settings = Trace(values, sfreq), OnsetSettings(signal=signal, channel="x", **keys)
    own = emg_doubts(trace, unit) if signal == "emg" else force_doubts(trace, settings, force_sign(trace, settings))
    return " ".join([*own, *clipping_doubts(trace)])


ENVELOPE = scipy.ndimage.uniform_filter1d(np.abs(EMG), 100)
REST = muscle.emg(np.random.default_rng(0), SECONDS, [])
BOTH_WAYS = FORCE * np.where(TIMES % 10 < 3.5, -1, 1) * (1 - 2 * (TIMES % 10 > 8.5))
DOUBTED = {
    "rectified": (np.abs(EMG), "emg", {}, "rectified already"),
    "rectified rest": (np.abs(REST), "emg", {}, "rectified already"),
    "envelope": (ENVELOPE, "emg", {}, "like an envelope"),
    "force": (100 * FORCE, "emg", {}, "like an envelope or a force"),
    "newtons": (EMG, "emg", {"unit": "N"}, "no unit of EMG"),
    "slow": (EMG[::10], "emg", {"sfreq": 100}, "sampled at 100 Hz"),
    "clipped": (np.clip(EMG, -200, 200), "emg", {}, "is clipped"),
    "coarse": (sensors.quantised(EMG, 60), "emg", {}, "its rest is flat"),
    "hum": (EMG + 400 * np.sin(2 * np.pi * 59.9 * TIMES), "emg", {}, "at 60 Hz"),
    "heart": (muscle.emg(np.random.default_rng(0), SECONDS, MOVES, 6, heartbeat=100), "emg", {}, "72 times a minute"),
    "too large": (1000 * EMG, "emg", {}, "Check its unit"),
    "too small": (EMG / 1000, "emg", {}, "Check its unit"),
    "emg": (EMG, "force", {}, "like EMG"),
    "negative": (-FORCE, "force", {}, "goes down"),
    "wrong way": (-FORCE, "force", {"direction": "up"}, "also goes down"),
    "both ways": (BOTH_WAYS, "force", {}, "also goes"),
    "slow force": (FORCE[::50], "force", {"sfreq": 20}, "known only to 50 ms"),
    "clipped force": (np.minimum(FORCE, 0.7), "force", {}, "is clipped"),
}


@pytest.mark.parametrize("case", DOUBTED)
def test_a_signal_that_is_not_what_it_should_be_is_doubted(case):
    values, signal, keys, words = DOUBTED[case]
    assert words in said(values, signal, **keys)


def test_sound_signals_are_not_doubted():
    walking = muscle.emg(np.random.default_rng(0), SECONDS, [(time, time + 0.35) for time in np.arange(1, 62, 1.1)])
    beating = muscle.emg(np.random.default_rng(0), SECONDS, MOVES, 30, heartbeat=15)
    for values in (EMG, REST, walking, beating, EMG + 25_000 + 30 * TIMES, sensors.quantised(EMG, 20)):
        assert said(values, "emg") == ""
    for values in (FORCE, ENVELOPE, np.where(FORCE > 0.06, FORCE, 0), REST, FORCE + TIMES / 30):
        assert said(values, "force") == ""
    assert said(-FORCE, "force", direction="down") == ""


def test_a_doubt_reaches_the_table_of_quality(tmp_path):
    results, _ = study(tmp_path, ENVELOPE)
    (detail,) = read_tsv(results / "tables/quality.tsv").query("measure == 'muscle_signal'")["detail"]
    assert detail.startswith("sensor of sub-01_task-step has only") and "signal: force" in detail
