"""Which groups an analysis's figures have."""

import shutil

import pytest
from support.trial import GROUPS, planned_figures, trial_config, write_people, write_trial

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.io.tables import write_table
from premotor.plotting.job_settings import Focus
from premotor.workflow.planning.steps import GROUP

MEAN = {"site": "Cz", "measure": "mean_amplitude"}
BASE = {"analysis": "cnv", "where": MEAN, "average": "condition"}
BOTH = {"group": ["control", "treated"], "session": ["pre", "post"]}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return write_trial(tmp_path_factory.mktemp("trial") / "bids")


def grouping(root, test=None, **keys):
    config = trial_config(root, {"one": BASE | test} if test else {}, **keys)
    return planned_figures(config)[1].jobs[GROUP].typed_settings.grouping


def levels(found):
    return {factor.name: factor.levels for factor in found.factors}


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ({"test": "mixed", "formula": "value ~ session * group + age + (1 | participant_id)"}, BOTH),
        ({"test": "ttest", "between": "group", "change": {"session": ["pre", "post"]}}, BOTH),
        ({"test": "ttest", "between": "group", "where": MEAN | {"session": "post"}}, BOTH),
        (
            {
                "test": "ttest",
                "between": "group",
                "average": ["condition", "session"],
                "levels": {"group": ["treated", "control"]},
            },
            {"group": ["treated", "control"]},
        ),
        ({"test": "anova", "between": "age", "average": ["condition", "session"]}, {}),
        ({"test": "ttest", "within": "foot", "average": "session"}, {}),
    ],
)
def test_the_default_is_what_the_tests_compare(root, test, expected):
    assert list(levels(grouping(root, test)).items()) == list(expected.items())


def test_the_default_draws_the_people_whom_the_tests_take_and_names_the_others(root):
    test = {"test": "anova", "between": "group", "within": "session", "where": MEAN | {"sex": "M"}}
    found = grouping(root, test)
    assert {label[:6] for label in found.sessions} == {f"sub-{number:02}" for number in range(1, 14, 2)}
    assert 'no "group": sub-14.' in found.left_out
    assert "leave them out: sub-02, sub-04," in found.left_out
    assert not grouping(root, test, figures={"by": []}).factors


def test_factors_of_conditions_and_columns_of_sessions_tsv(root, tmp_path):
    root = shutil.copytree(root, tmp_path / "bids")
    for number in GROUPS:
        rows = [
            {"session_id": f"ses-{name}", "dose": dose}
            for name, dose in [("pre", "0"), ("post", "1" + ".0" * (number % 2))]
        ]
        write_table(root / f"sub-{number:02}/sub-{number:02}_sessions.tsv", rows)
    assert levels(grouping(root, figures={"by": ["dose", "foot"]})) == {"dose": ["0", "1"], "foot": ["left", "right"]}


@pytest.mark.parametrize(
    ("by", "said"), [("grup", 'Did you mean "group"'), ("age", "14 different values"), (["sex", "sex"], "twice")]
)
def test_a_column_that_makes_no_groups_is_refused(root, by, said):
    with pytest.raises(PremotorError, match=f"analyses.cnv.figures.by.*{said}"):
        check_study(trial_config(root, figures={"by": by}))


def test_check_names_those_without_a_level(root):
    assert any("sub-14" in warning for warning in check_study(trial_config(root, figures={"by": "group"})).warnings)


def test_check_names_someone_who_changes_arm(root, tmp_path):
    root = shutil.copytree(root, tmp_path / "bids")
    for number in GROUPS:
        arms = {"pre": "ab"[number % 2], "post": "ab"[number % 2 and number != 3]}
        rows = [{"session_id": f"ses-{name}", "arm": arm} for name, arm in arms.items()]
        write_table(root / f"sub-{number:02}/sub-{number:02}_sessions.tsv", rows)
    warnings = check_study(trial_config(root, figures={"by": "arm"})).warnings
    assert any("changes between the sessions of sub-03." in warning for warning in warnings)


def test_the_main_test_has_the_most_factors_whatever_the_order_of_keys(root):
    tests = {
        "treatment": BASE | {"test": "anova", "between": "group", "within": "session"},
        "other": BASE | {"test": "ttest", "where": MEAN | {"site": "Pz"}, "within": "session"},
    }
    config, turned = trial_config(root, tests), trial_config(root, dict(reversed(tests.items())))
    turned["epochs"]["move"]["conditions"] = dict(reversed(config["epochs"]["move"]["conditions"].items()))
    first, second = (planned_figures(one)[1].jobs[GROUP].typed_settings.grouping for one in (config, turned))
    assert first == second
    assert first.focus == Focus("treatment", {"site": ["Cz"]}, ["left", "right"], is_pooled=True)


def test_sessions_are_averaged_where_the_tests_average_them(root):
    assert grouping(root, {"test": "ttest", "within": "foot", "average": "session"}).averages_sessions
    assert not grouping(root).averages_sessions


def test_only_the_figures_depend_on_the_groups(root, tmp_path):
    root = shutil.copytree(root, tmp_path / "bids")

    def jobs(by):
        plan, _ = planned_figures(trial_config(root, figures={"by": by}))
        steps = [step for step in plan.steps if step.stage != "report"]
        return {step.name: [(job.settings, job.inputs) for job in step.jobs.values()] for step in steps}

    def changed(first, second):
        return {name for name in first if first[name] != second[name]}

    by_group, by_sex = jobs("group"), jobs("sex")
    write_people(root, GROUPS | {1: "treated"})
    assert changed(by_group, by_sex) == changed(by_group, jobs("group")) == {"cnv_figures"}
    assert not changed(by_sex, jobs("sex"))


def test_a_faulty_participants_table_stops_no_study_that_did_not_ask_for_it(root, tmp_path):
    root = shutil.copytree(root, tmp_path / "bids")
    with (root / "participants.tsv").open("a") as file:
        file.write("sub-01\tcontrol\t42\tM\n")
    assert levels(grouping(root, {"test": "ttest", "within": "session"})) == {"session": ["pre", "post"]}
