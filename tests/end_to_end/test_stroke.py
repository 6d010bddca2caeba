"""examples/stroke.yaml against truth.tsv. benchmarks/stroke.py does the same with ICA, and with other seeds."""

import pytest
from support.head import copy_head
from support.running import read_tsv, run_study
from support.stroke import recovery, stroke_config


@pytest.mark.slow
def test_each_planted_value_comes_back(once, tmp_path):
    # ICA takes most of the time, and is there only for the blinks.
    config = stroke_config() | {"cleaning": {"ica": None}}
    config["simulate"]["blink_uv"] = 0
    results = run_study(config, copy_head(once, tmp_path / "results"))
    table = recovery(results)
    assert table["holds"].all(), table.to_string()
    effect = read_tsv(results / "statistics/treatment.tsv").set_index("term").loc["group:session"]
    assert effect["p"] < 0.01
    assert effect["n"] == 12, "the two drop-outs count too"
