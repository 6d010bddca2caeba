"""One-sided tests against SciPy, with only the packages that premotor requires."""

import sys

import numpy as np
import pytest
from scipy import stats
from support.stats import outcome

X, Y, Z = np.random.default_rng(0).normal(size=(3, 14)) + 0.4
Y += X + Z
ROWS = [{"participant_id": f"sub-{i}", "group": "ab"[i % 2], "value": Y[i], "x": X[i], "z": Z[i]} for i in range(14)]
CORRELATION = {"test": "correlation", "with": "x"}
CASES = {
    "pearson": (CORRELATION, stats.pearsonr, (Y, X), {}),
    "spearman": (CORRELATION | {"method": "spearman"}, stats.spearmanr, (Y, X), {}),
    "one_sample": ({"test": "ttest", "against": 1}, stats.ttest_1samp, (Y, 1), {}),
    "welch": ({"test": "ttest", "between": "group"}, stats.ttest_ind, (Y[1::2], Y[::2]), {"equal_var": False}),
    "wilcoxon": ({"test": "wilcoxon"}, stats.wilcoxon, (Y,), {}),
    "mannwhitney": ({"test": "mannwhitney", "between": "group"}, stats.mannwhitneyu, (Y[1::2], Y[::2]), {}),
}


@pytest.fixture(autouse=True)
def without_mpmath(monkeypatch):
    """PyTorch brings it, but premotor does not."""
    monkeypatch.setitem(sys.modules, "mpmath", None)


@pytest.mark.parametrize("alternative", ["greater", "less"])
@pytest.mark.parametrize("case", CASES)
def test_p_is_scipys_and_the_intervals_stay_two_sided(case, alternative):
    settings, reference, values, options = CASES[case]
    (result,) = outcome(ROWS, **settings, alternative=alternative).results
    expected = reference(*values, **options, alternative=alternative)
    assert (result.statistic, result.p) == pytest.approx((expected.statistic, expected.pvalue))
    (both,) = outcome(ROWS, **settings).results
    np.testing.assert_array_equal([result.estimate, result.effect_size], [both.estimate, both.effect_size])


def test_the_interval_of_r_is_scipys():
    (result,) = outcome(ROWS, **CORRELATION, alternative="greater").results
    assert result.estimate[1:] == pytest.approx(tuple(stats.pearsonr(X, Y).confidence_interval()))
