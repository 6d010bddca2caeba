"""Artefacts beside a kept trial."""

import numpy as np
import pytest
from support import jolts
from support.bids import CHANNELS, SFREQ
from support.cutting import Cut
from support.jolts import JOLTED, artefact, lifelike, record, steady
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.epochs.cutting.cut import bridge
from premotor.epochs.cutting.padding import marked_artefacts

TRIALS, C3 = 13, CHANNELS.index("C3")
MOVE = {"conditions": {"go": {"trial_type": "go"}}, "window": [-2, 2]}
LIMITED = MOVE | {"reject": {"peak_to_peak_uv": 150}}
ERD = {"kind": "erd", "epochs": "move", "sites": ["C3"], "bands": ["mu"], "mask": None, "splits": 0}
ERD |= {"reference": [-2, -1.5], "windows": {"move": [1.5, 2]}}


def compare(folder, epochs, clean, spoiled, analysis=ERD, more_events=()):
    """The measures without and with the artefact, and the rows of quality.tsv that tell of bridging."""
    record(folder / "bids", "clean", clean)
    record(folder / "bids", "spoiled", clean + spoiled, more_events)
    config = {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED, "epochs": {"move": epochs}}
    results = run_study(config | {"analyses": {"m": analysis}}, folder / "results")
    faults = read_tsv(results / "tables/quality.tsv").query("measure == 'padding_artefacts'")
    return read_tsv(results / "tables/m.tsv"), faults


def assert_same_erd(table, points=3):
    clean, spoiled = values(table, measure="erd_percent")
    assert spoiled == pytest.approx(clean, abs=points)
    assert table.n_trials.nunique() == 1


@pytest.mark.parametrize("reject", [{"peak_to_peak_uv": 150}, {"absolute_uv": 80}, "faster", "autoreject"])
def test_an_artefact_that_reject_never_saw_does_not_reach_the_erd(tmp_path, reject):
    if reject == "autoreject":
        reject = {"method": reject, "n_interpolate": 1, "consensus": 1, "folds": 2}
    table, faults = compare(tmp_path, MOVE | {"reject": reject}, steady(0, TRIALS), artefact(TRIALS, 2400, -2.1))
    assert_same_erd(table)
    assert faults[["participant_id", "value"]].to_numpy().tolist() == [["sub-spoiled", 1]]
    assert "trial 3 (sub-spoiled_task-step, 21." in faults.detail.item()
    assert table.query("measure == 'erd_percent'").n_padded.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("shape", "microvolts", "at"), [("pop", -900, 2.02), ("muscle", 600, 2.1), ("jolt", 9e3, -2.4)]
)
def test_other_artefacts_and_sides(tmp_path, shape, microvolts, at):
    table, _ = compare(tmp_path, LIMITED, lifelike(0, TRIALS), artefact(TRIALS, microvolts, at, shape))
    assert_same_erd(table)


def test_an_artefact_beside_every_trial(tmp_path):
    spoiled = sum(artefact(TRIALS, 800, -2.35, trial=trial) for trial in range(1, TRIALS + 1))
    table, faults = compare(tmp_path, LIMITED, steady(0, TRIALS), spoiled)
    assert_same_erd(table, points=10)
    assert faults.value.item() == TRIALS


def test_the_key_overrules_it_and_the_warning_then_names_the_trial(tmp_path):
    epochs = LIMITED | {"padding": "recorded"}
    table, faults = compare(tmp_path, epochs, steady(0, TRIALS), artefact(TRIALS, 2400, -2.1))
    assert values(table, measure="erd_percent")[1] < -70
    assert faults.empty
    assert jolts.named_trials(jolts.warnings(tmp_path / "results", "m")["sub-spoiled"]) == [JOLTED]


def test_a_blink_that_cannot_reach_the_trial_changes_no_sample(tmp_path):
    signal = lifelike(0, TRIALS) + artefact(TRIALS, 200, -3.2, "sway")
    record(tmp_path / "bids", "01", signal)
    cut, start = Cut(tmp_path, LIMITED), round((jolts.cue(JOLTED) - 4) * SFREQ)
    np.testing.assert_allclose(cut.data(pad=2)["go"][JOLTED - 1], signal[:, start : start + 801], atol=1e-3)
    assert "artefact" not in cut.notes


def test_an_artefact_in_a_dropped_neighbour(tmp_path):
    record(tmp_path / "bids", "01", steady(0, TRIALS) + artefact(TRIALS, 2400, 0.1))
    cut = Cut(tmp_path, {"every": 2, "reject": {"peak_to_peak_uv": 150}})
    assert cut.table.query("not kept").onset.tolist() == [24]
    before = cut.onsets("move").index(22)
    assert np.abs(cut.data(pad=1)["move"][before]).max() < 25


@pytest.mark.parametrize("butterworth", [None, 2])
def test_the_sets_own_filter_does_not_carry_it_into_a_potential(tmp_path, butterworth):
    epochs = LIMITED | {"filter": {"band": [0.1, 10], "butterworth": butterworth}, "baseline": [-2, -1.5]}
    clean, waves = lifelike(0, TRIALS), {}
    spoiled = clean + artefact(TRIALS, 4000, -2.6)
    for name, signal in {"clean": clean, "mended": spoiled, "recorded": spoiled}.items():
        record(tmp_path / name / "bids", "01", signal)
        own = epochs | {"padding": "recorded"} if name == "recorded" else epochs
        waves[name] = Cut(tmp_path / name, own).data()["go"][:, C3, -100:].mean(axis=-1)
    assert np.abs(waves["recorded"] - waves["clean"]).max() > 5
    assert waves["mended"][JOLTED - 1] == pytest.approx(waves["clean"][JOLTED - 1], abs=1)
    # Further trials are left as they are, if less reaches them than half their own SD.
    np.testing.assert_allclose(waves["mended"], waves["clean"], atol=clean[C3].std() / 2)


def test_a_mended_trial_is_the_same_with_and_without_padding(tmp_path):
    record(tmp_path / "bids", "01", lifelike(0, TRIALS) + artefact(TRIALS, 4000, -2.6))
    cut = Cut(tmp_path, LIMITED | {"filter": {"band": [0.5, 30]}, "baseline": [-2, -1.5]})
    assert "just outside trial 3" in cut.notes
    for pad in (1, 12):
        np.testing.assert_allclose(cut.data(pad)["go"][..., 100 * pad : -100 * pad], cut.data()["go"], atol=1e-3)


def test_bridging_mirrors_the_trials_side_and_leaves_the_rest():
    signal = np.arange(12.0)[None]
    assert bridge(signal, [(1, 3), (8, 10)], 4).tolist() == [[0, 5, 4, 3, 4, 5, 6, 7, 6, 5, 10, 11]]


@pytest.mark.parametrize("epochs", [MOVE, LIMITED, LIMITED | {"filter": {"band": [8, 13]}}])
def test_what_a_bad_span_holds_neither_reaches_nor_costs_its_neighbour(tmp_path, epochs):
    mark = {"onset": jolts.cue(JOLTED) - 2.3, "duration": 0.25, "trial_type": "BAD_jolt"}
    table, _ = compare(tmp_path, epochs, steady(0, TRIALS), artefact(TRIALS, 6000, -2.17), more_events=[mark])
    assert_same_erd(table)


def test_only_the_bad_spans_that_hold_an_artefact_are_bridged(tmp_path):
    record(tmp_path / "bids", "01", lifelike(0, TRIALS) + artefact(TRIALS, 600, -2.17))
    trials, cues = Cut(tmp_path, MOVE).trials, [round(jolts.cue(n + 1) * SFREQ) for n in range(TRIALS)]
    found = marked_artefacts(trials.cleaned, trials.settings, cues, [[cue - 230, cue - 205] for cue in cues])
    assert found == {cues[JOLTED - 1]: [(-250, -200)]}
