import numpy as np
import pandas as pd
import pingouin
import pytest
from support.stats import outcome


def partial(data, **settings):
    rows = [{"participant_id": f"sub-{index}", **row} for index, row in enumerate(data.to_dict("records"))]
    (result,) = outcome(rows, **{"test": "correlation", "with": "x", "covariates": list(data)[2:]}, **settings).results
    return result


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_a_partial_correlation_equals_pingouins(method, alternative):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 4)).cumsum(axis=1), columns=["value", "x", "a", "b"])
    ours = partial(data, method=method, alternative=alternative)
    theirs = pingouin.partial_corr(data, "value", "x", ["a", "b"], method=method, alternative=alternative).iloc[0]
    assert (ours.statistic, ours.p) == pytest.approx((theirs["r"], theirs["p_val"]))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_perfect_partial_correlation_keeps_its_sign(sign):
    """Two scores that rank a few people alike are enough."""
    data = pd.DataFrame({"value": range(6), "x": sign * np.arange(6) ** 2, "age": [63, 41, 54, 76, 52, 65]})
    result = partial(data, method="spearman", alternative="greater")
    assert (result.statistic, result.p) == pytest.approx((sign, float(sign < 0)))


def test_a_covariate_that_nearly_repeats_a_variable_is_still_held_constant():
    covariate, shared, noise = np.random.default_rng(0).normal(size=(3, 20))
    plain = pd.DataFrame({"value": shared, "x": shared + noise, "a": covariate})
    swamped = plain.assign(value=shared + 1e6 * covariate)
    assert partial(swamped).statistic == pytest.approx(partial(plain).statistic, abs=1e-3)
