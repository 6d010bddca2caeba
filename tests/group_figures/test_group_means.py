"""The numbers beside figures by group, against pandas and SciPy."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from premotor.group_figures.cells import Cell, Split
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.curves import Curves, add_curves
from premotor.group_figures.dots import add_measures_by_group
from premotor.group_figures.sites import shown_sites
from premotor.group_figures.tiles import Tile
from premotor.io.arrays import NamedArray, SessionArray
from premotor.plotting.gallery import Gallery, read_gallery
from premotor.plotting.job_settings import Factor, Focus, Grouping
from premotor.plotting.style import colours

LEVELS = {"group": ["control", "treated"], "session": ["pre", "post"], "sex": ["F", "M"], "condition": ["a", "b"]}


@pytest.fixture(scope="module")
def data():
    """Groups of 7 and 11 with unlike variances. Three drop out, and one loses a condition."""
    random = np.random.default_rng(0)
    rows = [
        {"participant_id": f"sub-{person}", "group": LEVELS["group"][person >= 7], "sex": "FM"[person % 2]}
        | {"session": session, "condition": condition, "value": person % 5 + random.normal(0, 1 + 2 * (person >= 7))}
        for person, session, condition in product(range(18), LEVELS["session"], "ab")
        if not (session == "post" and person in (0, 8, 9)) and (person, session, condition) != (3, "pre", "a")
    ]
    frame = pd.DataFrame(rows)
    return frame.assign(label=frame.participant_id + "_ses-" + frame.session)


def grouping_of(data, *names):
    keys = {name: "condition" if name == "condition" else "label" for name in names}
    factors = [
        Factor(name, LEVELS[name], dict(zip(data[key], data[name], strict=True)), name == "condition")
        for name, key in keys.items()
    ]
    return Grouping(factors, list(data.label.unique()), ["a", "b"], pools=[["a", "b"]])


def numbers(data, *names):
    sessions = [
        SessionArray(*whose, NamedArray(own.value.to_numpy(), {"condition": list(own.condition)}, "µV"))
        for whose, own in data.groupby(["participant_id", "session"])
    ]
    rows = pd.DataFrame(Split(sessions, grouping_of(data, *names), pooled=True).rows())
    return rows.set_index(list(dict.fromkeys([*names, "condition"])))[["mean", "ci_low", "ci_high", "n"]]


def student(values):
    return [values.mean(), *stats.ttest_1samp(values, 0).confidence_interval(), len(values)]


def welch(later, earlier):
    interval = stats.ttest_ind(later, earlier, equal_var=False).confidence_interval()
    return [later.mean() - earlier.mean(), *interval, len(later) + len(earlier)]


@pytest.mark.parametrize("condition", ["a", "b", "mean of a and b"])
def test_two_groups_before_and_after(data, condition):
    found = numbers(data, "group", "session").xs(condition, level="condition")
    own = data[data.condition == condition] if len(condition) == 1 else data
    wide = own.pivot_table("value", ["group", "participant_id"], "session")
    wide["post − pre"] = wide.post - wide.pre
    assert len(found) == 9
    for session in wide:
        control, treated = (wide[session][group].dropna() for group in LEVELS["group"])
        np.testing.assert_allclose(found.loc["control", session], student(control))
        np.testing.assert_allclose(found.loc["treated", session], student(treated))
        np.testing.assert_allclose(found.loc["treated − control", session], welch(treated, control))


def test_someone_with_two_sessions_counts_once(data):
    found = numbers(data, "group").xs("b", level="condition")
    people = data[data.condition == "b"].groupby(["group", "participant_id"]).value.mean()
    assert list(found.n) == [7, 11, 18]
    np.testing.assert_allclose(found.loc["treated − control"], welch(people["treated"], people["control"]))


def test_two_paired_factors_need_all_four_values(data):
    wide = data.pivot_table("value", "participant_id", ["session", "condition"]).dropna()
    change = wide["post"] - wide["pre"]
    found = numbers(data, "session", "condition").loc["post − pre", "b − a"]
    np.testing.assert_allclose(found, student(change.b - change.a))
    assert found.n == 14


def test_four_independent_groups_have_satterthwaites_interval(data):
    people = data[data.condition == "b"].groupby(["group", "sex", "participant_id"]).value.mean()
    cells = people.groupby(["group", "sex"]).agg(["mean", "sem", "count"])
    estimate, errors = cells["mean"] @ [1, -1, -1, 1], cells["sem"] ** 2
    df = errors.sum() ** 2 / (errors**2 / (cells["count"] - 1)).sum()
    expected = [estimate, *stats.t.interval(0.95, df, estimate, errors.sum() ** 0.5), 18]
    np.testing.assert_allclose(numbers(data, "group", "sex").loc["treated − control", "M − F", "b"], expected)


def test_dots_have_the_same_numbers_as_arrays(data, tmp_path):
    rows = data.assign(measure="size", site="n/a", band="n/a", window="n/a").astype(str).to_dict("records")
    with Gallery(tmp_path) as gallery:
        add_measures_by_group(gallery, "size", rows, grouping_of(data, "group", "session"), {"size": "Size"})
    expected = numbers(data, "group", "session")
    found = pd.read_csv(tmp_path / "size_by_group.tsv", sep="\t", index_col=expected.index.names)
    pd.testing.assert_frame_equal(found[expected.columns], expected, check_dtype=False)


def test_many_sites_leave_room_for_the_tested_one_and_for_a_derived_conditions_own(data, tmp_path):
    sites = [f"E{number}" for number in range(64)] + ["C3-C4"]
    values = np.full((2, 65, 3), np.nan)
    values[0, :-1], values[1, -1] = 1, 2
    array = NamedArray(values, {"condition": ["a", "lateralised"], "site": sites, "time": [0, 0.1, 0.2]}, "µV")
    sessions = [SessionArray(*whose, array) for whose, _ in data.groupby(["participant_id", "session"])]
    grouping = grouping_of(data, "group")
    grouping.first.append("E40")
    with Gallery(tmp_path) as gallery:
        add_curves(gallery, "waves", sessions, grouping, Clusters(), Curves("µV"), "")
    drawing = (tmp_path / "waves.svg").read_text(encoding="utf-8")
    assert drawing.index("E40, a") < drawing.index("E0, a") < drawing.index("C3-C4, lateralised")
    assert "C3-C4, a" not in drawing
    assert "E40, lateralised" not in drawing


def waves(data, sites_of=lambda group: ["Cz", "Pz"]):
    sessions = []
    for (*whose, group), own in data.groupby(["participant_id", "session", "group"]):
        axes = {"condition": list(own.condition), "site": sites_of(group), "time": [0, 0.1]}
        values = own.value.to_numpy()[:, None, None] * np.ones((len(axes["site"]), 2))
        sessions.append(SessionArray(*whose, NamedArray(values, axes, "µV")))
    return sessions


def test_one_who_changes_arm_does_not_become_the_groups_difference(data):
    data = data.assign(group=data.group.mask(data.label == "sub-1_ses-post", "treated"))
    people = (
        data.query("condition == 'b' and participant_id != 'sub-1'").groupby(["group", "participant_id"]).value.mean()
    )
    found = numbers(data, "group").loc["treated − control", "b"]
    np.testing.assert_allclose(found, welch(people["treated"], people["control"]))
    assert "group changes in sub-1." in Split(waves(data), grouping_of(data, "group")).note()


def test_sessions_stay_paired_when_most_drop_out(data):
    data = data[(data.session == "pre") | data.participant_id.isin(["sub-1", "sub-2", "sub-4"])]
    assert numbers(data, "session").loc["post − pre", "b"].n == 3


def test_no_group_vanishes_in_silence(data):
    sessions = waves(data, lambda group: ["central"] if group == "control" else ["central_lesioned"])
    grouping = grouping_of(data, "group")
    assert shown_sites(sessions, grouping, among=["central_lesioned"]) == ["central_lesioned", "central"]
    assert "no values here: group control." in Split(waves(data[data.group == "treated"]), grouping).note()


def test_the_first_figure_holds_just_what_is_tested(data, tmp_path):
    focus = Focus("main", {"site": ["Pz"]}, ["a", "b"], is_pooled=True)
    grouping = replace(grouping_of(data, "group"), focus=focus, differences={"b": "x − y"})
    with Gallery(tmp_path) as gallery:
        add_curves(gallery, "waves", waves(data), grouping, Clusters(), Curves("µV"), "")
    (small, _), (full, caption) = read_gallery(tmp_path)
    table, whole = (pd.read_csv(path.with_suffix(".tsv"), sep="\t") for path in (small, full))
    expected = whole.query("site == 'Pz' and condition == 'mean of a and b'")
    pd.testing.assert_frame_equal(table, expected.reset_index(drop=True))
    assert '"b" is x − y.' in caption


def test_curves_average_the_sessions_if_the_tests_do(data):
    counts = [len(Split(waves(data), Grouping(averages_sessions=flag), True).averages) for flag in (False, True)]
    assert counts == [2, 1]


def test_a_map_owns_up_to_electrodes_that_few_have():
    assert Tile(Cell(), "a", {}, np.array([1, 2, np.nan]), np.array([4, 2, 0]), {}).size == "n = 2 to 4"


def test_a_levels_colour_does_not_depend_on_the_order_of_levels():
    assert colours(["treated", "control"]) == colours(["control", "treated"])
