"""The errors of derived averages, against their spread over repeated studies."""

import numpy as np
import pytest

from premotor.analyses._shared.derivation import Derivation, Laterality
from premotor.analyses._shared.derived_trials import DerivedTrials, derived_trials
from premotor.analyses._shared.halves import moments, stratified_weights
from premotor.analyses.erd.measures import percent_change, percent_change_shares
from premotor.core.findings import Findings
from premotor.epochs.reading.trials import ConditionTrials

DIFFERENCE = Derivation("effect", {"a": 1.0, "b": -1.0})
LATERALISED = Laterality(left="C3", right="C4", moved={"left": "a", "right": "b"}).derivation()
# Which of 60 trials each condition holds.
DESIGNS = {
    "apart": (DIFFERENCE, range(45), range(45, 60)),
    "overlapping": (DIFFERENCE, range(45), range(15, 60)),
    "nested": (DIFFERENCE, range(60), range(45)),
    "one apart": (DIFFERENCE, range(59), range(1, 60)),
    "sides": (LATERALISED, range(45), range(45, 60)),
}
SD = np.where(np.arange(60) < 45, 1.0, 2.0)


def condition(name, trials):
    rows = [{"signal_sample": str(trial)} for trial in trials]
    return ConditionTrials(name, np.zeros((len(rows), 1, 1)), np.zeros(1), rows, np.zeros(len(rows), bool))


def design(name):
    derivation, *held = DESIGNS[name]
    return DerivedTrials(derivation, [condition("a", held[0]), condition("b", held[1])]), held


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize("name", DESIGNS)
def test_the_error_of_a_mean_is_its_spread_over_studies(name):
    derived, held = design(name)
    trials = SD[:, None] * np.random.default_rng(0).normal(size=(60, 20000))
    trials[45:] += 0 if name == "one apart" else 5
    parts = [trials[own] for own in held]
    assert len(derived) == 60
    ratio = rms(derived.standard_error(parts)) / derived.average(parts).std()
    print(f"mean, {name}: {ratio:.3f}")
    assert ratio == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_error_of_a_peak_is_its_spread_over_studies(name):
    (derived, held), rng = design(name), np.random.default_rng(1)
    wave = np.where(np.arange(60) < 45, 0, 20)[:, None] * np.hanning(7) * (name != "one apart")
    peaks, errors = [], []
    for _ in range(600):
        trials = wave + SD[:, None] * (rng.normal(size=(60, 1)) + 0.2 * rng.normal(size=(60, 7)))
        parts = [trials[own] for own in held]
        peaks.append(derived.average(parts).min())
        errors.append(derived.resampled_averages(parts, 60, rng).min(axis=1).std(ddof=1))
    print(f"peak, {name}: {rms(errors) / np.std(peaks):.3f}")
    assert rms(errors) == pytest.approx(np.std(peaks), rel=0.1)


@pytest.mark.parametrize("name", ["apart", "overlapping", "sides"])
def test_the_error_of_an_erd_is_its_spread_over_studies(name):
    (derived, held), rng = design(name), np.random.default_rng(2)
    level = SD[:, None] * rng.gamma(8, size=(60, 20000))
    power, reference = (level * gain * rng.gamma(6, size=level.shape) for gain in (0.6, 1))
    values = derived.sum(percent_change(power[own].mean(axis=0), reference[own].mean(axis=0)) for own in held)
    errors = derived.standard_error([percent_change_shares(power[own], reference[own]) for own in held])
    print(f"ERD, {name}: {rms(errors) / values.std():.3f}")
    assert rms(errors) == pytest.approx(values.std(), rel=0.05)


@pytest.mark.parametrize("name", ["apart", "overlapping", "nested", "sides"])
def test_halves_share_no_trial_and_give_the_same_error(name):
    (derived, held), rng = design(name), np.random.default_rng(3)
    trials = SD * rng.normal(size=60) + 5 * (np.arange(60) >= 45)
    parts = [trials[own] for own in held]
    of, arrays = derived.as_one_condition(np.asarray, parts)
    by_size = stratified_weights(derived.strata, 2000, rng)
    for size, weights in by_size.items():
        assert ((weights > 0).sum(axis=1) <= 1).all() and ((weights > 0).sum(axis=2) == size).all()
        mean, variance, covariance = moments(of(*(weights @ own for own in arrays)))
        assert mean == pytest.approx(derived.average(parts), abs=0.05)
    assert np.sqrt((variance - covariance) / 2) == pytest.approx(derived.standard_error(parts), rel=0.08)


def test_a_part_with_one_trial_gives_no_error_and_no_halves():
    derived, rng = DerivedTrials(DIFFERENCE, [condition("a", range(9)), condition("b", [9])]), np.random.default_rng(0)
    parts = [rng.normal(size=(9, 3)), rng.normal(size=(1, 3))]
    assert np.isnan(derived.standard_error(parts)).all()
    assert derived.resampled_averages(parts, 50, rng).shape == (0, 3)
    assert stratified_weights(derived.strata, 50, rng) == {}


def test_conditions_with_the_same_trials_give_an_exclusion():
    findings = Findings()
    assert not list(derived_trials([DIFFERENCE], [condition(name, range(5)) for name in "ab"], findings))
    assert "same trials" in findings.exclusions[0]["reason"]


@pytest.mark.parametrize(
    ("moved", "weights"),
    [
        ({"left": "a", "right": "b"}, {"a": -0.5, "b": 0.5}),
        ({"a": "left", "b": "right"}, {"a": -0.5, "b": 0.5}),
        ({"left": "right", "right": "left"}, {"right": -0.5, "left": 0.5}),
        ({"left": ["a", 7], "right": "left"}, {"a": -0.25, "7": -0.25, "left": 0.5}),
    ],
)
def test_moved_reads_either_way_round(moved, weights):
    sides = Laterality(left="C3", right="C4", moved=moved)
    assert sides.derivation().weights == weights
    assert Laterality.model_validate(sides.plain()) == sides
