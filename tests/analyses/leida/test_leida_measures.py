import numpy as np
import pytest
import scipy.signal

from premotor.analyses.leida.measures import (
    Dynamics,
    fit_states,
    leading_eigenvectors,
    nearest_state,
    without_brief_visits,
)
from premotor.spectral.bands import BandFilter


@pytest.mark.parametrize("nodes", [3, 8, 64])
def test_the_closed_form_equals_a_full_eigendecomposition(nodes):
    phases = np.random.default_rng(0).uniform(-np.pi, np.pi, (200, nodes))
    for ours, sample in zip(leading_eigenvectors(phases), phases, strict=True):
        full = np.linalg.eigh(np.cos(sample[:, np.newaxis] - sample))[1][:, -1]
        positive = (full > 0).mean()
        turned = positive > 0.5 or (positive == 0.5 and full.sum() > 0)
        np.testing.assert_allclose(ours, -full if turned else full, atol=1e-10)


def test_the_analytic_signal_of_a_padded_trial_equals_scipys_of_the_whole_run():
    data, band = np.random.default_rng(0).normal(size=20_000), BandFilter(100.0, (8, 13), 2.0)
    whole = scipy.signal.hilbert(band.apply(data))[10_000:10_300]
    trial = band.analytic(data[10_000 - band.reach : 10_300 + band.reach])[band.reach : -band.reach]
    np.testing.assert_allclose(trial, whole, atol=2e-3 * whole.std())


def test_dynamics_of_a_known_sequence():
    dynamics = Dynamics.of(np.array([[0, 0, 1, 1, 1, 0], [2, 2, 0, 0, 2, 2]]), 4, sfreq=10)
    np.testing.assert_allclose(dynamics.occupancy, np.array([5, 3, 4, 0]) / 12)
    np.testing.assert_allclose(dynamics.dwell_time, [0.2, 0.3, 0.3, np.nan])
    np.testing.assert_allclose(dynamics.transitions[:3], [[0, 0.5, 0.5, 0], [1, 0, 0, 0], [1, 0, 0, 0]])
    assert dynamics.switch_rate == 4


def test_brief_visits_go_to_their_neighbours():
    labels = np.array([2, 0, 0, 0, 2, 2, 1, 1, 1, 0])
    assert without_brief_visits(labels, 3).tolist() == [2, 0, 0, 0, 0, 1, 1, 1, 1, 0]
    assert without_brief_visits(labels, 0).tolist() == labels.tolist()


def test_short_windows_do_not_shorten_dwell_times():
    lengths = np.random.default_rng(0).integers(10, 91, 6000)
    labels = np.repeat(np.arange(6000) % 2, lengths)[:280_000].reshape(-1, 70)
    np.testing.assert_allclose(Dynamics.of(labels, 2, sfreq=100).dwell_time, 0.5, rtol=0.03)


def test_ignoring_the_sign_keeps_a_pattern_of_two_equal_halves_whole():
    rng = np.random.default_rng(0)
    patterns = np.array([[0, 0, 0, 0, 1, 1, 1, 1], [0, 1, 0, 1, 0, 1, 0, 1]])
    truth = (rng.random(2000) < 0.3).astype(int)
    vectors = leading_eigenvectors(np.pi * patterns[truth] + rng.normal(0, 0.3, (2000, 8)))
    states = fit_states(vectors, np.ones(2000), 2, 5, True, rng)
    np.testing.assert_array_equal(nearest_state(vectors, states, True), truth)
    assert 0.4 < (vectors[truth == 0] @ states[0] > 0).mean() < 0.6
