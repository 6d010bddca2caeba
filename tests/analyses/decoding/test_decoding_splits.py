"""No leak: what models are given, and what they score where there is nothing to find."""

import math
from functools import partial

import mne
import numpy as np
import pytest
import scipy.signal
import scipy.stats
from sklearn import metrics
from support.decoding import CLASSES, SFREQ, SITES, design_of, fingerprints, lateral_erd

from premotor.analyses.decoding import scores
from premotor.analyses.decoding.classical import fit_covariance_model, fit_power_models
from premotor.analyses.decoding.confounds import order_notes
from premotor.analyses.decoding.evaluation import CrossValidation, Training
from premotor.analyses.decoding.features import (
    covariances,
    crop_slices,
    leading_eigenvectors,
    log_band_power,
    moving_standardised,
)
from premotor.analyses.decoding.options import POWER_MODELS, Crops
from premotor.analyses.decoding.splits import TooFew, independent_units, inner_folds, make_folds, shuffled

SMALL = {"forest": {"n_estimators": [5]}, "adaboost": {"n_estimators": [3, 5]}, "boosting": {"max_iter": [3, 5]}}
CSP = partial(fit_covariance_model, model="csp_lda", rank=len(SITES), components=4)
TANGENT = partial(fit_covariance_model, model="tangent", rank=len(SITES), components=4)


def on_power(*models, grids=SMALL):
    return partial(fit_power_models, models=models, grids=grids, folds=2, shrinkage=False)


def power(signals, crops=None):
    slices = crop_slices(crops, signals.shape[-1], SFREQ)
    each = [log_band_power(signals[..., crop], SFREQ, [(8, 13), (15, 25)]) for crop in slices]
    return np.stack(each, axis=1).reshape(len(signals), len(slices), -1)


def covariance(signals):
    return covariances(signals.astype(float), shrink=False)[:, None]


def accuracies(design, learner, features, split="trial", folds=4, seed=0):
    found = CrossValidation(design, CLASSES, split, folds, seed).predict(learner, features)
    return {model: np.mean(own.true == own.predicted) for model, own in found.items()}


def allowed(draws):
    return scipy.stats.binom.ppf(0.9995, draws, 0.05)


@pytest.fixture
def nested():
    """Four people, each with two sessions of two runs of ten trials, whose epochs come in pairs."""
    index = np.arange(160)
    return design_of(
        index // 2 % 2, participant=index // 40, session=index // 20 % 2, recording=index // 10, bout=index // 2
    )


@pytest.mark.parametrize(("split", "count"), [("trial", 3), ("run", 16), ("session", 8), ("participant", 3)])
def test_each_trial_is_tested_once_and_its_group_never_trains(nested, split, count):
    folds, groups = make_folds(nested, CLASSES, split, 3, seed=0), nested.groups(split)
    assert len(folds) == count
    assert sorted(np.concatenate([fold.test for fold in folds])) == list(range(160))
    assert not any(set(groups[fold.train]) & set(groups[fold.test]) for fold in folds)


def test_folds_of_trials_are_stratified():
    design = design_of([0] * 10 + [1] * 20)
    for fold in make_folds(design, CLASSES, "trial", 5, seed=1):
        assert np.bincount(design.label[fold.test]).tolist() == [2, 4]


@pytest.mark.parametrize("split", ["trial", "participant"])
def test_other_stages_are_tested_and_never_train(nested, split):
    design = design_of(nested.label, participant=nested.participant, trains=nested.session == 0)
    folds = make_folds(design, CLASSES, split, 4, seed=0)
    tested = np.bincount(np.concatenate([fold.test for fold in folds]))
    assert all(design.trains[fold.train].all() for fold in folds)
    assert set(tested[design.trains]) == {1}
    assert set(tested[~design.trains]) == {4 if split == "trial" else 1}


@pytest.mark.parametrize(
    ("labels", "columns", "split", "reason"),
    [
        ([0] * 10, {}, "trial", "one class only"),
        ([0] * 10 + [1] * 3, {}, "trial", "fewer trials than folds: 3 of right for 5 folds"),
        ([0] * 10 + [1] * 10, {"bout": [0] * 10 + [1] * 10}, "trial", "count as one"),
        ([0, 1] * 5, {}, "run", "no second run"),
        ([0] * 5 + [1] * 5, {"recording": [0] * 5 + [1] * 5}, "run", "no trial of left is left"),
    ],
)
def test_too_few_is_said(labels, columns, split, reason):
    with pytest.raises(TooFew, match=reason):
        make_folds(design_of(labels, **columns), CLASSES, split, 5, seed=0)


def test_a_search_keeps_groups_whole(nested):
    folds = inner_folds(nested.label, nested.bout, 3, seed=0)
    assert len(folds) == 3
    assert not any(set(nested.bout[fold.train]) & set(nested.bout[fold.test]) for fold in folds)


def test_every_classical_model_learns_a_lateral_erd():
    labels = np.arange(32) % 2
    signals, design = lateral_erd(np.random.default_rng(0), labels), design_of(labels)
    found = accuracies(design, on_power(*POWER_MODELS), power(signals), folds=2)
    found |= accuracies(design, CSP, covariance(signals)) | accuracies(design, TANGENT, covariance(signals))
    assert len(found) == 13
    assert min(found.values()) >= 0.9, found


@pytest.mark.parametrize(
    ("learner", "of"), [(CSP, covariance), (TANGENT, covariance), (on_power(*POWER_MODELS), power)]
)
def test_no_test_trial_reaches_scaling_or_selection(learner, of):
    """A fold's models stay the same to the last bit when its test trials turn to something wild."""
    rng, labels = np.random.default_rng(0), np.arange(24) % 2
    signals, probe = lateral_erd(rng, labels, depth=0.1), of(lateral_erd(rng, labels, depth=0.1))
    validation = CrossValidation(design_of(labels), CLASSES, "trial", 2, 0)
    wild, seen = signals.copy(), []
    wild[validation.folds()[0].test, :3] *= 1000

    def watch(_, models):
        seen.append(np.array([model.probabilities(probe) for model in models.values()]))

    for data in (signals, wild):
        validation.predict(learner, of(data), watch)
    assert np.array_equal(seen[0], seen[2])
    assert not np.array_equal(seen[1], seen[3])  # The other fold trains on them.


def test_shuffled_labels_pass_the_bound_no_more_often_than_chance_allows():
    """Seeds 0 to 99. benchmarks/decoding_chance.py has more draws and models."""
    signals, passed = lateral_erd(np.random.default_rng(0), np.arange(40) % 2, depth=0.3), {"csp_lda": 0, "lda": 0}
    for seed in range(100):
        design = design_of(np.random.default_rng(seed).permutation(np.arange(40) % 2))
        found = accuracies(design, CSP, covariance(signals), seed=seed)
        for model, accuracy in (found | accuracies(design, on_power("lda"), power(signals), seed=seed)).items():
            passed[model] += accuracy > scores.chance_bound(40, 0.5, 0.05)
    assert max(passed.values()) <= allowed(100), passed


@pytest.mark.parametrize("owner", ["trial", "participant"])
def test_fingerprints_score_at_chance_with_crops_too(owner):
    """Seeds 0 to 29, with the model that a leak would help most. Split as if unrelated, the same data score high."""
    owners = np.arange(24).repeat(1 if owner == "trial" else 3)
    labels, nearest = owners % 2, on_power("knn", grids={"knn": {"n_neighbors": [1]}})
    design = design_of(labels, participant=owners)
    honest, leaky = [], []
    for seed in range(30):
        features = power(fingerprints(np.random.default_rng(seed), owners, 128), Crops(length=1, step=0.25))
        honest.append(accuracies(design, nearest, features, owner, seed=seed)["knn"])
        apart = design_of(labels.repeat(features.shape[1]))
        leaky.append(accuracies(apart, nearest, features.reshape(len(apart), 1, -1), seed=seed)["knn"])
    assert sum(np.array(honest) > scores.chance_bound(24, 0.5, 0.05)) <= allowed(30)
    assert np.mean(honest) < 0.56
    assert np.mean(leaky) > 0.95


def test_a_trait_is_shuffled_among_people_and_counts_each_once(nested):
    design = design_of(nested.participant % 2, participant=nested.participant)
    units, blocks = independent_units(design)
    assert scores.effective_count(units) == 4
    draws = {tuple(shuffled(design.label, units, blocks, np.random.default_rng(seed))) for seed in range(60)}
    assert len(draws) == 6
    assert all(len(set(draw[start : start + 40])) == 1 for draw in draws for start in range(0, 160, 40))


def test_conditions_are_shuffled_within_a_run_and_keep_bouts_whole(nested):
    labels = shuffled(nested.label, *independent_units(nested), np.random.default_rng(0))
    assert (labels != nested.label).any()
    assert (labels[::2] == labels[1::2]).all()
    assert np.array_equal(labels.reshape(16, 10).sum(axis=1), nested.label.reshape(16, 10).sum(axis=1))


@pytest.mark.parametrize("labels", [np.arange(48) // 12 % 2, np.arange(48) // 12 % 2 * 2 + np.arange(48) % 2])
def test_telling_runs_apart_gets_no_small_p(labels):
    """Four runs with a fingerprint each and no class signal. They hold one class of two, or two of four. Seeds 0-7."""
    runs, classes = np.arange(48) // 12, list("abcd"[: labels.max() + 1])
    design, accuracy, p = design_of(labels, recording=runs), [], []
    for seed in range(8):
        features = power(fingerprints(np.random.default_rng(seed), runs))
        validation = CrossValidation(design, classes, "trial", 2, seed)
        found = [
            one.predict(on_power("lda"), features[..., :9])["lda"] for one in (validation, *validation.shuffles(19))
        ]
        observed, *null = (np.mean(own.true == own.predicted) for own in found)
        accuracy.append(observed)
        p.append(scores.permutation_p(observed, null))
    assert np.mean(accuracy) > 1.7 / len(classes)
    assert sum(np.array(p) <= 0.05) <= allowed(8)
    assert ["runs hold different classes" in text for text in order_notes(design)] == [True]


def test_classes_in_blocks_are_noted_and_a_random_order_is_not():
    runs = np.arange(60) // 20
    (note,) = order_notes(design_of(np.arange(60) // 5 % 2, recording=runs))
    assert "come in blocks" in note
    assert not list(order_notes(design_of(np.arange(60) // 5 % 2, recording=runs, bout=np.arange(60) // 5)))
    orders = (np.random.default_rng(seed).permutation(np.arange(60) % 2) for seed in range(300))
    noted = sum(any(order_notes(design_of(labels, recording=runs))) for labels in orders)
    assert noted <= scipy.stats.binom.ppf(0.9995, 300, 0.002)


def test_scores_equal_scikit_learns():
    rng = np.random.default_rng(0)
    true = rng.choice(3, 90, p=[0.6, 0.3, 0.1])
    predicted = np.where(rng.random(90) < 0.5, true, rng.choice(3, 90))
    assert scores.scores(scores.confusion(true, predicted, 3)) == pytest.approx(
        {
            "accuracy": metrics.accuracy_score(true, predicted),
            "balanced_accuracy": metrics.balanced_accuracy_score(true, predicted),
            "kappa": metrics.cohen_kappa_score(true, predicted),
        }
    )


@pytest.mark.parametrize(("count", "level"), [(20, 0.5), (45, 23 / 45), (100, 0.25)])
def test_the_binomial_bound_is_the_lowest_that_guesses_rarely_pass(count, level):
    chances = [math.comb(count, hits) * level**hits * (1 - level) ** (count - hits) for hits in range(count + 1)]
    bound = scores.binomial_bound(count, level, 0.05)
    assert sum(chances[round(bound * count) + 1 :]) <= 0.05 < sum(chances[round(bound * count) :])
    assert scores.chance_bound(count, level, 0.05) > bound


def test_four_classes_are_told_apart_by_csp():
    rng, labels = np.random.default_rng(0), np.arange(48) % 4
    signals = rng.normal(size=(48, len(SITES), 64))
    signals[np.arange(48), labels] *= 3
    model = CSP(Training(covariance(signals[:32]), labels[:32], np.arange(32), 0))["csp_lda"]
    assert (model.probabilities(covariance(signals[32:])).argmax(axis=1) == labels[32:]).all()


@pytest.mark.parametrize(("gain", "theirs_is_first"), [(0.1, True), (3, True), (12, False)])
def test_the_one_filter_that_tells_four_classes_apart_is_chosen(gain, theirs_is_first):
    """One class has `gain` times the power at the first electrode. MNE ranks that filter first, or else last."""
    labels = np.arange(96) % 4
    signals = np.random.default_rng(0).normal(size=(96, len(SITES), 128))
    signals[labels == 0, 0] *= math.sqrt(gain)
    model = CSP(Training(covariance(signals), labels, np.arange(96), 0), components=1)["csp_lda"]
    assert np.array_equal(model.probabilities(covariance(signals)).argmax(axis=1) == 0, labels == 0)
    with mne.use_log_level("error"):
        filters = mne.decoding.CSP().fit(signals, labels).filters_
    place = np.argmax(np.abs(filters[:, 0]) / np.linalg.norm(filters, axis=1))
    assert place == (0 if theirs_is_first else len(SITES) - 1)


@pytest.mark.filterwarnings("error")
def test_csp_takes_no_more_filters_than_the_signal_spans():
    rng, labels = np.random.default_rng(0), np.arange(24) % 3
    features = covariance(rng.normal(size=(len(SITES), 3)) @ rng.normal(size=(24, 3, 64)))
    assert CSP(Training(features, labels, np.arange(24), 0))["csp_lda"].estimator[-1].n_features_in_ == 3


def test_adolfs_crops_are_eleven():
    crops = crop_slices(Crops(), 321, 160)
    assert [(crop.start, crop.stop) for crop in crops] == [(16 * step, 16 * step + 160) for step in range(11)]


def test_moving_standardisation_follows_its_recursion():
    signal = 5 + 3 * np.random.default_rng(0).normal(size=60)
    mean, variance, expected = signal[:20].mean(), signal[:20].var(), []
    for sample in signal[20:]:
        mean += (sample - mean) / 20
        variance += ((sample - mean) ** 2 - variance) / 20
        expected.append((sample - mean) / np.sqrt(variance))
    assert moving_standardised(signal[None, None], 20)[0, 0] == pytest.approx(expected)


def test_eigenvectors_equal_numpys():
    signals = np.random.default_rng(0).normal(size=(1, 7, 40))
    phases = np.angle(scipy.signal.hilbert(signals[0])).T
    theirs = np.linalg.eigh(np.cos(phases[:, :, None] - phases[:, None]))[1][..., -1]
    ours = leading_eigenvectors(signals)[0].T
    assert np.abs((ours * theirs).sum(axis=1)) == pytest.approx(1)
    assert ((ours < 0).sum(axis=1) > 3).all()
