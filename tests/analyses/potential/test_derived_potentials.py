import json

import mne
import numpy as np
import pytest
import scipy.stats
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_noise_study, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

import premotor
from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.workflow.planning.build import plan_study

CONDITIONS = {"lh": {"trial_type": "left"}, "rh": {"trial_type": "right"}}
PLAIN = {"kind": "potential", "epochs": "move", "sites": ["Cz", "C3"], "per_trial": True, "bootstraps": 200}
PLAIN |= {"peaks": {"N": {"window": [-1, 0.9]}}, "means": {"top": [-0.1, 0.1]}, "slopes": {"rise": [-0.5, 0]}}
PLAIN |= {"onsets": {"N": {"window": [-1, 0.9]}}, "areas": {"N": {"window": [-1, 0.9]}}}
SIDES = {"left": "C3", "right": "C4", "moved": {"left": "lh", "right": "rh"}}
DERIVED = {"differences": {"effect": ["rh", "lh"]}, "laterality": SIDES}
MEAN = {"measure": "mean_amplitude"}
AT_CZ = MEAN | {"site": "Cz"}
UNCHANGED = {
    "paired": {"where": AT_CZ, "test": "ttest", "within": "condition"},
    "averaged": {"where": MEAN, "test": "ttest", "average": ["condition", "site"]},
    "family": {"where": MEAN, "test": "ttest", "each": ["condition", "site"]},
    "single": {
        **{"where": MEAN, "trials": True, "test": "mixed"},
        "formula": "value ~ condition * site + (1 | participant_id)",
    },
    "related": {
        **{"where": AT_CZ | {"condition": "lh"}, "test": "correlation", "with": "other"},
        "variables": {"other": {"where": {"measure": "slope"}, "average": ["condition", "site"]}},
    },
    "waves": {"array": "sites", "test": "cluster", "within": "condition", "resamples": 100},
    "pooled": {"array": "sites", "test": "cluster", "average": ["condition", "site"], "resamples": 100},
}
NAMING = {
    "effect": {"where": AT_CZ | {"condition": "effect"}, "test": "ttest"},
    "lrp": {"where": MEAN | {"condition": "lateralised"}, "test": "ttest"},
    "lrp_wave": {"array": "sites", "where": {"condition": "lateralised"}, "test": "cluster", "resamples": 100},
    "own": {
        **{"where": AT_CZ | {"condition": "effect"}, "test": "correlation", "with": "other"},
        "variables": {"other": {"where": {"measure": "slope"}}},
    },
}


def config(root, changes=DERIVED, tests=None, **sections):
    return {
        "bids_root": str(root),
        "cleaning": UNCLEANED,
        "epochs": {"move": {"conditions": CONDITIONS, "window": [-1.5, 1], "baseline": [-1.5, -1]}},
        "analyses": {"cnv": PLAIN | changes},
        "statistics": {name: {"analysis": "cnv", **test} for name, test in (tests or {}).items()},
        **sections,
    }


def bump(times, at):
    return np.interp(times - at, [-0.5, 0, 0.5], [0, 1, 0])


def record(root, number, sd, labels=("left", "right", "right", "right"), jolt=0, **options):
    """Cz peaks later for the right hand. Opposite the hand there is −2 or −6 µV, and C3 always has 7 µV more."""
    events, data = alternating_events(24, 2.0, 3.0, labels), noise(number, 75, sd=sd)
    row = dict(zip(CHANNELS, data, strict=True))
    # Cleaning takes silent channels for faulty ones. This noise changes its sign every four trials, and so cancels.
    data[:, 50:7250] += np.tile(np.hstack([noise(0, 12), -noise(0, 12)]), 3)
    for event in events:
        times, is_right = np.arange(data.shape[1]) / SFREQ - event["onset"], event["trial_type"] == "right"
        row["Cz"] -= 10 * bump(times, 0.25 * is_right)
        row["C3" if is_right else "C4"] -= (6 if is_right else 2) * bump(times, 0)
        row["C3"] += 7 * bump(times, 0)
    row["C4"] += jolt * bump(np.arange(data.shape[1]) / SFREQ, events[4]["onset"])
    write_recording(root, f"sub-{number:02}_task-step", data, events, **options)


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quiet")
    record(folder / "bids", 1, 1e-3)
    record(folder / "bids", 2, 1, labels=["right"])
    record(folder / "bids", 3, 1, channels=[name.replace("C4", "T8") for name in CHANNELS])
    record(folder / "bids", 4, 1, jolt=300)
    return run_study(config(folder / "bids", cleaning=UNCLEANED | {"channels": "own"}), folder / "results")


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    folder = tmp_path_factory.mktemp("group")
    for number in range(1, 7):
        record(folder / "bids", number, 3)
    run_study(config(folder / "bids", {}, UNCHANGED), folder / "plain")
    return run_study(config(folder / "bids", DERIVED, UNCHANGED | NAMING), folder / "results")


def findings(results, name):
    return json.loads((results / name / f"eeg/{name}_desc-cnv_findings.json").read_text())


@pytest.mark.parametrize(
    ("condition", "site", "measure", "truth"),
    [
        ("lateralised", "C3-C4", "peak_amplitude", -4),  # Pooling the trials would give −1.5.
        ("lateralised", "C3-C4", "peak_latency", 0),
        ("lateralised", "C3-C4", "slope", -8),
        ("lateralised", "C3-C4", "onset_latency", -0.25),
        ("lateralised", "C3-C4", "fractional_area_latency", 0),
        ("effect", "Cz", "peak_amplitude", -5),  # The difference of the peaks is 0.
        ("effect", "Cz", "onset_latency", 0.1875),
        ("effect", "Cz", "fractional_area_latency", 0.40625),
        ("effect", "C3", "mean_amplitude", -6 * (1 - 2 * 1.1 / 21)),
    ],
)
def test_each_measure_is_that_of_the_planted_derived_wave(quiet, condition, site, measure, truth):
    table = read_tsv(quiet / "tables/cnv.tsv")
    found = values(table, participant_id="sub-01", condition=condition, site=site, measure=measure)
    assert found == pytest.approx([truth], abs=0.005)


def test_a_missing_side_or_electrode_is_an_exclusion(quiet):
    table = read_tsv(quiet / "tables/cnv.tsv")
    held = table.groupby("participant_id")["condition"].agg(set)
    assert held["sub-02"] == {"rh"} and held["sub-03"] == {"lh", "rh", "effect"}
    reasons = {(row["condition"], row["reason"]) for row in findings(quiet, "sub-02")["exclusions"]}
    assert {(name, "it needs lh, of which no trials are left") for name in ("effect", "lateralised")} <= reasons
    (lost,) = [row for row in findings(quiet, "sub-03")["exclusions"] if row["condition"] == "lateralised"]
    assert (lost["site"], lost["reason"]) == ("C3-C4", "this session has no EEG channel C4")


def test_a_trial_that_decides_only_the_lateralised_wave_is_named(quiet):
    (note,) = [note for note in findings(quiet, "sub-04")["notes"] if "decides" in note]
    assert note.startswith("Trial 5 ") and "condition lateralised, site C3-C4" in note


@pytest.mark.slow
def test_the_averages_equal_those_of_combine_evoked(group):
    path = group / "sub-01/eeg/sub-01_desc-cnv_ave.fif"
    ours = {one.comment: one for one in mne.read_evokeds(path, verbose="error")}
    effect = mne.combine_evoked([ours["rh"], ours["lh"]], [1, -1])
    np.testing.assert_allclose(ours["effect"].data, effect.data, atol=1e-11)
    half = mne.combine_evoked([ours["rh"], ours["lh"]], [0.5, -0.5])
    lrp = half.get_data("C3")[0] - half.get_data("C4")[0]
    np.testing.assert_allclose(ours["lateralised"].get_data(["C3", "Cz", "C4"]), [lrp, 0 * lrp, -lrp], atol=1e-11)
    assert [ours[name].nave for name in ("effect", "lateralised")] == [round(effect.nave), round(half.nave)]
    waves = premotor.open_results(group).arrays("cnv")["sites"].sel(participant_id="sub-01").squeeze("session")
    np.testing.assert_allclose(waves.sel(condition="lateralised", site="C3-C4"), lrp * 1e6, atol=1e-4)
    assert waves.sel(condition="lateralised", site=["Cz", "C3"]).isnull().all()
    assert waves.sel(condition=["lh", "effect"], site="C3-C4").isnull().all()


@pytest.mark.slow
def test_errors_counts_and_single_trials(group):
    table = read_tsv(group / "tables/cnv.tsv").query("participant_id == 'sub-01' and measure == 'mean_amplitude'")
    row = table.set_index(["condition", "site"])
    assert row.sme["effect", "Cz"] == pytest.approx(np.hypot(row.sme["lh", "Cz"], row.sme["rh", "Cz"]), rel=1e-5)
    assert dict(table.groupby("condition").n_trials.max()) == {"lh": 6, "rh": 18, "effect": 24, "lateralised": 24}
    trials = read_tsv(group / "tables/cnv_trials.tsv").query("participant_id == 'sub-01'")
    assert set(trials.condition) == {"lh", "rh", "lateralised"}
    sides = trials.query("condition == 'lateralised' and measure == 'mean_amplitude'").groupby("trial_type").value
    assert row.value["lateralised", "C3-C4"] == pytest.approx(sides.mean().mean(), rel=1e-5)
    assert row.sme["lateralised", "C3-C4"] == pytest.approx(np.hypot(*sides.sem()) / 2, rel=1e-4)
    precision = read_tsv(group / "tables/precision.tsv").query("participant_id == 'sub-01' and trials == 'all'")
    halves = precision.query("condition == 'lateralised' and measure == 'mean_amplitude'")
    assert halves.error.item() == pytest.approx(row.sme["lateralised", "C3-C4"], rel=0.15)
    assert "each once" in json.loads((group / "tables/cnv.json").read_text())["n_trials"]["Description"]


@pytest.mark.slow
def test_deriving_changes_no_row_and_no_test_that_was_there(group):
    before = group.parent / "plain"
    files = [path for path in (before / "statistics").iterdir() if path.is_file()]
    assert {path.stem for path in files} >= set(UNCHANGED)
    for path in files:
        assert (group / "statistics" / path.name).read_bytes() == path.read_bytes(), path.name
    for name in ("cnv", "cnv_trials", "reliability"):
        old, new = (set((results / f"tables/{name}.tsv").read_text().splitlines()) for results in (before, group))
        assert old < new


@pytest.mark.slow
def test_a_test_that_names_a_derived_condition_takes_it(group):
    table = read_tsv(group / "tables/cnv.tsv")
    for name, where in {"effect": AT_CZ | {"condition": "effect"}, "lrp": MEAN | {"condition": "lateralised"}}.items():
        expected = scipy.stats.ttest_1samp(values(table, **where), 0)
        assert read_tsv(group / f"statistics/{name}.tsv").p.item() == pytest.approx(expected.pvalue, rel=1e-3)
    both = [values(table, condition="effect", site="Cz", measure=name) for name in ("mean_amplitude", "slope")]
    assert read_tsv(group / "statistics/own.tsv").estimate.item() == pytest.approx(np.corrcoef(both)[0, 1], abs=1e-4)
    assert set(read_tsv(group / "statistics/lrp_wave_points.tsv").site) == {"C3-C4"}
    assert read_tsv(group / "statistics/lrp_wave_clusters.tsv").p.min() < 0.05


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return write_noise_study(tmp_path_factory.mktemp("checked"), 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"differences": {"effect": ["rh", "lhh"]}}, 'Did you mean "lh"'),
        ({"differences": {"effect": ["rh", "rh"]}}, "minus itself"),
        ({"differences": {"lh": ["rh", "lh"]}}, "another name"),
        ({"differences": {"lateralised": ["rh", "lh"]}}, "another name"),
        ({"differences": {"a": ["rh", "lh"], "b": ["a", "lh"]}}, "derived itself"),
        ({"laterality": SIDES | {"left": "C4", "right": "C3"}}, "C4 lies over the other hemisphere"),
        ({"laterality": SIDES | {"left": "Cz"}}, "on the midline"),
        ({"laterality": SIDES | {"left": "c4"}}, "same site"),
        ({"laterality": SIDES | {"left": "C5"}}, 'no site or electrode "C5"'),
        ({"laterality": SIDES | {"moved": {"left": "lh"}}}, "for the right side"),
        ({"laterality": SIDES | {"moved": {"left": "lh", "right": "lh"}}}, "named twice"),
        ({"laterality": SIDES | {"moved": {"left": "lh", "right": "rhh"}}}, 'Did you mean "rh"'),
        ({"laterality": SIDES | {"moved": {"lh": "lft"}}}, "each side of the body"),
    ],
)
def test_bad_settings_are_refused(root, changes, message):
    with pytest.raises(PremotorError, match=message):
        check_study(config(root, changes))


@pytest.mark.parametrize(
    ("test", "message"),
    [
        ({"where": AT_CZ | {"condition": "efect"}}, 'Did you mean "effect"'),
        ({"where": MEAN | {"condition": "effect"}}, "differ in: site"),
        ({"where": AT_CZ | {"condition": "lateralised"}}, '"lateralised" has no site Cz'),
        ({"where": MEAN | {"site": "C3-C4"}}, "Add  condition: lateralised"),
        ({"where": AT_CZ | {"condition": "effect"}, "trials": True, "average": "trial"}, "no single trial"),
    ],
)
def test_a_test_that_cannot_work_is_refused(root, test, message):
    with pytest.raises(PremotorError, match=message):
        check_study(config(root, tests={"t": {"test": "ttest", **test}}))


def test_a_test_of_a_difference_against_its_own_part_is_warned_of(root):
    test = {"test": "ttest", "where": AT_CZ, "within": "condition", "levels": {"condition": ["lh", "effect"]}}
    assert any("trials twice" in warning for warning in check_study(config(root, tests={"t": test})).warnings)


def test_derived_conditions_get_colours_of_their_own(root):
    plain, derived = (plan_study(check_study(config(root, own))).colours(["cnv"]) for own in ({}, DERIVED))
    assert plain.items() < derived.items() and len(set(derived.values())) == 4


@pytest.mark.slow
def test_differences_keep_shared_factors_and_are_compared_among_alternatives(tmp_path):
    for number in range(1, 5):
        record(tmp_path / "bids", number, 3, labels=("a", "b", "c", "d"))
    cells = {"a": ("left", "hit"), "b": ("left", "miss"), "c": ("right", "hit"), "d": ("right", "miss")}
    conditions = {
        name: {"trial_type": name, "factors": {"hand": hand, "answer": answer}}
        for name, (hand, answer) in cells.items()
    }
    epochs = {"move": {"conditions": conditions, "window": [-1.5, 1]}}
    tests = {
        "hands": {"test": "ttest", "within": "hand", "where": AT_CZ | {"condition": ["ab", "cd"]}},
        "plain": {"test": "ttest", "within": "hand", "where": AT_CZ, "average": "answer"},
    }
    other = {"wide": {"analyses": {"cnv": {"means": {"top": [-0.3, 0.3]}}}}}
    differences = {"differences": {"ab": ["a", "b"], "cd": ["c", "d"]}}
    results = run_study(
        config(tmp_path / "bids", differences, tests, epochs=epochs, alternatives=other), tmp_path / "results"
    )
    a, b, c, d = (values(read_tsv(results / "tables/cnv.tsv"), condition=name, **AT_CZ).mean() for name in "abcd")
    found = read_tsv(results / "alternatives/comparison.tsv").set_index(["alternative", "name"]).estimate
    assert found["main"].to_dict() == pytest.approx({"hands": c - d - a + b, "plain": (c + d - a - b) / 2}, abs=1e-4)
    assert found["wide", "hands"] != found["main", "hands"]


@pytest.mark.slow
def test_physionet_agrees_with_plain_mne(physionet, tmp_path):
    epochs = {"move": {"conditions": CONDITIONS, "window": [-1.5, 1], "baseline": [-0.5, 0]}}
    study = config(physionet, DERIVED | {"means": {"move": [0.3, 0.8]}, "per_trial": False}, epochs=epochs)
    table = read_tsv(run_study(study, tmp_path / "results") / "tables/cnv.tsv").query("condition == 'lateralised'")
    plain = []
    for folder in sorted(physionet.glob("sub-*")):
        runs = {"left": [], "right": []}
        for path in sorted(folder.glob("eeg/*_eeg.edf")):
            raw = mne.io.read_raw_edf(path, verbose="error").pick(["C3", "C4"])
            events = read_tsv(str(path).replace("eeg.edf", "events.tsv"))
            for side, own in runs.items():
                marks = [[round(onset * 160), 0, 1] for onset in events.onset[events.trial_type == side]]
                cut = mne.Epochs(raw, np.array(marks), None, -1.5, 1, (-0.5, 0), verbose="error")
                own.append(cut.average())
        sides = [mne.combine_evoked(runs[side], "nave") for side in ("right", "left")]
        wave = np.subtract(*mne.combine_evoked(sides, [0.5, -0.5]).crop(0.3, 0.8).data)
        plain.append(wave.mean() * 1e6)
    ours = values(table, measure="mean_amplitude")
    print(
        f"{ours.mean():.2f} µV, p = {scipy.stats.ttest_1samp(ours, 0).pvalue:.2g}, off by {abs(ours - plain).max():.1g}"
    )
    np.testing.assert_allclose(ours, plain, atol=1e-3)
