from functools import partial

import numpy as np
import pytest
from support.decoding import CLASSES, SFREQ, SITES, design_of, fingerprints, lateral_erd, study, write_run
from support.running import finished_jobs, read_tsv, run_study, values

torch = pytest.importorskip("torch", reason='needs PyTorch: pip install "premotor[networks]"')

import mne  # noqa: E402
import scipy.stats  # noqa: E402

from premotor.analyses.decoding import networks, options, scores  # noqa: E402
from premotor.analyses.decoding.electrodes import dense_grid  # noqa: E402
from premotor.analyses.decoding.evaluation import CrossValidation, Training  # noqa: E402
from premotor.analyses.decoding.features import crop_slices  # noqa: E402
from premotor.analyses.decoding.methods import describe  # noqa: E402
from premotor.analyses.decoding.mirror import Mirroring  # noqa: E402
from premotor.analyses.decoding.settings import Decoding  # noqa: E402
from premotor.analyses.decoding.training import Decoder, Recipe, fit_network, train  # noqa: E402
from premotor.prose.facts import Facts  # noqa: E402

MIRROR = Mirroring.of(SITES, CLASSES, options.Mirror())


def recipe(model, **training):
    """Crops of half a second, from trials of one."""
    shape = networks.Shape(len(SITES), 32, 2, SFREQ, np.arange(9).reshape(3, 3).tolist())
    crops = crop_slices(options.Crops(length=0.5, step=0.1), 64, SFREQ)
    return Recipe(model, shape, crops, options.Training(**training), MIRROR if model == "mcl_swt" else None)


def trials(count, seed=0, depth=0.8):
    labels = np.arange(count) % 2
    return Training(lateral_erd(np.random.default_rng(seed), labels, depth=depth), labels, np.arange(count), seed)


@pytest.mark.parametrize("model", options.NETWORKS)
def test_a_network_learns_a_lateral_erd(model):
    decoder, unseen = train(trials(40), recipe(model, passes=5, validation=0)), trials(60, seed=1)
    assert np.mean(decoder.probabilities(unseen.features).argmax(axis=1) == unseen.labels) >= 0.9


@pytest.mark.parametrize("model", options.NETWORKS)
def test_the_seed_alone_decides_the_scores(model):
    known = trials(10)
    first, other, again = (
        train(known._replace(seed=seed), recipe(model, passes=1)).probabilities(known.features) for seed in (0, 1, 0)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("model", "sfreq", "weights"),
    [
        ("eegnet", 128, [(16, 22, 1), (8, 1, 64), (16, 1, 16), (16, 16, 1), (4, 16 * (500 // 32))]),
        ("shallow", 250, [(40, 1, 25), (40, 40, 22), (4, 40 * ((500 - 24 - 75) // 15 + 1))]),
    ],
)
def test_layers_have_the_published_sizes_at_the_published_rate(model, sfreq, weights):
    network = networks.build(model, networks.Shape(22, 500, 4, sfreq))
    assert [tuple(one.shape) for one in network.parameters() if one.ndim > 1] == weights


def test_mirroring_twice_gives_the_trial_back():
    known = trials(4)
    signals, labels = torch.from_numpy(known.features), torch.from_numpy(known.labels)
    mirrored = MIRROR.signals(signals)
    for site, image in [("C3", "C4"), ("CP4", "CP3"), ("Cz", "Cz")]:
        assert torch.equal(mirrored[:, SITES.index(site)], signals[:, SITES.index(image)])
    assert torch.equal(MIRROR.signals(mirrored), signals)
    assert torch.equal(MIRROR.labels(labels), 1 - labels)
    assert Mirroring.of(["T10", "T9"], ["feet", "left", "right"], options.Mirror()).classes == [0, 2, 1]


def test_the_mirror_loss_is_the_papers():
    """α = 0.2 and β = 1.2, so a pair of one class costs max(D − 1, 0), and a pair of two max(1.4 − D, 0).

    Recorded: a (left) at (0, 0), and b (right) at (0.6, 0.8). D = 1, so ab and ba cost 0.4 each: Lo = 0.8.
    Mirrored: a′ (right) at (0, 0.8), and b′ (left) at (3, 4). a′a costs 1.4 − 0.8, a′b is within 1, b′a costs
    5 − 1, and b′b is beyond 1.4: Lm = 4.6. So the loss is 0.2 × 0.8 + 0.3 × 4.6 = 1.54.
    """
    original, mirrored = torch.tensor([[0, 0], [0.6, 0.8]], requires_grad=True), torch.tensor([[0, 0.8], [3, 4]])
    loss = MIRROR.loss(original, mirrored, torch.tensor([0, 1]))
    assert loss.item() == pytest.approx(1.54)
    loss.backward()
    assert original.grad.isfinite().all()


def test_a_mirrored_trial_gets_the_mirrored_prediction():
    decoder, signals = Decoder(recipe("mcl_swt")), trials(4).features
    assert decoder.probabilities(signals[:, MIRROR.sites]) == pytest.approx(decoder.probabilities(signals)[:, ::-1])


@pytest.mark.parametrize(("shift", "reached"), [(0, [*range(8)]), (4, [*range(4), *range(20, 24)])])
def test_attention_stays_inside_its_window(shift, reached):
    maps = torch.randn(1, 8, 24, requires_grad=True)
    networks.WindowAttention(8, 2, 8, shift)(maps)[0, 0, 1].backward()
    assert maps.grad[0].abs().sum(dim=0).nonzero().ravel().tolist() == reached


def test_the_quick_convolutions_equal_the_papers_two_layers():
    signals, convolve = torch.randn(3, 5, 40), torch.nn.functional.conv2d
    shallow, eegnet = networks.TemporalThenSpatial(5, 4, 7), networks.SpatialThenTemporal(5, 4, 2, 7)
    maps = convolve(signals[:, None], shallow.temporal.weight[:, None])
    assert torch.allclose(shallow(signals), convolve(maps, shallow.spatial.weight[..., None])[:, :, 0], atol=1e-5)
    maps = convolve(signals[:, None], eegnet.temporal.weight[:, None], padding="same")
    assert torch.allclose(eegnet(signals), convolve(maps, eegnet.spatial.weight[:, None], groups=4)[:, :, 0], atol=1e-5)


def test_a_cap_of_64_fills_adolfs_grid():
    rows = {"Fp": "1z2", "AF": "73z48", "F": "7531z2468", "FC": "531z246", "C": "531z246", "CP": "531z246"}
    rows |= {"P": "7531z2468", "PO": "73z48", "O": "1z2", "FT": "78", "TP": "78", "T": ["7", "8", "9", "10"], "I": "z"}
    sites = [row + place for row, places in rows.items() for place in places]
    positions = mne.channels.make_standard_montage("fsaverage_1005").get_positions()["ch_pos"]
    grid = np.array(sites)[dense_grid(sites, np.array([positions[site] for site in sites]))]
    assert grid.shape == (7, 9)
    assert sorted(grid.flat) == sorted(set(sites) - {"Iz"})
    assert grid[3, 2:7].tolist() == ["C3", "C1", "Cz", "C2", "C4"]


def test_no_test_trial_reaches_scaling_or_early_stopping():
    known, probe, seen = trials(20, depth=0.1), trials(6, seed=1).features, []
    validation = CrossValidation(design_of(known.labels), CLASSES, "trial", 2, 0)
    wild = known.features.copy()
    wild[validation.folds()[0].test, :3] *= 1000
    learner = partial(fit_network, recipe=recipe("shallow", passes=6, patience=1, validation=0.3))
    for signals in (known.features, wild):
        validation.predict(learner, signals, lambda _, models: seen.append(models["shallow"].probabilities(probe)))
    assert np.array_equal(seen[0], seen[2])
    assert not np.array_equal(seen[1], seen[3])  # The other fold trains on them.


def test_early_stopping_stops_and_keeps_the_best_pass():
    """On noise the first passes are the best, so allowing far more changes nothing."""
    noise = trials(20, depth=0)
    short, long = (train(noise, recipe("cnn1d", passes=passes, patience=2)) for passes in (10, 100_000))
    assert np.array_equal(short.probabilities(noise.features), long.probabilities(noise.features))


@pytest.mark.parametrize("owner", ["trial", "participant"])
def test_fingerprints_score_at_chance_with_crops(owner):
    """Seeds 0 to 11."""
    owners = np.arange(24).repeat(1 if owner == "trial" else 2)
    design, found = design_of(owners % 2, participant=owners), []
    learner = partial(fit_network, recipe=recipe("shallow", passes=3, validation=0, batch=32))
    for seed in range(12):
        signals = fingerprints(np.random.default_rng(seed), owners)
        own = CrossValidation(design, CLASSES, owner, 2, seed).predict(learner, signals)["shallow"]
        found.append(np.mean(own.true == own.predicted))
    assert sum(np.array(found) > scores.chance_bound(24, 0.5, 0.05)) <= scipy.stats.binom.ppf(0.9995, 12, 0.05)
    assert np.mean(found) < 0.6


def test_pretraining_never_sees_whom_it_is_for_and_is_cached(tmp_path):
    def write(number, seed):
        write_run(tmp_path / "bids", f"sub-{number:02}_task-grip", seed)

    def pretrained():
        return [torch.load(path) for path in sorted(results.glob("group/*shallow_pretrained*.pt"))]

    def same(first, second):
        return all(torch.equal(first["weights"][name], own) for name, own in second["weights"].items())

    for number in (1, 2, 3):
        write(number, number)
    keys = {"models": ["shallow"], "training": {"passes": 15, "validation": 0}, "folds": 2}
    results = run_study(study(tmp_path / "bids", **keys, transfer={"folds": 2, "passes": 0}), tmp_path / "results")
    before, jobs = pretrained(), finished_jobs(results)
    assert [(one["for"], one["seen"]) for one in before] == [
        (["sub-01", "sub-03"], ["sub-02"]),
        (["sub-02"], ["sub-01", "sub-03"]),
    ]
    # With no tuning at all, what it knows comes from the others.
    assert values(read_tsv(results / "tables/hand.tsv"), measure="accuracy").min() >= 0.9

    keys |= {"models": ["lda", "shallow"], "bands": ["mu"], "folds": 3, "transfer": {"folds": 2, "passes": 1}}
    run_study(study(tmp_path / "bids", **keys), results)
    rerun = {name for name, time in finished_jobs(results).items() if jobs.get(name) != time}
    assert "sub-01_hand_decode_shallow" in rerun
    assert not any("pretrain" in name for name in rerun)

    write(3, 99)
    run_study(study(tmp_path / "bids", **keys), results)
    assert [same(*pair) for pair in zip(before, pretrained(), strict=True)] == [True, False]


def test_maos_and_ozels_inputs_on_unseen_participants(tmp_path):
    for number in (1, 2):
        write_run(tmp_path / "bids", f"sub-{number:02}_task-grip", number)
    config = study(tmp_path / "bids", split="participant", training={"passes": 8, "validation": 0, "batch": 4})
    plain = config["analyses"].pop("hand")
    config["analyses"]["mao"] = plain | {"models": "mcl_swt", "sites": ["C3", "Cz", "C4"], "standardise": 4}
    config["analyses"]["ozel"] = plain | {"models": "cnn1d", "input": "eigenvectors", "passband": [8, 13]}
    results = run_study(config, tmp_path / "results")
    assert values(read_tsv(results / "tables/mao.tsv"), measure="accuracy").min() >= 0.9
    assert read_tsv(results / "tables/ozel_group.tsv")["n_trials"].tolist() == [40]


def test_the_methods_text_tells_how_networks_were_trained():
    keys = {"models": ["mcl_swt", "multibranch"], "window": [0, 2], "transfer": {}, "crops": {}, "standardise": 4}
    keys |= {"train_on": {"session": "pre"}}
    facts = Facts({}, {}, {}, {}, [SFREQ])
    text = " ".join(describe(Decoding(epochs="move", **keys), facts))
    for words in (
        "pre-trained MCL-SWT (Mao et al., 2025)",
        "crops of 1 s",
        "own training trials for 15 passes",
        "β = 1.2",
        "(Zhao et al., 2019)",
        "Pre-training took every session of those others",
    ):
        assert words in text
    assert "torch" in facts.libraries
