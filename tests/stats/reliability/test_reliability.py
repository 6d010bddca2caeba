import numpy as np
import pytest
import scipy.stats
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_recording
from support.running import UNCLEANED, read_tsv, run_study

from premotor.analyses._shared.halves import half_sizes, moments, split_weights
from premotor.plotting.gallery import read_gallery
from premotor.stats.reliability.measures import SplitHalves

PARTICIPANTS, TRIALS = 12, 32
EVENTS = alternating_events(TRIALS, first=3, spacing=3, labels=["go"])
CONFIG = {
    "cleaning": UNCLEANED,
    "epochs": {"go": {"conditions": {"go": {"trial_type": "go"}}, "window": [-1.2, 1.2]}},
    "analyses": {
        "wave": {"kind": "potential", "epochs": "go", "sites": ["Cz", "Pz"], "means": {"late": [0.2, 0.8]}}
        | {"peaks": {"top": {"window": [0.2, 0.8], "polarity": "positive"}}, "bootstraps": 200, "splits": 500},
        "erd": {"kind": "erd", "epochs": "go", "sites": ["C3", "C4"], "bands": "beta", "ersp": None, "mask": None}
        | {"reference": [-1.2, -0.4], "windows": {"move": [0.4, 1.2]}, "splits": 500},
    },
}


def halves_of(values, size, splits, rng):
    """Participants × shuffles × sets, for the mean of participants × trials."""
    return np.array([split_weights(len(own), size, splits, rng) @ own for own in values])


def summarised(halves):
    return SplitHalves(*np.array([moments(own) for own in halves]).T)


def scores(rng, participants, trials, noise_sd):
    return rng.normal(size=(participants, 1)) + noise_sd * rng.normal(size=(participants, trials))


def alpha(values):
    """The share of the variance of participants' means that their own spread over trials does not explain."""
    return 1 - values.var(axis=1, ddof=1).mean() / values.shape[1] / values.mean(axis=1).var(ddof=1)


def test_halves_share_no_trial_and_have_the_stated_sizes():
    assert half_sizes(23) == [1, 2, 3, 4, 6, 8, 11]
    for size in half_sizes(23):
        weights = split_weights(23, size, 50, np.random.default_rng(0))
        assert (weights > 0).sum(axis=1).max() == 1
        assert ((weights > 0).sum(axis=-1) == size).all()
        np.testing.assert_allclose(weights.sum(axis=-1), 1)


def test_it_equals_the_stepped_up_mean_correlation_of_halves_and_the_analysis_of_variance():
    rng = np.random.default_rng(0)
    values = scores(rng, 60, 32, 3)
    halves = halves_of(values, 16, 1000, rng)
    correlation = scipy.stats.pearsonr(halves[..., 0], halves[..., 1], axis=0).statistic.mean()
    found = summarised(halves).reliability()[0]
    assert found == pytest.approx(2 * correlation / (1 + correlation), abs=0.005)
    assert found == pytest.approx(alpha(values), abs=0.005)


@pytest.mark.parametrize("size", [1, 4, 16])
def test_the_planted_reliability_is_found_at_each_number_of_trials(size):
    rng = np.random.default_rng(size)
    found = summarised(halves_of(scores(rng, 2000, 32, 3), size, 50, rng)).reliability()[0]
    assert found == pytest.approx(1 / (1 + 9 / (2 * size)), abs=0.03)


def test_the_interval_holds_the_truth_and_finds_no_reliability_in_noise():
    missed = found_in_noise = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        _, low, high = summarised(halves_of(scores(rng, 12, 24, 3), 12, 30, rng)).reliability()
        missed += not low <= 1 / (1 + 9 / 24) <= high
        found_in_noise += summarised(halves_of(rng.normal(size=(12, 24)), 12, 30, rng)).reliability()[1] > 0
    print(f"missed {missed} of 300; found in noise {found_in_noise} of 300")
    assert missed <= scipy.stats.binom.ppf(0.9995, 300, 0.05)
    assert found_in_noise <= scipy.stats.binom.ppf(0.9995, 300, 0.025)


def test_a_measure_that_most_splits_leave_undefined_has_no_moments():
    assert moments(np.array([[1, np.nan], [np.nan, 2]])) is None
    assert moments(np.array([[1, 3], [np.nan, 2]])) == pytest.approx((2, 2 / 3, -1))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """People differ in a wave at Cz and in ERD at C3, and nowhere else. The last one is the noisiest at Cz."""
    folder, rng = tmp_path_factory.mktemp("reliability"), np.random.default_rng(0)
    times = np.arange(round(100 * SFREQ)) / SFREQ
    trial, during = np.clip(times // 3 - 1, 0, TRIALS - 1).astype(int), times % 3 < 1.4
    spreads = np.r_[np.full(PARTICIPANTS - 1, 6), 18][:, None]
    heights = np.linspace(-5, 5, PARTICIPANTS)[:, None] + spreads * rng.normal(size=(PARTICIPANTS, TRIALS))
    for number, (own, gain) in enumerate(zip(heights, np.linspace(0.4, 1, PARTICIPANTS), strict=True), 1):
        data = noise(number, 100)
        data[CHANNELS.index("Cz")] = during * own[trial]
        data[CHANNELS.index("C3"), during] *= gain
        write_recording(folder / "bids", f"sub-{number:02}_task-step", data, EVENTS)
    results = run_study(CONFIG | {"bids_root": str(folder / "bids")}, folder / "results")
    return results, heights


def test_a_study_s_table_has_the_planted_reliability(study):
    results, heights = study
    table = read_tsv(results / "tables/reliability.tsv")
    curve = table.query("site == 'Cz' and measure == 'mean_amplitude' and trials == 'subset'")
    assert curve["n_trials"].tolist() == [2, 4, 6, 8, 12, 16, 24, 32]
    assert (curve["n"] == PARTICIPANTS).all()
    error = heights.var(axis=1, ddof=1).mean()
    true = heights.mean(axis=1).var(ddof=1) - error / TRIALS
    np.testing.assert_allclose(curve["reliability"], true / (true + error / curve["n_trials"]), atol=0.01)
    whole = table.query("trials == 'all'").set_index(["site", "measure"])
    assert whole.loc[("Cz", "mean_amplitude"), "reliability"] == pytest.approx(alpha(heights), abs=0.01)
    assert whole.loc[("C3", "erd_percent"), "ci_low"] > 0.8
    assert whole.loc[("C4", "erd_percent"), "ci_low"] == 0


@pytest.mark.parametrize(("analysis", "measure"), [("wave", "mean_amplitude"), ("erd", "erd_percent")])
def test_each_participant_s_split_half_error_agrees_with_the_measurement_error(study, analysis, measure):
    own = read_tsv(study[0] / "tables/precision.tsv").query("trials == 'all' and measure == @measure")
    both = own.merge(read_tsv(study[0] / f"tables/{analysis}.tsv"), on=["participant_id", "site", "measure"])
    assert len(both) == 2 * PARTICIPANTS
    np.testing.assert_allclose(both["error"], both["sme"], rtol=0.15)


def test_the_error_of_erd_is_its_spread_between_people_who_do_not_differ(study):
    alike = read_tsv(study[0] / "tables/erd.tsv").query("site == 'C4' and measure == 'erd_percent'")
    low, high = scipy.stats.chi2.ppf([0.0005, 0.9995], PARTICIPANTS)
    assert low < ((alike["value"] / alike["sme"]) ** 2).sum() < high


def test_the_noisy_participant_has_the_lowest_reliability(study):
    own = read_tsv(study[0] / "tables/precision.tsv")
    own = own.query("trials == 'all' and site == 'Cz' and measure == 'mean_amplitude'").set_index("participant_id")
    assert own["reliability"].idxmin() == "sub-12"


def test_unequal_trials_end_the_curve_where_half_of_the_participants_do(tmp_path):
    for number, count in enumerate([1, 9, 10, 10, 32], 1):
        write_recording(tmp_path / "bids", f"sub-0{number}_task-step", noise(number, 100), EVENTS[:count])
    config = CONFIG | {"bids_root": str(tmp_path / "bids"), "analyses": {"wave": CONFIG["analyses"]["wave"]}}
    results = run_study(config, tmp_path / "results", drawing=True)
    rows = read_tsv(results / "tables/reliability.tsv").query("site == 'Cz' and measure == 'mean_amplitude'")
    assert rows[["n_trials", "n"]].to_numpy().tolist() == [[2, 4], [4, 4], [6, 4], [8, 4], [10, 4]]
    assert rows["trials"].tolist() == ["subset"] * 4 + ["all"]
    ((figure, caption),) = read_gallery(results / "figures/reliability")
    assert figure.exists() and caption[:40] in (results / "report.html").read_text(encoding="utf-8")


def test_two_participants_have_errors_but_no_reliability(tmp_path):
    for number in (1, 2):
        write_recording(tmp_path / "bids", f"sub-0{number}_task-step", noise(number, 100), EVENTS)
    results = run_study(CONFIG | {"bids_root": str(tmp_path / "bids")}, tmp_path / "results")
    assert read_tsv(results / "tables/reliability.tsv").empty
    own = read_tsv(results / "tables/precision.tsv")
    assert (own["error"] > 0).all() and own["reliability"].isna().all()
