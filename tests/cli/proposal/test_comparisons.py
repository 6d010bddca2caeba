import numpy as np
import pytest
from support.bids import SFREQ, alternating_events, noise
from support.proposing import HANDS, SITES, proposal, record, write_people
from support.running import read_tsv, run_study

from premotor.cli.proposal.visits import in_order_of_names
from premotor.io.tables import write_table


def write_trial(root, arms, sessions=("pre", "post"), missed=(), events=HANDS):
    for number in range(1, len(arms) + 1):
        for session in (one for one in sessions if (number, one) not in missed):
            record(root, f"sub-{number}_ses-{session}_task-grip", events)
    write_people(root, sex=["f", "m"] * (len(arms) // 2), arm=arms)


@pytest.mark.slow
def test_tasks_without_events_are_compared_and_a_planted_loss_of_alpha_is_found(tmp_path):
    alpha = 8 * np.sin(2 * np.pi * 10 * np.arange(20 * SFREQ) / SFREQ)
    for number in range(4):
        record(tmp_path / "bids", f"sub-{number}_task-rest", None, noise(number, 20, SITES) + alpha)
        record(tmp_path / "bids", f"sub-{number}_task-arithmetic", None)
    given, _ = proposal(tmp_path / "bids")
    tests = read_tsv(run_study(given, tmp_path / "results") / "statistics" / "spectrum_by_condition.tsv")
    found = tests[tests["band"] == "alpha"]
    assert len(found) == 3 and (found["estimate"] < 0).all() and (found["p_adjusted"] < 0.01).all()
    assert set(found["contrast"]) == {"arithmetic − rest"}


def test_a_complete_trial_gets_an_anova_with_controls_and_the_first_session_first(tmp_path):
    write_trial(tmp_path, ["BCI"] * 4 + ["usual care"] * 4)
    given, said = proposal(tmp_path)
    test = given["statistics"]["erd_by_group_and_session"]
    assert (test["test"], test["average"]) == ("anova", ["condition"])
    assert test["levels"] == {"arm": ["usual care", "BCI"], "session": ["pre", "post"]}
    assert "usual care (4), BCI (4)" in said and "by their names alone" in said and len(given["statistics"]) <= 4


@pytest.mark.slow
def test_drop_outs_get_a_mixed_model_that_keeps_them(tmp_path):
    write_trial(
        tmp_path / "bids", ["1"] * 5 + ["2"] * 5, ("pre", "post", "fu"), [(1, "post"), *((n, "fu") for n in range(8))]
    )
    given, said = proposal(tmp_path / "bids")
    assert "Too few came to fu" in said
    results = run_study(given, tmp_path / "results")
    tests = read_tsv(results / "statistics" / "erd_by_group_and_session.tsv")
    assert set(tests["term"]) == {"arm", "session", "arm:session"} and set(tests["n"]) == {10}
    assert all(read_tsv(results / "statistics" / f"{name}.tsv")["p"].notna().all() for name in given["statistics"])


@pytest.mark.parametrize(
    ("arms", "missed", "why"),
    [
        (["sham"] * 5 + ["real"] * 3, [], "Not compared"),
        (["sham"] * 4 + ["real"] * 4, [(1, "post")], "Not compared"),
        (["sham"] * 4 + ["Sham"] * 4, [], "Spell each in one way"),
    ],
)
def test_groups_that_cannot_bear_a_test_get_none(tmp_path, arms, missed, why):
    write_trial(tmp_path, arms, missed=missed)
    given, said = proposal(tmp_path)
    assert "erd_by_session" in given["statistics"] and not any("group" in name for name in given["statistics"])
    assert why in said


def test_three_people_get_no_test(tmp_path):
    for number in range(3):
        record(tmp_path, f"sub-{number}_task-grip")
    given, said = proposal(tmp_path)
    assert "statistics" not in given and "fewer than 4 participants" in said


def test_the_same_trials_in_two_tasks_are_two_factors_and_their_sessions_are_none(tmp_path):
    for number in range(4):
        record(tmp_path, f"sub-{number}_ses-{1 + number % 2}_task-executed")
        record(tmp_path, f"sub-{number}_ses-{2 - number % 2}_task-imagined")
    given, _ = proposal(tmp_path)
    assert list(given["statistics"]) == ["erd_by_condition", "potential_by_condition"]
    assert given["statistics"]["erd_by_condition"]["within"] == ["task", "event"]


def test_tasks_that_different_people_did_are_not_paired(tmp_path):
    for number in range(8):
        record(tmp_path, f"sub-{number}_task-{'ab'[number % 2]}", None)
    given, said = proposal(tmp_path)
    assert "statistics" not in given and "too few people have a, b" in said


@pytest.mark.parametrize(
    ("swapped", "order", "basis"), [(0, ["b", "a"], "their dates"), (2, ["a", "b"], "no one order")]
)
def test_dates_overrule_the_sessions_names_unless_people_differ(tmp_path, swapped, order, basis):
    write_trial(tmp_path, ["all"] * 4, "ab")
    for number in range(1, 5):
        first, second = "ab" if number <= swapped else "ba"
        rows = [{"session_id": f"ses-{first}", "acq_time": "2020-01-05"}]
        rows += [{"session_id": f"ses-{second}", "acq_time": "2020-02-01T10:00:00"}]
        write_table(tmp_path / f"sub-{number}" / f"sub-{number}_sessions.tsv", rows)
    given, said = proposal(tmp_path)
    assert given["statistics"]["erd_by_session"]["levels"] == {"session": order} and basis in said


@pytest.mark.parametrize(
    "order",
    ["baseline mid post followup", "pre post 2weeks 1month 1year", "week0 week2 week10", "1 2 10", "MIpre NF MIpost"],
)
def test_names_are_put_in_order_of_time(order):
    assert in_order_of_names(set(order.split())) == order.split()


def test_many_tasks_stay_on_two_screens_and_those_left_out_are_named(tmp_path):
    for task in "abcdefg":
        record(tmp_path, f"sub-1_task-{task}", alternating_events(9, 4, 4, [f"{task}{kind}" for kind in "xyz"]))
    given, said = proposal(tmp_path)
    waiting = [task for task in "abcdefg" if task not in given["epochs"]]
    assert 0 < len(waiting) < 6 and f"no epochs yet: {', '.join(waiting)}." in said


def test_patients_are_compared_with_controls_who_have_no_lesion(tmp_path):
    for number in range(1, 9):
        record(tmp_path, f"sub-{number}_task-grip")
    write_people(tmp_path, group=["stroke"] * 4 + ["healthy"] * 4, lesion_side=["L", "R"] * 2 + ["n/a"] * 4)
    given, said = proposal(tmp_path)
    assert {"trial_type": "right", "group": "healthy"} in given["epochs"]["grip"]["conditions"]["paretic"]
    levels = given["statistics"]["erd_by_group_and_condition"]["levels"]
    assert levels == {"group": ["healthy", "stroke"], "condition": ["paretic", "other"]} and "stands in" in said


def test_a_group_whose_name_a_test_would_misread_is_not_compared(tmp_path):
    for number in range(1, 9):
        record(tmp_path, f"sub-{number}_task-grip")
    write_people(tmp_path, condition=["sham", "real"] * 4)
    given, said = proposal(tmp_path)
    assert not any("group" in name for name in given["statistics"]) and "call that column group" in said
