"""Whatever the format, the rate, the cap and the faults: the right value, or a note that names the fault."""

import tempfile

import pytest
from support.faults import draw

QUICK, ALL = 6, 200


@pytest.mark.parametrize("seed", range(QUICK))
def test_a_few_draws(tmp_path, seed):
    outcome = draw(seed, tmp_path)
    assert outcome.holds, outcome


@pytest.mark.slow
def test_all_draws(tmp_path):
    outcomes = []
    for seed in range(QUICK, ALL):
        with tempfile.TemporaryDirectory(dir=tmp_path) as folder:
            outcomes.append(draw(seed, folder))
    assert [outcome for outcome in outcomes if not outcome.holds] == []
