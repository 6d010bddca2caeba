import pytest
from support.demo import demo_results
from support.running import read_tsv


@pytest.mark.slow
def test_the_demos_coupling_is_in_its_pair_and_stronger_in_the_treated_group(once):
    results = demo_results(once)
    rows = read_tsv(results / "tables" / "coupling.tsv").query("measure == 'wpli'")
    rows = rows.merge(read_tsv(results / "sourcedata" / "simulated" / "participants.tsv"))
    means = rows.groupby(["site", "group"]).value.mean().unstack()
    gain = (means.treated - means.control).sort_values()
    (test,) = read_tsv(results / "statistics" / "coupling.tsv").itertuples()
    print(means.loc["F3-P3"], gain.tail(), test.p)
    assert gain.idxmax() == "F3-P3"
    assert test.estimate > 0
    assert test.p < 0.01
