"""A lab's function becomes an analysis like any other."""

import json
import os
import py_compile
import re
import sys
import textwrap
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from support.bids import SFREQ, alternating_events, noise, write_recording
from support.lab_code import CONDITIONS, ONE_VALUE, custom_study
from support.running import REPOSITORY, finished_jobs, read_tsv, run_study, values

from premotor.analyses.custom import sources
from premotor.config.yaml_file import parse_yaml
from premotor.core.errors import PremotorError

MEAN = """
    import pandas as pd
    def measure(epochs, sites, scale=1e6):
        late = epochs.get_data(sites)[..., (epochs.times > -0.251) & (epochs.times < 0.001)]
        values = scale * late.mean(axis=(0, 2))
        return pd.DataFrame({"measure": "mean/late", "site": sites, "window": "late", "value": values, "unit": "µV"})
"""
CNV = {"cnv": {"kind": "potential", "epochs": "move", "sites": ["Cz", "C3"], "means": {"late": [-0.25, 0]}}}
HANDS = {"test": "ttest", "within": "condition"}


def mine(config, name="mine"):
    return read_tsv(run_study(config, "results") / f"tables/{name}.tsv")


def rerun_by(config):
    before = finished_jobs("results")
    run_study(config, "results")
    return {job for job, when in finished_jobs("results").items() if before.get(job) != when}


def test_it_equals_a_built_in_measure_through_statistics_alternatives_and_the_report(write):
    write("lab.py", MEAN)
    write("other/lab.py", ONE_VALUE.format("len(epochs)"))
    config = custom_study(more=CNV, options={"sites": ["Cz", "C3"]})
    config["statistics"] = {
        "own": {"analysis": "mine", "where": {"measure": "mean/late", "site": "Cz"}, **HANDS},
        "built_in": {"analysis": "cnv", "where": {"site": "Cz"}, **HANDS},
    }
    config["alternatives"] = {
        "doubled": {"analyses": {"mine": {"options": {"scale": 2e6}}}, "only": "mine"},
        "other": {
            "analyses": {"mine": {"function": "other/lab.py:measure", "options": None}},
            "statistics": {"own": None},
            "only": "mine",
        },
    }
    results = run_study(config, Path("results").absolute(), drawing=True)

    own, built_in = (read_tsv(results / f"tables/{name}.tsv") for name in ("mine", "cnv"))
    keys = ["participant_id", "condition", "site", "window", "unit", "n_trials"]
    assert len(own) == 12 and own[keys].equals(built_in[keys])
    assert own["value"].to_numpy() == pytest.approx(built_in["value"].to_numpy(), rel=1e-8)
    p = [read_tsv(results / f"statistics/{name}.tsv")["p"].item() for name in ("own", "built_in")]
    assert p[0] == pytest.approx(p[1])
    assert values(read_tsv(results / "alternatives/doubled/tables/mine.tsv")) == pytest.approx(2 * values(own))
    assert set(values(read_tsv(results / "alternatives/other/tables/mine.tsv"), measure="size")) == {6}

    assert list(json.loads((results / "tables/mine.json").read_text())["measure"]["Levels"]) == ["mean/late"]
    assert len(read_tsv(results / "figures/mine/1_mean_late.tsv")) == 12
    assert "mean/late: each participant" in (results / "report.html").read_text(encoding="utf-8")
    methods = (results / "methods.txt").read_text(encoding="utf-8")
    assert re.search(r'measure in lab.py \(SHA-256 \w{12}\), with sites = \["Cz", "C3"\]', methods)
    assert f"That code imported pandas {metadata.version('pandas')}. It gave mean/late (µV)." in methods


def test_the_manuals_example_finds_a_planted_amplitude(write):
    page = (REPOSITORY / "docs/custom.md").read_text(encoding="utf-8")
    write("lab.py", re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    config = custom_study() | parse_yaml(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1], Path("custom.md"))
    events, times = alternating_events(), np.arange(65 * SFREQ) / SFREQ
    # A triangle wave of 5 Hz and amplitude A travels 20 A in a second.
    triangle = 2 / np.pi * np.arcsin(np.sin(2 * np.pi * 5 * times))
    is_left = (times - 1.5) % 10 < 5
    for number in (1, 2, 3):
        signal = noise(number, sd=1e-3) + triangle * np.where(is_left, 10 * number, 4)
        write_recording("bids", f"sub-0{number}_task-step", signal, events)
    table = mine(config)
    assert values(table, condition="left", site="C3") == pytest.approx([200, 400, 600], rel=1e-3)
    assert values(table, condition="right", site="C4") == pytest.approx([80, 80, 80], rel=1e-3)
    assert read_tsv("results/statistics/hands.tsv")["estimate"].abs().item() == pytest.approx(320, rel=1e-3)


def test_each_call_gets_its_own_kept_trials_their_rows_and_fresh_options(write):
    events = [event | {"force": index, "code": "01"} for index, event in enumerate(alternating_events())]
    signal = noise(1)
    signal[:, round(events[2]["onset"] * SFREQ)] = 500
    write_recording("bids", "sub-01_task-step", signal, events)
    write(
        "lab.py",
        """
        import mne, pandas as pd
        def measure(epochs, seen):
            assert isinstance(epochs, mne.BaseEpochs) and not seen and set(epochs.metadata["code"]) == {"01"}
            assert epochs.metadata["condition"].nunique() == 1 and epochs.metadata["kept"].all()
            values = {"force": epochs.metadata["force"].sum(), "sd": epochs.get_data().std()}
            seen.append(1)
            epochs.apply_function(lambda wave: 0 * wave).drop([0]).info["bads"].append("Cz")
            return pd.DataFrame({"measure": list(values), "value": list(values.values()), "unit": ""})
        """,
    )
    config = custom_study(options={"seen": []}) | {"select": {"participants": ["01"]}}
    conditions = CONDITIONS | {"both": {"trial_type": ["left", "right"]}}
    config["epochs"]["move"] |= {"conditions": conditions, "reject": {"peak_to_peak_uv": 200}}
    table = mine(config)
    assert values(table, measure="force").tolist() == [64, 28, 36]
    assert table["n_trials"].tolist() == [11, 11, 5, 5, 6, 6]
    assert values(table, measure="sd") == pytest.approx([5e-6] * 3, rel=0.1)


def test_nan_and_no_rows_become_exclusions(write):
    write(
        "lab.py",
        """
        import numpy as np, pandas as pd
        def measure(epochs):
            if epochs.metadata["condition"].iloc[0] == "left":
                return pd.DataFrame()
            rows = {"measure": "size", "site": ["C3", "C4", "Cz", None], "value": [np.nan, np.inf, 1, 2], "unit": "µV"}
            return pd.DataFrame(rows)
        """,
    )
    assert mine(custom_study())["value"].tolist() == [1, 2] * 3
    left_out = read_tsv("results/tables/exclusions.tsv").query("participant_id == 'sub-02'").fillna("")
    assert left_out[["step", "condition", "site", "reason"]].to_numpy().tolist() == [
        ["analyses.mine", "left", "", "the function returned no row"],
        ["analyses.mine", "right", "C3", "size is not defined for these data"],
        ["analyses.mine", "right", "C4", "size is not defined for these data"],
    ]


def test_a_study_with_no_kept_trial_still_ends_in_a_report(write):
    write("lab.py", ONE_VALUE.format("1 / 0"))
    config = custom_study() | {"select": {"participants": ["01"]}}
    config["epochs"]["move"]["min_trials"] = 7
    results = run_study(config, "results", drawing=True)
    assert read_tsv(results / "tables/mine.tsv").empty and (results / "report.html").exists()


def test_an_edit_reruns_that_analysis_and_what_follows_even_if_the_file_looks_older(write):
    write("lab.py", "from tools.scale import GAIN\n" + ONE_VALUE.format("GAIN * float(open('norm.txt').read())"))
    write("tools/__init__.py", "")
    write("tools/scale.py", "from .deep import GAIN")
    deep, unused, norm = write("tools/deep.py", "GAIN = 1"), write("unused.py", ""), write("norm.txt", "1")
    # Bytecode that Python would trust after an edit of the same size and date.
    bytecode = Path(py_compile.compile(deep))
    config = custom_study(more=CNV, files="norm.txt")
    assert set(values(mine(config))) == {1}
    unused.write_text("raise SystemExit")
    assert rerun_by(config) == set()

    lab = Path("lab.py")
    edits = [(deep, "GAIN = 2", 2), (norm, "3", 6), (lab, lab.read_text().replace("GAIN *", "GAIN +"), 5)]
    for file, text, value in edits:
        then = file.stat()
        file.write_text(text)
        os.utime(file, ns=(then.st_atime_ns, then.st_mtime_ns))
        rerun = rerun_by(config)
        assert {job for job in rerun if "mine" not in job} == {"exclusions"} and len(rerun) == 6
        assert set(values(mine(config))) == {value}
    assert list(Path().rglob("*.pyc")) == [bytecode]


def test_an_upgrade_of_a_library_that_it_imports_reruns_it(write, monkeypatch):
    write("lab.py", "def later():\n    import sklearn.svm\n" + ONE_VALUE.format(1))
    assert sources.read_sources(Path("lab.py")).libraries.keys() == {"pandas", "scikit-learn"}
    run_study(custom_study(), "results")
    monkeypatch.setattr(sources, "_versions", lambda name: [(name, "99")])
    assert len([job for job in rerun_by(custom_study()) if job.startswith("sub-")]) == 3


def test_files_of_one_name_are_kept_apart_and_no_record_says_where_they_lie(write, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    code = """
        from __future__ import annotations
        import os, pickle, pandas as pd
        from dataclasses import asdict, dataclass
        import helpers
        @dataclass
        class Found:
            measure: str
            value: float
            unit: str = "1"
        def measure(epochs):
            os.chdir("bids")
            return pd.DataFrame([asdict(pickle.loads(pickle.dumps(Found("gain", helpers.GAIN))))])
    """
    files = {"mine": "home/our code/lab.py", "second": "b/lab.py", "third": "c/signal.py"}
    for gain, file in enumerate(files.values(), 1):
        write(write(file, code).with_name("helpers.py"), f"GAIN = {gain}")
    more = {
        name: {"kind": "custom", "epochs": "move", "function": f"{tmp_path / files[name]}:measure"}
        for name in ("second", "third")
    }
    config = custom_study("~/our code/lab.py:measure", more)
    assert [set(values(mine(config, name))) for name in files] == [{1}, {2}, {3}]
    assert not {"lab", "helpers"} & sys.modules.keys() and hasattr(sys.modules["signal"], "SIGINT")
    assert [path for path in Path("results").rglob("*.json") if str(tmp_path) in path.read_text()] == []


def test_random_numbers_follow_the_seed_and_not_who_else_is_there(write):
    write("lab.py", "import random, numpy\n" + ONE_VALUE.format("numpy.random.rand() + random.random()"))
    everyone = values(mine(custom_study()))
    alone = run_study(custom_study() | {"select": {"participants": ["03"]}}, "alone")
    assert len(set(everyone)) == 6 and list(values(read_tsv(alone / "tables/mine.tsv"))) == list(everyone[4:])
    assert not set(values(mine(custom_study() | {"seed": 1}))) & set(everyone)


def test_a_process_that_it_starts_finds_its_modules_and_leaves_no_bytecode(write, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    write("code/helpers.py", "def gain():\n    return 7")
    code = """
        import multiprocessing, helpers
        def in_a_worker():
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                return pool.apply(helpers.gain)
    """
    write("code/lab.py", textwrap.dedent(code) + ONE_VALUE.format("in_a_worker()"))
    config = custom_study("code/lab.py:measure") | {"select": {"participants": ["01"]}}
    assert set(values(mine(config))) == {7} and not list(Path().rglob("*.pyc"))


def test_a_module_that_parsing_cannot_see_is_pointed_out(write):
    write("hidden.py", "GAIN = 2")
    write("lab.py", ONE_VALUE.format("__import__('hidden').GAIN"))
    for files, notes in [([], 1), (["hidden.py"], 0)]:
        run_study(custom_study(files=files), "results")
        found = json.loads(Path("results/sub-01/eeg/sub-01_desc-mine_findings.json").read_text())
        assert ["loads hidden.py without an import" in note for note in found["notes"]] == [True] * notes


def test_a_test_of_a_measure_that_it_does_not_give_lists_those_that_it_does(write):
    write("lab.py", ONE_VALUE.format(1))
    config = custom_study() | {"statistics": {"own": {"analysis": "mine", "where": {"measure": "sise"}, **HANDS}}}
    with pytest.raises(PremotorError, match=r'"sise".*size'):
        run_study(config, "results")


@pytest.mark.slow
def test_on_real_eeg_it_equals_the_built_in_measure(write, physionet):
    write("lab.py", MEAN.replace("-0.251", "-0.2501"))
    config = custom_study(more=CNV, options={"sites": ["Cz", "C3"]})
    config |= {"bids_root": str(physionet), "select": {"participants": ["001", "002"]}, "cleaning": {"ica": None}}
    own, built_in = mine(config), mine(config, "cnv")
    assert len(own) == 8 and own["n_trials"].equals(built_in["n_trials"])
    assert values(own) == pytest.approx(values(built_in), rel=1e-8)
