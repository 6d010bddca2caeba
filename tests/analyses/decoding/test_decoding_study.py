import subprocess
import sys

import mne
import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from support.decoding import CLASSES, study, write_run
from support.rules import rule_of
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.analyses.decoding import checks
from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.core.findings import read_findings
from premotor.io.arrays import read_arrays
from premotor.io.tables import write_table
from premotor.plotting.gallery import read_gallery
from premotor.workflow.planning.build import plan_study


@pytest.fixture(scope="module")
def visits(tmp_path_factory):
    """Four people with two sessions of two runs. In `post`, the hemispheres have changed places."""
    root = tmp_path_factory.mktemp("visits")
    for index, (person, session, run) in enumerate(np.ndindex(4, 2, 2)):
        name = f"sub-{person + 1:02}_ses-{['pre', 'post'][session]}_task-grip_run-{run + 1}"
        write_run(root, name, index, trials=10, swapped=bool(session))
    people = [{"participant_id": f"sub-{n:02}", "group": "ab"[n % 2], "age": 50 + n, "site": "x"} for n in range(1, 5)]
    write_table(root / "participants.tsv", people)
    return root


@pytest.fixture(scope="module")
def results(visits, tmp_path_factory):
    config = study(visits, permutations=19, folds=2)
    plain = study(visits)["analyses"]["hand"]
    config["analyses"] |= {
        "power": plain
        | {"models": ["lda", "naive_bayes"], "bands": ["mu", "beta"], "each": ["band", "site"]}
        | {"split": "run", "sites": ["C3", "Cz", "C4", "FCz"], "grids": {"naive_bayes": {}}},
        "later": plain | {"train_on": {"session": "ses-pre"}},
        "second": plain | {"train_on": {"run": 1}},
        "across": plain | {"split": "session"},
        "others": plain | {"split": "participant", "train_on": {"session": "pre"}},
        "arm": plain | {"target": "group", "permutations": 5},
        "visit": plain | {"target": "session", "split": "participant"},
    }
    where = {"measure": "accuracy", "site": "all"}
    test = {"analysis": "power", "where": where, "average": "session", "each": "model", "test": "ttest"}
    config["statistics"] = {"bands": test | {"within": "band", "levels": {"band": ["beta", "mu"]}}}
    return run_study(config, tmp_path_factory.mktemp("decoded") / "results")


def table(results, name):
    return read_tsv(results / f"tables/{name}.tsv")


def test_each_session_gets_its_scores_folds_and_confusion(results):
    hand = table(results, "hand").query("measure == 'accuracy'")
    assert len(hand) == 8
    assert (hand["value"] > hand["chance_bound"]).all()
    assert set(hand["p_permutation"]) == {0.05}
    assert set(hand["n_trials"]) == set(hand["n_independent"]) == {20}
    own = ["participant_id", "session"]
    by_fold = table(results, "hand_folds").groupby(own)["accuracy"].mean()
    hits = table(results, "hand_confusion").query("true == predicted").groupby(own)["count"].sum()
    assert by_fold.tolist() == (hits / 20).tolist() == hand.set_index(own)["value"].sort_index().tolist()


def test_bands_and_sites_alone_show_where_the_signal_is(results):
    power = table(results, "power").query("measure == 'accuracy' and model == 'lda'")
    assert min(values(power, band="mu").mean(), values(power, site="C3").mean()) > 0.95
    assert max(values(power, band="beta").mean(), values(power, site="Cz").mean()) < 0.65


def test_scores_go_to_statistics(results):
    bands = read_tsv(results / "statistics/bands.tsv")
    assert len(bands) == 2
    assert (bands["estimate"] > 0.3).all()


def test_the_pattern_lies_opposite_the_hand(results):
    found = read_arrays(results.glob("sub-*/ses-pre/eeg/*desc-hand_arrays.npz"), "pattern_csp_lda")
    assert len(found) == 4
    for own in (one.array for one in found):
        c3, cz, c4 = (own.at(condition="right", band="passband", channel=site) for site in ("C3", "Cz", "C4"))
        assert c3 < -3 < cz < 3 < c4


def test_a_model_of_one_stage_fails_where_the_signal_has_changed(results):
    for name in ("later", "others"):
        accuracy = table(results, name).query("measure == 'accuracy'")
        assert set(accuracy["n_trials"]) == {20}
        assert values(accuracy, session="pre").min() >= 0.9
        assert values(accuracy, session="post").max() <= 0.1
    assert values(table(results, "across"), measure="accuracy").max() <= 0.1
    assert values(table(results, "second"), measure="accuracy", condition="2").min() >= 0.9
    assert set(table(results, "later_confusion").groupby(["participant_id", "session"])["count"].sum().round(6)) == {20}


def test_a_trait_is_split_by_participant_and_judged_over_people(results):
    predictions = table(results, "arm_predictions")
    assert set(predictions.groupby("participant_id")["fold"].nunique()) == {1}
    assert table(results, "arm")["chance_bound"].isna().all()
    (group,) = table(results, "arm_group").to_dict("records")
    assert (group["n_trials"], group["n_independent"], group["chance_bound"]) == (160, 4, 1)
    assert group["p_permutation"] > 0.1


def test_sessions_as_classes_give_one_row_a_person(results):
    visit = table(results, "visit").query("measure == 'accuracy'")
    assert visit["session"].isna().tolist() == [True] * 4
    assert table(results, "visit_group")["n_independent"].tolist() == [8]


def test_figures_and_methods(tmp_path):
    write_run(tmp_path / "bids", "sub-01_task-grip", 0)
    config = study(tmp_path / "bids", models=["tangent", "lda"], bands="mu", each="site")
    results = run_study(config, tmp_path / "results", drawing=True)
    names = [path.stem for path, _ in read_gallery(results / "figures/hand")]
    assert sorted(names) == ["accuracy", "accuracy_by_site", "confusion", "pattern_lda", "pattern_tangent"]
    methods = (results / "methods.txt").read_text(encoding="utf-8")
    assert "The condition (left or right) was decoded" in methods
    assert "5 stratified folds of trials within each session" in methods


def test_a_session_with_too_few_trials_is_excluded(tmp_path):
    for name, labels in {"01": [0, 1] * 6, "02": [0] * 9 + [1] * 3, "03": [0] * 12}.items():
        write_run(tmp_path / "bids", f"sub-{name}_task-grip", 0, labels=labels)
    results = run_study(study(tmp_path / "bids"), tmp_path / "results")
    assert set(table(results, "hand")["participant_id"]) == {"sub-01"}
    reasons = table(results, "exclusions").query("window == 'csp_lda'").set_index("participant_id")["reason"]
    assert "fewer trials than folds: 3 of right for 5 folds" in reasons["sub-02"]
    assert "one class only" in reasons["sub-03"]


def test_a_session_with_one_class_has_no_accuracy_beside_others(tmp_path):
    for seed, labels in enumerate([[0, 1] * 4, [0, 1] * 4, [0] * 8], 1):
        write_run(tmp_path / "bids", f"sub-0{seed}_task-grip", seed, labels=labels)
    results = run_study(study(tmp_path / "bids", split="participant"), tmp_path / "results")
    assert set(table(results, "hand")["participant_id"]) == {"sub-01", "sub-02"}
    (row,) = table(results, "exclusions").query("window == 'csp_lda'").to_dict("records")
    assert row["participant_id"] == "sub-03" and "only trials of left" in row["reason"]
    assert table(results, "hand_group")["n_trials"].tolist() == [24]


def test_one_class_in_each_run_counts_as_two_and_is_noted(tmp_path):
    for run in (0, 1):
        write_run(tmp_path / "bids", f"sub-01_task-grip_run-{run + 1}", run, labels=[run] * 8)
    results = run_study(study(tmp_path / "bids", folds=2, permutations=19), tmp_path / "results")
    (row,) = table(results, "hand").query("measure == 'accuracy'").to_dict("records")
    assert (row["n_independent"], row["chance_bound"], row["p_permutation"]) == (2, 1, 1)
    notes = [note for one in read_findings(results.rglob("*desc-hand_findings.json")) for note in one.notes]
    assert any("The runs hold different classes" in note for note in notes)


def test_gaps_and_two_spellings_in_a_trait_are_said_before_any_job(tmp_path):
    columns = {"gappy": ["a", "a", "b", "b", "n/a"], "spelt": ["a", "a", "A", "A", "b"], "empty": ["n/a"] * 5}
    people = [{"participant_id": f"sub-0{n}"} | {name: cells[n] for name, cells in columns.items()} for n in range(5)]
    for person in people:
        write_run(tmp_path, f"{person['participant_id']}_task-grip", 0, trials=2)
    write_table(tmp_path / "participants.tsv", people)
    assert any("decoding leaves out sub-04" in text for text in check_study(study(tmp_path, target="gappy")).warnings)
    for target, message in {"spelt": "one spelling", "empty": "empty for everyone", "session": "no sessions"}.items():
        with pytest.raises(PremotorError, match=message):
            check_study(study(tmp_path, target=target))


def test_epochs_of_one_event_stay_in_one_fold(tmp_path):
    write_run(tmp_path / "bids", "sub-01_task-grip", 0)
    config = study(tmp_path / "bids")
    config["epochs"]["move"] |= {"window": None, "every": 0.5}
    results = run_study(config, tmp_path / "results")
    folds = table(results, "hand_predictions").sort_values("trial")["fold"].to_numpy().reshape(20, 4)
    assert (folds == folds[:, :1]).all()
    assert table(results, "hand")["n_independent"].max() == 20


def test_trials_that_overlap_are_not_parted(tmp_path):
    write_run(tmp_path / "bids", "sub-01_task-grip", 0)
    config = study(tmp_path / "bids")
    config["epochs"]["move"]["window"] = [-1, 3]
    assert "overlap" in table(run_study(config, tmp_path / "results"), "exclusions")["reason"].iloc[-1]


def test_an_event_of_two_classes_and_a_wrong_grid_stop_the_job(tmp_path):
    write_run(tmp_path / "bids", "sub-01_task-grip", 0)
    config = study(tmp_path / "bids", models="knn", bands="mu", grids={"knn": {"neighbours": 3}})
    with pytest.raises(PremotorError, match=r"grids\.knn: Invalid parameter 'neighbours'"):
        run_study(config, tmp_path / "results")
    config = study(tmp_path / "bids")
    config["epochs"]["move"]["conditions"]["any"] = {"trial_type": CLASSES}
    with pytest.raises(PremotorError, match="is both any and"):
        run_study(config, tmp_path / "results")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"classes": ["left"]}, 'one class only, "left"'),
        ({"target": "site"}, 'one class only, "x"'),
        ({"classes": ["left", "rihgt"]}, 'Did you mean "right"'),
        ({"folds": 11}, 'fewer trials than folds: at best, a session has 10 of "left" for 11 folds. Lower it to 10'),
        ({"folds": 6, "train_on": {"run": 1}}, "fewer trials than folds"),
        ({"target": "grup"}, 'Did you mean "group"'),
        ({"target": "age"}, "only one participant has the age"),
        ({"target": "session", "split": "session"}, "cannot be learnt as a class"),
        ({"train_on": {"session": "per"}}, 'Did you mean "pre"'),
        ({"train_on": {"stage": "pre"}}, 'no recording or event has a "stage"'),
        ({"models": "knn"}, "reads the power in bands"),
        ({"each": "site"}, "is for the band-power models"),
        ({"transfer": {}}, "is for networks"),
        ({"crops": {"length": 3}}, "longer than the window"),
        ({"passband": [8, 40]}, "Nyquist"),
        ({"models": "mcl_swt", "sites": ["C3", "Cz"]}, "no electrode opposite C3"),
        ({"models": "mcl_swt", "target": "group"}, "two classes that mirror each other"),
        ({"models": "conv2d", "sites": ["C3", "C4"]}, "needs a grid"),
        ({"models": "eegnet", "window": [0, 0.25]}, "networks need 0.5 s"),
    ],
)
def test_refusals_come_before_any_job(visits, keys, message):
    with pytest.raises(PremotorError, match=message):
        check_study(study(visits, **keys))


def test_a_missing_extra_is_refused_with_its_command(visits, monkeypatch):
    monkeypatch.setattr(checks, "find_spec", lambda _: None)
    with pytest.raises(PremotorError, match=r'eegnet needs PyTorch.*pip install "premotor\[networks\]"'):
        check_study(study(visits, models="eegnet"))


def test_only_jobs_of_networks_ask_for_a_gpu_and_asking_reruns_nothing(visits, monkeypatch):
    monkeypatch.setattr(checks, "find_spec", lambda _: True)
    config = study(visits, models=["csp_lda", "eegnet"], transfer={"folds": 2})
    plain = plan_study(check_study(config))
    config["analyses"]["hand"]["cluster"] = {"gpu": True, "minutes": 300}
    asking = plan_study(check_study(config))
    rules = {name: rule_of(asking, name) for name in ("hand_decode", "hand_decode_eegnet", "hand_pretrain_eegnet_2")}
    session = {"label": "sub-01_ses-pre"}
    assert (rules["hand_decode"].gpus(session), rules["hand_decode_eegnet"].gpus(session)) == (0, 1)
    assert (rules["hand_pretrain_eegnet_2"].gpus({}), rules["hand_pretrain_eegnet_2"].minutes({}, 1)) == (1, 300)
    assert rules["hand_decode_eegnet"].group(session) != rules["hand_decode"].group(session)
    for before, after in zip(plain.steps, asking.steps, strict=True):
        if before.stage == "analyses":
            assert [before.recipe(unit) for unit in before.jobs] == [after.recipe(unit) for unit in after.jobs]


def test_planning_imports_no_learning_library(visits):
    script = f"""
import sys
from premotor.analyses.decoding import checks
from premotor.config.study import check_study
from premotor.workflow.planning.build import plan_study
checks.find_spec = lambda _: True
plan = plan_study(check_study({study(visits, models=["csp_lda", "mcl_swt", "conv2d"], transfer={})!r}))
[plan.why_stale(step, unit) for step in plan.steps for unit in step.jobs]
print(sorted({{"torch", "sklearn", "pyriemann"}} & sys.modules.keys()))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def epochs_by_mne(run):
    """Cut with half the filter's length on each side, which the run's end may have to reflect, and without offset."""
    raw, pad = mne.io.read_raw_edf(run), 133
    events, _ = mne.events_from_annotations(raw, {"T1": 0, "T2": 1})
    raw = mne.io.RawArray(np.pad(raw.get_data(), ((0, 0), (0, pad)), "reflect"), raw.info)
    epochs = mne.Epochs(raw, events, tmin=0.5 - pad / 160, tmax=3.5 + pad / 160, baseline=(None, None), preload=True)
    return epochs.filter(8, 30).crop(0.5, 3.5)


@pytest.mark.slow
def test_csp_and_lda_equal_mnes_on_physionet(physionet, tmp_path):
    """MNE reads, filters, cuts and classifies by itself. It is given our folds, and nothing else."""
    conditions = {name: {"trial_type": name} for name in CLASSES}
    config = {
        "bids_root": str(physionet),
        "cleaning": UNCLEANED,
        "epochs": {"move": {"conditions": conditions, "window": [0, 4]}},
        "analyses": {
            "hand": {
                "kind": "decoding",
                "epochs": "move",
                "window": [0.5, 3.5],
                "models": ["csp_lda"],
                "split": "trial",
            }
        },
    }
    results = run_study(config, tmp_path / "results")
    ours, predictions = table(results, "hand").query("measure == 'accuracy'"), table(results, "hand_predictions")
    theirs = []
    with mne.use_log_level("error"):
        for person in ours["participant_id"]:
            runs = [physionet / person / f"eeg/{person}_task-fists_run-{run}_eeg.edf" for run in (3, 7, 11)]
            epochs = mne.concatenate_epochs([epochs_by_mne(run) for run in runs])
            data, events = epochs.get_data(), epochs.events
            own = predictions[predictions["participant_id"] == person].sort_values("trial")
            assert own["true"].tolist() == [CLASSES[label] for label in events[:, 2]]
            model = make_pipeline(mne.decoding.CSP(6, log=True), LinearDiscriminantAnalysis())
            predicted = cross_val_predict(model, data, events[:, 2], cv=PredefinedSplit(own["fold"]))
            theirs.append(np.mean(predicted == events[:, 2]))
    print(f"Ours: {ours['value'].mean():.4f}. MNE's: {np.mean(theirs):.4f}.")
    assert len(theirs) == 12
    assert ours["value"].tolist() == pytest.approx(theirs, abs=0.01)
    assert np.mean(theirs) == pytest.approx(0.63, abs=0.05)
