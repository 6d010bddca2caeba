"""Results that a partial run or `--touch` has left behind are warned of, and finished ones never are."""

import copy
import os
import shutil

import pytest
from support.bids import write_noise_study
from support.lab_code import CONDITIONS
from support.running import UNCLEANED, run_planned, run_study

from premotor import open_results
from premotor.config.study import check_study
from premotor.reader.folder import statistic_files, table_files
from premotor.workflow.planning.build import plan_study
from premotor.workflow.planning.touched import accept

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
OUT_OF_STEP = "are out of step.*Run the study to its end"
STUDY = {
    "cleaning": UNCLEANED,
    "epochs": {"move": {"conditions": CONDITIONS, "window": [-1, 1], "baseline": [-1, -0.5]}},
    "analyses": {"pot": {"kind": "potential", "epochs": "move", "sites": ["Cz"], "means": {"late": [-0.25, 0]}}},
    "statistics": {"hands": {"analysis": "pot", "test": "ttest", "within": "condition"}},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    config = STUDY | {"bids_root": str(write_noise_study(folder / "bids"))}
    return config, run_study(config, folder / "results")


@pytest.fixture
def changed(finished, tmp_path):
    """A copy of the results, and a config with another baseline."""
    config = copy.deepcopy(finished[0])
    config["epochs"]["move"]["baseline"] = [-1, -0.8]
    return config, shutil.copytree(finished[1], tmp_path / "results")


def planned(config, folder):
    return plan_study(check_study(config | {"results": str(folder), "decisions": str(folder.parent / "none.yaml")}))


def run_only(config, folder, names, participant=None):
    plan = planned(config, folder)
    for step in (step for step in plan.steps if step.name in names):
        for unit in (unit for unit in step.jobs if participant in (None, unit.participant)):
            run_planned(plan, step, unit)


def calls(results):
    return [
        lambda: results.table("pot"),
        lambda: results.statistic("hands_descriptives"),
        lambda: results.arrays("pot"),
        lambda: results.epochs("move", "sub-01"),
    ]


def read_everything(folder, session=None):
    results = open_results(folder)
    tables = [*map(results.table, table_files(folder)), *map(results.statistic, statistic_files(folder))]
    assert len(tables) > 3 and len(results.epochs("move", "sub-01", session)) and results.arrays("pot")


@pytest.mark.parametrize("steps", [["epochs_move"], ["epochs_move", "pot_measure"]])
def test_one_session_run_with_new_settings(changed, steps):
    results = open_results(changed[1])
    *of_all, epochs = calls(results)
    epochs()
    run_only(*changed, steps, "sub-02")
    for call in of_all:
        with pytest.warns(UserWarning, match=OUT_OF_STEP) as said:
            call()
        assert [one.filename for one in said] == [__file__]
    with pytest.warns(UserWarning, match="may have other settings than those of other sessions"):
        epochs()
    run_study(*changed)
    for call in calls(results):
        call()


def test_only_what_follows_the_change_is_warned_of(changed):
    run_only(*changed, ["epochs_move", "pot_measure", "pot_table"])
    results = open_results(changed[1])
    results.table("pot"), results.arrays("pot")
    with pytest.warns(UserWarning, match="the steps before test_hands have since"):
        results.statistic("hands")


def test_epochs_that_are_older_than_their_cleaning(changed):
    config, folder = changed
    run_only(config | {"cleaning": UNCLEANED | {"lowpass": 30}}, folder, ["fit_cleaning", "apply_cleaning"], "sub-01")
    with pytest.warns(UserWarning, match="the steps before sub-01_epochs_move"):
        open_results(folder).epochs("move", "sub-01")


def test_a_job_that_was_stopped_has_no_record(changed):
    (changed[1] / "provenance/sub-02/sub-02_epochs_move.json").unlink()
    with pytest.warns(UserWarning, match=OUT_OF_STEP):
        open_results(changed[1]).table("pot")


def test_the_same_job_again_and_the_record_of_a_renamed_step_are_no_change(finished, changed):
    folder = changed[1]
    records = list(folder.glob("provenance/*/*_pot_measure.json"))
    for path in records:
        old = path.with_name(path.name.replace("measure", "former"))
        old.write_text(path.read_text().replace('"lineage": "', '"lineage": "0'))
        os.utime(path, (0, 0))
    read_everything(folder)
    run_only(finished[0], folder, ["epochs_move"], "sub-01")
    assert len(records) == 3
    read_everything(folder)


def test_touch_is_warned_of_only_where_it_hid_a_change(finished, changed):
    config, folder = changed

    def touch(config):
        plan = planned(config, folder)
        accept(plan, [(step, unit) for step in plan.steps for unit in step.jobs])

    touch(finished[0])
    read_everything(folder)
    touch(config)
    for call in calls(open_results(folder)):
        with pytest.warns(UserWarning, match=r"other settings.* than config\.json says.*epochs_move.*touched\.txt"):
            call()
    (folder / "provenance/touched.txt").unlink()
    read_everything(folder)


@pytest.mark.slow
def test_no_alarm_on_a_simulated_study_its_alternative_or_a_copy(tmp_path):
    config = STUDY | {"simulate": {"participants": 2, "trials": 4, "tasks": ["step"]}}
    config["statistics"] = {"hands": STUDY["statistics"]["hands"] | {"where": {"session": "pre"}}}
    config["alternatives"] = {"short": {"epochs": {"move": {"baseline": [-1, -0.8]}}}}
    folder = run_study(config, tmp_path / "results", drawing=True)
    sent = shutil.copytree(folder / "alternatives/short", tmp_path / "sent", copy_function=shutil.copyfile)
    for place in (folder, folder / "alternatives/short", sent):
        read_everything(place, "pre")
