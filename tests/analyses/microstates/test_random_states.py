"""What microstates' transitions come to by chance."""

import numpy as np
import pytest
from support.bids import CHANNELS, SFREQ, write_recording
from support.running import UNCLEANED, read_tsv, run_study

from premotor.analyses._shared.clustering import unit
from premotor.analyses.microstates.measures import dynamics, random_order_transitions

SHARES = np.array([0.55, 0.15, 0.15, 0.15])


@pytest.mark.parametrize("shares", [SHARES, [0.25] * 4, [0.7, 0.2, 0.05, 0.03, 0.02], [0.8, 0.2]])
def test_independent_draws_have_the_transitions_of_random_order(shares):
    shares = np.array(shares)
    found = dynamics(np.random.default_rng(0).choice(len(shares), (100, 2000), p=shares), len(shares), SFREQ)
    true = shares * (1 - np.eye(len(shares))) / (1 - shares[:, None])
    np.testing.assert_allclose(random_order_transitions(found.counts), true, atol=0.005)


def test_an_order_stands_out_from_random_order():
    found = dynamics(np.tile([0, 1, 2], (1, 100)), 3, SFREQ)
    assert found.transitions[0, 1] == 1
    assert random_order_transitions(found.counts)[0, 1] == pytest.approx(0.5, abs=0.01)


def test_absent_classes_and_a_class_in_every_other_segment():
    chance = random_order_transitions(dynamics(np.array([[0, 1, 0, 2] * 20 + [0]]), 4, SFREQ).counts)
    np.testing.assert_allclose(chance[:3], [[0, 0.5, 0.5, 0], [1, 0, 0, 0], [1, 0, 0, 0]], atol=0.001)
    assert np.isnan(random_order_transitions(np.zeros((3, 3), dtype=int))).all()


def test_a_recording_in_random_order_has_the_transitions_that_the_table_expects(tmp_path):
    rng = np.random.default_rng(0)
    maps = np.linalg.qr(unit(rng.normal(size=(4, len(CHANNELS)))).T)[0].T
    labels = np.repeat(rng.choice(4, 3000, p=SHARES), 10)
    wave = 40 * np.sin(2 * np.pi * 10 * (np.arange(len(labels)) + 0.5) / SFREQ)
    write_recording(tmp_path / "bids", "sub-01_task-rest", maps[labels].T * wave + rng.normal(0, 0.5, (12, len(wave))))
    config = {"bids_root": str(tmp_path / "bids"), "cleaning": UNCLEANED, "epochs": {"rest": {"every": 4}}}
    config["analyses"] = {"states": {"kind": "microstates", "epochs": "rest", "localise": False, "restarts": 5}}
    table = read_tsv(run_study(config, tmp_path / "results") / "tables/states.tsv")
    table = table.pivot_table("value", "site", "measure")
    to_common = table[table.index.str.endswith(f"-{table.coverage.idxmax()}")].mean()
    assert to_common.transition_probability == pytest.approx(0.55 / 0.85, abs=0.04)
    assert to_common.random_order_transition_probability == pytest.approx(to_common.transition_probability, abs=0.01)
    assert to_common.expected_transition_probability == pytest.approx(0.49, abs=0.02)
