import numpy as np
import pytest
import scipy.signal
import scipy.stats

from premotor.analyses.spectrum.measures import peak_frequency
from premotor.spectral.burg import burg, burg_spectrum
from premotor.spectral.model_order import order_problems
from premotor.spectral.r_squared import signed_r2
from premotor.spectral.welch import band_weights

PROCESS = [1, -1.6, 0.9]


def resonance(shape):
    return scipy.signal.lfilter([1], PROCESS, np.random.default_rng(0).normal(size=shape))


@pytest.mark.parametrize(("order", "samples"), [(1, 50), (16, 128), (30, 2000)])
def test_burg_equals_statsmodels(order, samples):
    from statsmodels.regression.linear_model import burg as theirs

    data = resonance((2, 3, samples)) + 40
    expected = [[theirs(signal, order)[0] for signal in row] for row in data]
    np.testing.assert_allclose(burg(data, order)[0], expected, atol=1e-10)


def test_burgs_spectrum_is_the_processs_and_holds_its_variance():
    data, frequencies = resonance(200_000), np.linspace(0, 50, 2001)
    density = burg_spectrum(data, 100, 16, frequencies, 0.001)
    true = 2 / 100 * np.abs(scipy.signal.freqz([1], PROCESS, frequencies, fs=100)[1]) ** 2
    np.testing.assert_allclose(density, true, rtol=0.05)
    assert np.trapezoid(density, frequencies) == pytest.approx(data.var(), rel=1e-6)


@pytest.mark.parametrize("frequency", [10.0, 10.03, 10.05])
def test_a_peak_narrower_than_a_bin_keeps_its_power(frequency):
    data = 40 * np.sin(2 * np.pi * frequency * np.arange(1280) / 128) + np.random.default_rng(0).normal(size=1280)
    assert 0.1 * burg_spectrum(data, 128, 16, np.arange(8, 13, 0.1), 0.1).sum() == pytest.approx(800, rel=0.05)


def test_a_low_order_at_a_high_rate_is_warned_of():
    assert not [*order_problems(None, 2000, 0.5), *order_problems(16, 256, 0.5)]
    assert [problem.fatal for problem in order_problems(16, 1000, 0.5)] == [False]
    assert [problem.fatal for problem in order_problems(None, 50, 0.5)] == [True]


def test_a_flat_signal_has_no_power():
    assert not burg_spectrum(np.ones(100), 100, 4, np.arange(5.0), 1).any()


def test_bands_are_integrated_exactly_and_add_up():
    frequencies = np.arange(0, 20, 0.5)
    assert band_weights(frequencies, (3.2, 7.9)) @ frequencies == pytest.approx((7.9**2 - 3.2**2) / 2)
    parts = band_weights(frequencies, (4, 7.7)) + band_weights(frequencies, (7.7, 13))
    np.testing.assert_allclose(parts, band_weights(frequencies, (4, 13)), atol=1e-12)


def test_r2_is_the_squared_point_biserial_correlation():
    rng = np.random.default_rng(0)
    task, rest = rng.normal(size=15), 1 + rng.normal(size=40)
    r = scipy.stats.pointbiserialr([1] * 15 + [0] * 40, np.r_[task, rest]).statistic
    assert signed_r2(task, rest) == pytest.approx(-(r**2))


def test_a_slope_has_no_alpha_peak():
    frequencies = np.arange(1, 30, 0.5)
    assert np.isnan(peak_frequency(frequencies, 1 / frequencies, (7, 13)))
