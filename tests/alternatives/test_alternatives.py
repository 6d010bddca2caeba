import re
import zipfile

import pytest
from support.bids import write_noise_study
from support.running import read_tsv, run_study, snakemake
from support.small_study import CONFIG, changed, copy_of, finished_study, planned_jobs, tables_of

from premotor import PremotorError
from premotor.alternatives.agreement import curves_of
from premotor.alternatives.expand import alternative_studies
from premotor.alternatives.figures import specification_curve
from premotor.config.study import check_study
from premotor.io.tables import Table
from premotor.workflow.planning.build import plan_study

WINDOW = {"analyses": {"cnv": {"means": {"late": [-0.5, 0]}}}}
REJECTION = {"epochs": {"move": {"reject": {"absolute_uv": 22}}}}
NO_ICA = {"cleaning": {"ica": None, "highpass": 0.5}}


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return CONFIG | {"bids_root": str(write_noise_study(tmp_path_factory.mktemp("bids")))}


def extra_jobs(config, alternatives):
    """How many jobs of each step the alternatives add to the main analysis."""
    counts = {}
    for step in plan_study(check_study(config | {"alternatives": alternatives})).steps:
        if step.homes:
            counts[step.name] = counts.get(step.name, 0) + len(step.jobs)
    return counts


def test_only_what_an_alternative_changes_is_computed_again(config):
    group = ("cnv_table", "cnv_figures", "reliability", "reliability_figures", "test_hands", "exclusions", "report")
    later = dict.fromkeys(group, 1)
    assert extra_jobs(config, {"a": WINDOW}) == {"cnv_measure": 3, **later}
    assert extra_jobs(config, {"a": REJECTION}) == {"epochs_move": 3, "cnv_measure": 3, "quality": 1, **later}
    assert extra_jobs(config, {"a": {"select": {"exclude": "sub-02"}}}) == {"quality": 1, **later}


def test_alternatives_share_with_each_other(config):
    grid = {"cleaning.highpass": [0.1, 0.3], "analyses.cnv.means.late": [[-0.5, 0], [-0.1, 0]]}
    counts = extra_jobs(config, {"grid": grid})
    assert "fit_cleaning" not in counts
    assert (counts["apply_cleaning"], counts["epochs_move"], counts["cnv_measure"]) == (3, 3, 12)


def test_only_limits_an_alternative_to_some_analyses_and_their_tests(config):
    second = {"analyses": config["analyses"] | {"other": config["analyses"]["cnv"]}}
    alternatives = {"a": REJECTION | {"only": "other"}, "grid": {"cleaning.lowpass": [30], "only": ["cnv"]}}
    studies = [
        one.study.config for one in alternative_studies(check_study(config | second | {"alternatives": alternatives}))
    ]
    assert [(list(own.analyses), list(own.statistics)) for own in studies] == [(["other"], []), (["cnv"], ["hands"])]


def test_the_grid_names_its_cells_by_their_values(config):
    grid = {"cleaning.highpass": ["0.05", None], "epochs.move.reject": {"strict": {"absolute_uv": 50}}}
    cells = alternative_studies(check_study(config | {"alternatives": {"grid": grid}}))
    assert [cell.name for cell in cells] == ["highpass-0p05_reject-strict", "highpass-none_reject-strict"]
    assert [cell.choices["cleaning.highpass"] for cell in cells] == ["0.05", "none"]
    assert [cell.study.config.cleaning.highpass for cell in cells] == [0.05, None]
    assert cells[0].study.config.epochs["move"].reject.absolute_uv == 50


@pytest.mark.parametrize(
    ("alternatives", "message"),
    [
        (
            {"a": {"cleaning": {"hipass": 1}}},
            'alternatives.a: cleaning.hipass: there is no key "hipass". Did you mean "highpass"',
        ),
        ({"grid": {"cleaning.lowpas": [30, 40]}}, 'alternatives.grid: cleaning.lowpas: there is no key "lowpas"'),
        ({"a": {"analyses": {"cnv": {"means": {"late": [0, 9]}}}}}, "alternatives.a: analyses.cnv.means.late"),
        (
            {"grid": {"cleaning.lowpass": list(range(20, 33)), "seed": list(range(5))}},
            "65 alternatives, and the most is 64",
        ),
        ({"grid": {"cleaning.lowpass": 30}}, "needs a list of values"),
        ({"grid": {"cleaning.lowpass": [30, 30]}}, "two values look alike"),
        ({"a": {"results": "elsewhere"}}, "alternatives.a: results: all alternatives share this"),
        ({"a": {"only": "cvn"}}, 'alternatives.a: only: there is no analysis "cvn"'),
        ({"grid": {"cleaning.ica": [None, {}], "cleaning.ica.components": [3, 4]}}, "lies inside cleaning.ica"),
        ({"a": {"statistics": {"hand": None}}}, 'cannot be left out: there is no entry "hand". Did you mean "hands"'),
        ({"a": {"cleaning.ica.label": "eog"}}, "Here, write  cleaning: {ica: {label: ...}}"),
        ({"grid": {"cleaning": {"highpass": [0.1, 0.3]}}}, "Write  cleaning.highpass: [...]"),
        ({"Main": {}}, 'the name "Main" is taken'),
    ],
)
def test_a_wrong_alternative_is_refused_before_any_job(config, alternatives, message):
    with pytest.raises(PremotorError, match=re.escape(message)):
        plan_study(check_study(config | {"alternatives": alternatives}))


@pytest.mark.parametrize(
    ("alternatives", "warning"),
    [
        ({"a": {"cleaning": {"lowpass": 40}}}, "alternatives.a: changes nothing"),
        ({"grid": {"analyses.cnv.means.laet": [[-0.5, 0]], "only": "cnv"}}, 'means.laet is added beside "late"'),
        ({"a": WINDOW, "grid": {"cleaning.lowpass": [30, 40]}}, None),
    ],
)
def test_an_alternative_that_misses_its_aim_is_warned_of(config, alternatives, warning):
    config = changed("statistics.hands.where.window", "late", config)
    plan = plan_study(check_study(config | {"alternatives": alternatives}))
    said = [text for text in plan.warnings if "alternatives." in text]
    assert [warning in text for text in said] == ([True] if warning else [])


def test_agreement_and_the_choice_that_matters_most():
    def table(estimate, p):
        return Table(
            ["site", "term"], [{"site": "Cz", "term": "group", "estimate": str(estimate), "p_adjusted": str(p)}]
        )

    others = {
        "a1_b1": table(1.0, 0.01),
        "a1_b2": table(1.2, 0.01),
        "a2_b1": table(3.0, 0.2),
        "a2_b2": table(3.4, 0.01),
        "flipped": table(-0.5, 0.01),
        "failed": table("n/a", "n/a"),
    }
    choices = {name: dict(zip("ab", name.split("_"), strict=True)) if "_" in name else {} for name in others}
    (curve,) = curves_of("test", table(1, 0.02), others, alpha=0.05)
    assert curve.member == "site Cz"
    assert [curve.agrees(row) for row in curve.others.values()] == [True, True, False, True, False, False]
    assert curve.is_identical(table(1, 0.02).rows[0])
    assert not any(map(curve.is_identical, curve.others.values()))
    assert curve.influences(choices) == pytest.approx({"a": 2.1, "b": 0.3, "flipped": 1.5})


def test_the_curve_names_its_member_and_keeps_an_alternative_without_a_result():
    row = {"site": "Cz", "term": "group", "estimate": "1", "unit": "µV", "p_adjusted": "0.01", "n": "9"}
    main = Table(["site", "term"], [row])
    (curve,) = curves_of("test", main, {"failed": Table(["site", "term"], [])}, alpha=0.05)
    above = specification_curve(curve, {"failed": {}}).axes[0]
    assert "site Cz" in above.get_title()
    assert "(µV)" in above.get_ylabel()
    assert [text.get_text() for text in above.texts] == ["no result"]


@pytest.fixture(scope="module")
def compared(once, tmp_path_factory):
    folder = copy_of(finished_study(once), tmp_path_factory.mktemp("compared"))
    run = snakemake(folder, config=CONFIG | {"alternatives": {"window": WINDOW, "without": NO_ICA}})
    assert run.returncode == 0, run.stdout
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "separate"),
    [("window", changed("analyses.cnv.means.late", [-0.5, 0])), ("without", CONFIG | NO_ICA)],
)
def test_an_alternative_equals_a_separate_run_and_has_its_whole_layout(compared, tmp_path, name, separate):
    results = run_study(separate | {"bids_root": str(compared / "bids")}, tmp_path / "results", drawing=True)
    own = compared / "results/alternatives" / name

    def files(folder):
        return {str(path.relative_to(folder)) for path in folder.rglob("*.*") if ".staging" not in path.parts}

    assert tables_of(own) == tables_of(results)
    assert files(own) == files(results) | {"choices.json"}
    with zipfile.ZipFile(own / "report.zip") as archive:
        assert archive.read("report/tables/cnv.tsv") == (results / "tables/cnv.tsv").read_bytes()
        page = archive.read("report/report.html").decode()
    assert "not the main analysis" in page and 'href="../' not in page


@pytest.mark.slow
def test_the_main_analysis_is_untouched_and_is_compared_with_each(compared, once):
    assert tables_of(compared / "results") == tables_of(finished_study(once) / "results")
    comparison = read_tsv(compared / "results/alternatives/comparison.tsv").set_index("alternative")
    assert list(comparison.index) == ["main", "window", "without"]
    for name, folder in [("main", "."), ("window", "alternatives/window")]:
        own = read_tsv(compared / "results" / folder / "statistics/hands.tsv").iloc[0]
        columns = ["estimate", "ci_low", "ci_high", "p"]
        assert comparison.loc[name, columns].tolist() == own[columns].tolist()
    measures = read_tsv(compared / "results/alternatives/measures.tsv")
    assert measures.groupby("alternative").size().tolist() == [12, 12, 12]
    assert "alternatives/without/report.html" in (compared / "results/report.html").read_text()


@pytest.mark.slow
def test_adding_an_alternative_leaves_the_others_alone(compared):
    assert planned_jobs(compared) == set()
    both = NO_ICA | {"statistics": {"hands": {"where": {"site": "C3"}}}}
    config = CONFIG | {"alternatives": {"first": both, "window": WINDOW, "without": NO_ICA}}
    own = {f"{step}, for an alternative" for step in ("test hands", "draw_figures cnv", "exclusions", "report")}
    assert planned_jobs(compared, config) == own | {"lay_out_alternative first", "compare_alternatives", "report"}


def test_overruled_components_apply_only_where_the_ica_is_the_same(config, tmp_path):
    (tmp_path / "mine.yaml").write_text("sub-01: {remove_components: [1]}")
    alternatives = {"same": {"cleaning": {"lowpass": 30}}, "other": {"cleaning": {"ica": {"components": 5}}}}
    plan = plan_study(check_study(config | {"decisions": str(tmp_path / "mine.yaml"), "alternatives": alternatives}))
    applied = [next(iter(step.jobs.values())).settings for step in plan.steps if step.name == "apply_cleaning"]
    assert [(own["cleaning"]["ica"]["components"], bool(own["decision"])) for own in applied] == [
        (4, True),
        (5, False),
        (4, True),
    ]
    assert any("alternatives.other: it has another ICA" in warning for warning in plan.warnings)
