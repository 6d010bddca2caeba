from itertools import permutations

import numpy as np
import pytest
import scipy.stats
from mne_connectivity import spectral_connectivity_epochs, spectral_connectivity_time

from premotor.analyses.connectivity import estimators
from premotor.analyses.connectivity.measures import Coupling
from premotor.spectral.wavelets import Wavelets

SFREQ = 100.0
THEIRS = {"plv": "plv", "ppc": "ppc", "coherence": "coh", "imaginary_coherence": "imcoh", "wpli": "wpli"}
THEIRS |= {"debiased_wpli": "wpli2_debiased"}
FREQUENCIES = np.array([8.0, 10.5, 13.0])
WAVELETS = Wavelets.morlet(SFREQ, FREQUENCIES, 7.0)
# More nodes than one block of the upper triangle holds.
NODES = 19
PAIRS = np.triu_indices(NODES, 1)


def mixed(trials, samples):
    rng = np.random.default_rng(0)
    sources = rng.normal(size=(trials, NODES, samples))
    return sources + 0.3 * rng.normal(size=(NODES, NODES)) @ np.roll(sources, 2, axis=-1)


def theirs(data, **options):
    found = spectral_connectivity_epochs(
        data, method=list(THEIRS.values()), indices=PAIRS, sfreq=SFREQ, faverage=True, verbose="error", **options
    )
    return np.array([one.get_data() for one in found])


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize("mode", ["multitaper", "fourier"])
def test_tapered_spectra_equal_mne_connectivity(mode, scale):
    data = mixed(12, 200) + 1000
    tapers = estimators.slepian_tapers(200, SFREQ, 3.0) if mode == "multitaper" else estimators.hann_taper(200)
    ours = estimators.from_tapers(scale * data, SFREQ, tapers, [(8, 13), (12, 29)], list(THEIRS))
    expected = theirs(data, mode=mode, fmin=(8, 12), fmax=(13, 29), mt_bandwidth=3.0)
    np.testing.assert_allclose(ours.transpose(1, 2, 0), expected, atol=1e-6)


@pytest.mark.parametrize("step", [1, 7])
def test_wavelets_over_trials_equal_mne_connectivity(step):
    data, samples = mixed(12, 200), range(WAVELETS.reach + 3, 200 - WAVELETS.reach, step)
    ours = estimators.over_trials(data, WAVELETS, samples, list(THEIRS))
    expected = theirs(data, mode="cwt_morlet", cwt_freqs=FREQUENCIES, cwt_n_cycles=7.0, fmin=8, fmax=13)
    np.testing.assert_allclose(ours.transpose(1, 2, 0), expected[:, :, 0, samples], atol=1e-5)


def test_wavelets_over_time_equal_mne_connectivity():
    data, methods = mixed(1, 1200), ["plv", "coherence", "imaginary_coherence", "wpli"]
    expected = spectral_connectivity_time(
        data,
        FREQUENCIES,
        [THEIRS[method] for method in methods],
        indices=PAIRS,
        sfreq=SFREQ,
        faverage=True,
        padding=1,
        verbose="error",
    )
    # The same ten seconds, as five padded epochs.
    epochs = np.array([data[0, :, start : start + 400] for start in range(0, 1000, 200)])
    ours = estimators.over_time(epochs, WAVELETS, range(100, 300), methods)
    np.testing.assert_allclose(ours, [one.get_data()[0, :, 0] for one in expected], atol=1e-6)


def test_unbiased_measures_over_time_pair_only_different_epochs():
    spectra = np.random.default_rng(0).normal(size=(4, 5, 1, 2, 2)) @ [1, 1j]
    cross = spectra[:, :, 0, 0] * spectra[:, :, 0, 1].conj()
    pairs = np.array([(x, y) for a, b in permutations(cross, 2) for x in a for y in b])
    products = pairs.imag.prod(axis=1)
    assert Coupling(spectra).ppc() == pytest.approx(np.cos(np.diff(np.angle(pairs))).mean(), abs=1e-6)
    assert Coupling(spectra).debiased_wpli() == pytest.approx(products.sum() / np.abs(products).sum(), abs=1e-6)


def test_one_source_in_two_channels_raises_plv_but_no_lagged_measure():
    rng = np.random.default_rng(0)
    own = rng.normal(size=(100, 2, 400))
    source = 3 * rng.normal(size=(100, 1, 400))
    methods = ["plv", "wpli", "debiased_wpli", "imaginary_coherence"]

    def measured(data):
        return estimators.over_trials(data, WAVELETS, range(100, 300, 5), methods).mean(axis=0)[:, 0]

    shared, apart, copies = measured(own + source), measured(own), measured(source * [[1], [-0.37]])
    print("shared", shared, "apart", apart)
    assert shared[0] > 0.8 > 0.12 > apart[0]
    np.testing.assert_allclose(shared[1:], apart[1:], atol=0.05)
    np.testing.assert_allclose(copies, [1, 0, 0, 0], atol=1e-6)


@pytest.mark.parametrize("trials", [20, 80])
def test_noise_gives_the_expected_floor(trials):
    data = np.random.default_rng(trials).normal(size=(trials, 30, 400))
    methods = ["plv", "ppc", "debiased_wpli"]
    plv, ppc, debiased = estimators.over_trials(data, WAVELETS, range(100, 300, 20), methods).mean(axis=(0, 2))
    print(f"{trials} trials: PLV × √trials {plv * np.sqrt(trials):.3f}, PPC {ppc:.4f}, debiased wPLI {debiased:.4f}")
    assert plv * np.sqrt(trials) == pytest.approx(np.sqrt(np.pi) / 2, rel=0.03)
    assert max(abs(ppc), abs(debiased)) < 0.1 / trials


def test_a_planted_coupling_is_found_in_its_place_and_elsewhere_at_the_nominal_rate():
    """In 40 studies of 10 people, one pair has a lagged 10 Hz coupling in one window of one of two conditions."""
    times, tapers, bands = np.arange(200) / SFREQ, estimators.hann_taper(100), [(8, 13), (18, 24)]
    p = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        data = rng.normal(size=(20, 30, 4, 200))
        phase = 2 * np.pi * (10 * times + rng.random((10, 30, 1)))
        data[:10, :, 0] += (times >= 1) * np.cos(phase)
        data[:10, :, 1] += (times >= 1) * np.sin(phase)
        values = [
            [estimators.from_tapers(half, SFREQ, tapers, bands, ["ppc", "debiased_wpli"]) for half in halves]
            for halves in (np.split(person, 2, axis=-1) for person in data)
        ]
        p.append(scipy.stats.ttest_rel(values[:10], values[10:]).pvalue)
    found = np.array(p).transpose(3, 0, 1, 2, 4).reshape(2, 40, -1) < 0.05
    planted = np.ravel_multi_index((1, 0, 0), (2, 2, 6))
    elsewhere = np.delete(found, planted, axis=-1).reshape(2, -1)
    print("false positives of PPC and debiased wPLI", elsewhere.mean(axis=1), "of", elsewhere.shape[1])
    assert found[..., planted].all()
    assert elsewhere.sum(axis=1).max() <= scipy.stats.binom.ppf(0.9995, elsewhere.shape[1], 0.05)
