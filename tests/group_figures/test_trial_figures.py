"""A trial's figures, from its recordings."""

import numpy as np
import pytest
from support.running import read_tsv, run_planned, run_study
from support.trial import ANOVA, CLUSTER, EFFECT, SPAN, planned_figures, trial_config, write_trial

from premotor.core.job import Job
from premotor.group_figures.cells import Split
from premotor.group_figures.clusters import Clusters
from premotor.io.arrays import read_arrays
from premotor.plotting.gallery import read_gallery
from premotor.workflow.planning.steps import GROUP

pytestmark = pytest.mark.slow
POOL = "mean of left and right"
TESTS = {
    "treatment": ANOVA | {"where": {"site": "Cz", "measure": "mean_amplitude"}},
    "wave": CLUSTER,
    "each": CLUSTER | {"average": [], "each": "condition", "change": {}, "where": {"site": "Cz", "session": "post"}},
    "women": CLUSTER | {"between": [], "where": {"site": "Cz", "group": "treated", "sex": "F"}, "alpha": 0.9},
}


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    config = trial_config(write_trial(tmp_path_factory.mktemp("trial") / "bids"), TESTS)
    results = run_study(config, config["results"])
    plan, step = planned_figures(config)
    run_planned(plan, step, GROUP)
    return results, step.jobs[GROUP]


def test_the_first_figure_shows_the_treatment_with_each_groups_n(drawn):
    (first, caption), (full, _), (maps, _) = read_gallery(drawn[0] / "figures/cnv")
    assert (first.stem, full.stem) == ("grand_average_tested", "grand_average")
    table = read_tsv(first.with_suffix(".tsv")).query("site == 'Cz' and condition == @POOL")
    cells = table[table.time.between(*SPAN)].groupby(["group", "session"])
    assert cells["mean"].mean()["treated − control", "post − pre"] == pytest.approx(EFFECT, abs=0.2)
    assert cells.n.max().unstack().loc[["control", "treated"], ["pre", "post"]].to_numpy().tolist() == [[6, 5], [7, 5]]
    assert 'no "group": sub-14' in caption
    assert "treated (n = 5)" in first.with_suffix(".svg").read_text(encoding="utf-8")
    on_scalp = read_tsv(maps.with_suffix(".tsv")).query("group == 'treated − control' and channel == 'Cz'")
    np.testing.assert_allclose(on_scalp["mean"], EFFECT, atol=0.3)


def test_the_change_is_the_one_that_statistics_tested(drawn):
    (cluster,) = read_tsv(drawn[0] / "statistics/wave_clusters.tsv").query("p < 0.05").itertuples()
    table = read_tsv(drawn[0] / "figures/cnv/grand_average.tsv").query("site == 'Cz' and condition == @POOL")
    line = table.query("group == 'treated − control' and session == 'post − pre'")
    inside = line[line.time.between(cluster.time_from, cluster.time_to)]
    assert (inside["mean"].mean(), inside.n.max()) == pytest.approx((cluster.estimate, cluster.n))


def test_a_cluster_is_marked_only_where_it_was_tested(drawn):
    planned = drawn[1]
    job = Job(
        {name: [drawn[0] / path for path in paths] for name, paths in planned.inputs.items()},
        {},
        planned.typed_settings,
    )
    split = Split(read_arrays(job.inputs["arrays"], "sites"), job.settings.grouping, pooled=True)
    clusters, times = Clusters.of(job, "sites"), np.array(split.axes["time"])
    marked = {
        (test, site, condition, *cell.labels.values()): times[mask]
        for cell in split.averages
        for site in split.axes["site"]
        for condition in split.conditions
        for test, mask in clusters.on(split, [(cell, condition)], {"site": site}, {"time": times.tolist()}).items()
    }
    assert marked.keys() == {
        ("wave", "Cz", POOL, "treated − control", "post − pre"),
        ("each", "Cz", "left", "treated − control", "post"),
        ("each", "Cz", "right", "treated − control", "post"),
    }
    for found in marked.values():
        assert (found.min(), found.max()) == pytest.approx(SPAN, abs=0.03)
    assert not Clusters.of(job, "channels")
    assert ">wave<" in (drawn[0] / "figures/cnv/grand_average.svg").read_text(encoding="utf-8")
