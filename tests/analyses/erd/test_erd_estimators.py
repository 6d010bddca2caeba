import mne
import numpy as np
import pytest
import scipy.signal
import scipy.stats
from mne.time_frequency import tfr_array_morlet, tfr_array_multitaper

from premotor.analyses._shared.trial_errors import resampling_weights
from premotor.analyses.erd import measures
from premotor.analyses.erd.estimators import Timing, band_power, time_frequency
from premotor.analyses.erd.signals import SiteSignals
from premotor.spectral.bands import BandFilter
from premotor.spectral.wavelets import Wavelets, samples_every

SFREQ = 160.0
FREQUENCIES = np.arange(8.0, 31)


@pytest.mark.parametrize("cycles", [3.0, 7.0, FREQUENCIES / 2])
@pytest.mark.parametrize("method", ["morlet", "multitaper"])
def test_power_and_coherence_equal_mnes(method, cycles):
    data = np.random.default_rng(0).normal(size=(6, 2, 500))
    if method == "morlet":
        wavelets, reference = Wavelets.morlet(SFREQ, FREQUENCIES, cycles), tfr_array_morlet
    else:
        wavelets, reference = Wavelets.multitaper(SFREQ, FREQUENCIES, cycles, 4.0), tfr_array_multitaper
    samples = range(wavelets.reach, 500 - wavelets.reach, 7)
    power, coherence = measures.power_and_coherence(wavelets.transform(data, samples))
    expected = reference(data, SFREQ, FREQUENCIES, n_cycles=cycles, zero_mean=True, output="avg_power_itc")
    np.testing.assert_allclose(power.mean(axis=0).swapaxes(1, 2), expected.real[..., samples], rtol=1e-9)
    np.testing.assert_allclose(coherence.swapaxes(1, 2), expected.imag[..., samples], rtol=1e-9)


def test_a_sample_in_the_edge_zone_is_refused():
    wavelets = Wavelets.morlet(SFREQ, FREQUENCIES, 7.0)
    with pytest.raises(ValueError, match="padding"):
        wavelets.transform(np.zeros((1, 500)), range(wavelets.reach - 1, 250))


@pytest.mark.parametrize(("band", "transition"), [((8, 13), 2), ((15, 29), 2), ((1, 4), 1)])
def test_the_fir_band_pass_equals_mnes(band, transition):
    data = np.random.default_rng(0).normal(size=(2, 1501))
    ours = BandFilter(SFREQ, band, 2.0)
    widths = {"l_trans_bandwidth": transition, "h_trans_bandwidth": transition}
    expected = mne.filter.filter_data(data, SFREQ, *band, **widths, verbose="error")
    inside = slice(ours.reach, -ours.reach)
    np.testing.assert_allclose(ours.apply(data)[:, inside], expected[:, inside], atol=1e-12)


def test_a_butterworth_filter_has_rung_out_within_its_padding():
    data = np.random.default_rng(0).normal(size=4000)
    ours = BandFilter(SFREQ, (8, 13), 2.0, butterworth=4)
    whole = scipy.signal.sosfiltfilt(scipy.signal.butter(4, (8, 13), "bandpass", fs=SFREQ, output="sos"), data)
    piece = ours.apply(data[2000 - ours.reach : 2200 + ours.reach])[ours.reach : -ours.reach]
    np.testing.assert_allclose(piece, whole[2000:2200], atol=2e-3 * whole.std())


def test_the_measurement_error_is_the_spread_over_repeated_sessions():
    rng = np.random.default_rng(0)
    gain = rng.lognormal(0, 0.3, (40, 4000))
    power, reference = gain * rng.gamma(10, 0.07, gain.shape), gain * rng.gamma(5, 0.2, gain.shape)
    spread = measures.percent_change(power.mean(axis=0), reference.mean(axis=0)).std()
    assert measures.percent_change_error(power, reference).mean() == pytest.approx(spread, rel=0.05)


def test_the_mask_equals_a_plain_t_percentile_bootstrap():
    rng = np.random.default_rng(0)
    changes = rng.exponential(size=(15, 300)) - np.linspace(0, 2, 300)
    draws = rng.integers(15, size=(999, 15))
    resampled = scipy.stats.ttest_1samp(changes[draws] - changes.mean(axis=0), 0, axis=1).statistic
    low, high = np.sort(resampled, axis=0)[[24, -25]]
    t = scipy.stats.ttest_1samp(changes, 0).statistic
    weights = np.array([np.bincount(draw, minlength=15) / 15 for draw in draws], dtype=np.float32)
    mask = measures.bootstrap_mask(changes, weights, 0.05)
    assert set(mask) == {-1, 0, 1}
    np.testing.assert_array_equal(mask, 1.0 * (t > high) - (t < low))


@pytest.mark.parametrize("trials", [8, 20, 60])
def test_masks_find_nothing_in_noise(trials):
    """One point from each of 1,500 independent noise signals, so that the count is binomial."""
    count, sfreq = 1500, 50.0
    times = np.arange(-150, 101) / sfreq
    timing = Timing(times, samples_every(0.1, times, sfreq, (-1.5, 1)), (-1.5, -0.5), [], 6)
    wavelets, band = Wavelets.morlet(sfreq, np.array([10.0]), 7.0), BandFilter(sfreq, (8, 13), 2.0)
    site = SiteSignals.of({"C3": np.ones(1)}, [], 1)
    found = np.zeros(2)
    for seed in range(count):
        rng = np.random.default_rng([trials, seed])
        data, weights = rng.normal(size=(trials, 1, len(times))), resampling_weights(trials, 199, rng)

        def mask(changes, weights=weights):
            return measures.bootstrap_mask(changes, weights, 0.05)

        found[0] += abs(band_power(data, site, band, timing, mask)["sites_mask"][0, -1])
        found[1] += abs(time_frequency(data, wavelets, timing, mask)["ersp_mask"][0, -1])
    print(f"{trials} trials: false positives in courses and ERSP {found / count}")
    assert found.max() <= scipy.stats.binom.ppf(0.9995, count, 0.05)
