"""What is wrong in a lab's code is named with its place, and nothing but a job runs that code."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from support.lab_code import ONE_VALUE, custom_study
from support.running import read_tsv, run_study, snakemake

from premotor.alternatives.expand import alternative_studies
from premotor.analyses.custom.returned import MalformedTable, measured_rows
from premotor.cli import main
from premotor.config.study import check_study
from premotor.config.yaml_file import merged, parse_yaml
from premotor.core.errors import PremotorError

ROW = {"measure": "size", "value": 1.0, "unit": "µV"}
MARKING = "open('ran', 'w').close()\n"


def refusal(config):
    with pytest.raises(PremotorError) as raised:
        run_study(config, "results")
    return str(raised.value)


def as_written(text):
    return check_study(merged(custom_study(), parse_yaml(text, Path("study.yaml"))))


@pytest.mark.parametrize(
    ("code", "said"),
    [
        (ONE_VALUE.format("1 / 0"), "lab.py, line 3, while measuring sub-01, condition left: ZeroDivisionError"),
        (ONE_VALUE.format("epochs.get_data('C9')"), "lab.py, line 3, while measuring sub-01, condition left: Value"),
        (ONE_VALUE.format("open('absent')"), "lab.py, line 3, while measuring sub-01, condition left: FileNotFound"),
        ("import sys\n" + ONE_VALUE.format("sys.exit(0)"), "line 4, while measuring sub-01, condition left: it called"),
        ("import helpers\n" + ONE_VALUE.format("helpers.fail()"), "code/helpers.py, line 2, while measuring sub-01"),
        ("\nimport broken\n" + ONE_VALUE.format(1), "code/broken.py, line 2, while loading it for sub-01: SyntaxError"),
        (ONE_VALUE.format("1 +* 2"), "lab.py, line 3, while loading it for sub-01: SyntaxError"),
        ("import not_there\n" + ONE_VALUE.format(1), "lab.py, line 1, while loading it for sub-01: ModuleNotFound"),
        ("measure = 3", 'lab.py has no function "measure"'),
        ("measure = lambda: 3", "lab.py, line 1, while measuring sub-01, condition left: TypeError"),
        (
            "def measure(epochs):\n    if len(epochs):\n        return 3\n    return 4",
            "lab.py, line 3, while measuring sub-01, condition left: measure returned a value of the type int",
        ),
        (
            ONE_VALUE.format(1).replace('"µV"', "epochs.metadata['condition'].iloc[0]"),
            'line 3, while measuring sub-01, condition right: measure returned "size" in two units, "left" (sub-01, ',
        ),
        (
            ONE_VALUE.format(1).replace('"µV"', "epochs.metadata['recording'].iloc[0][:6]"),
            'lab.py, line 3: the function returned "size" in two units, "sub-01" (sub-01, condition left) and "sub-02"',
        ),
    ],
)
def test_a_fault_names_the_file_the_line_and_the_session(write, code, said):
    write("code/helpers.py", "def fail():\n    raise KeyError('C3')")
    write("code/broken.py", "a = 1\nb = (")
    write("code/lab.py", code)
    assert said in refusal(custom_study("code/lab.py:measure"))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (None, "None, not a pandas DataFrame"),
        (pd.Series(ROW), "of the type Series"),
        (pd.DataFrame([ROW]).drop(columns="unit"), "without the column unit"),
        (pd.DataFrame([ROW | {"Site": "C3"}]), 'the column "Site". Did you mean "site"?'),
        (pd.DataFrame([ROW | {"condition": "a"}]), "premotor adds that one"),
        (pd.DataFrame([[1, 2]]), 'the column "0"'),
        (pd.DataFrame([[*ROW.values(), 2]], columns=[*ROW, "value"]), "two columns named value"),
        (pd.DataFrame([ROW | {"value": "1.5"}]), 'the text "1.5" as the value of "size"'),
        (pd.DataFrame([ROW | {"value": 1j, "site": "C3"}]), r"complex number .* \(site C3\)"),
        (pd.DataFrame([ROW | {"value": np.ones(3)}]), "a whole ndarray"),
        (pd.DataFrame([ROW | {"value": pd.Timedelta(1, "s")}]), "Timedelta"),
        (pd.DataFrame([ROW, ROW]), 'several rows for "size"'),
        (pd.DataFrame([ROW | {"band": "1"}, ROW | {"band": "1.0 "}]), "several rows"),
        (pd.DataFrame([ROW | {"measure": " "}]), "an empty measure"),
        (pd.DataFrame([ROW | {"measure": None}]), "no measure"),
        (pd.DataFrame([ROW | {"site": ""}]), "an empty site"),
        (pd.DataFrame([ROW | {"band": (8, 13)}]), r"\(8, 13\) as a band"),
        (pd.DataFrame([ROW | {"window": "a\tb"}]), "with a tab"),
    ],
)
def test_a_malformed_table_is_refused(table, said):
    with pytest.raises(MalformedTable, match=said):
        measured_rows(table)


def test_what_numpy_and_groupby_leave_is_taken():
    cells = [np.array(2.5), np.float32(0.5), np.int64(3), np.True_, pd.NA, np.ma.masked]
    table = pd.DataFrame({"measure": "size", "unit": None, "window": range(6), "site": np.str_("01")})
    rows = measured_rows(table.assign(value=pd.Series(cells, dtype=object)).set_index(["site", "window"]))
    assert [row.value for row in rows] == pytest.approx([2.5, 0.5, 3, 1, np.nan, np.nan], nan_ok=True)
    assert rows[1].place == {"site": "01", "band": "n/a", "window": "1"} and rows[1].unit == "n/a"


@pytest.mark.parametrize(
    ("signature", "keys", "said"),
    [
        ("measure(epochs)", {"function": "lab:measure"}, "as in  lab.py:measure"),
        ("measure(epochs)", {"function": "lap.py:measure"}, 'mine.function: there is no file "lap.py"'),
        ("measure(epochs)", {"files": "norms.tsv"}, 'mine.files: there is no file "norms.tsv"'),
        ("measure(epochs)", {"files": "bids"}, "is a folder"),
        ("measures(epochs)", {}, 'in lab.py, there is no function "measure". Did you mean "measures"?'),
        ("measure()", {}, "must take the epochs"),
        ("measure(epochs, order=1)", {"options": {"ordre": 2}}, 'line 2) takes no such option. Did you mean "order"?'),
        ("measure(epochs, a, b=1, *, c, d=1)", {}, "needs a, c."),
        ("measure(epochs, **more)", {"options": {"epochs": 2}}, "gets the epochs under this name"),
        ("measure(epochs, a)", {"options": {"a": float("inf")}}, "not a finite number"),
    ],
)
def test_what_parsing_shows_is_refused_before_any_job(write, signature, keys, said):
    write("lab.py", f"{MARKING}def {signature}: pass")
    assert said in refusal(custom_study(**keys))
    assert not Path("ran").exists() and not Path("results").exists()


@pytest.mark.parametrize(
    "code",
    [
        "from helpers import measure",
        "from helpers import *",
        "if True:\n    def measure(epochs, /, **options): pass",
        "import functools\n@functools.cache\ndef measure(): pass",
        "def measure(*given, epochs): pass",
    ],
)
def test_what_parsing_cannot_judge_is_let_through(write, code):
    write("lab.py", code)
    assert check_study(custom_study(options={"epochs": 1})).warnings == []


def test_a_module_that_a_library_hides_is_refused(write):
    write("statistics.py", "")
    write("lab.py", "import statistics\n" + ONE_VALUE.format(1))
    assert "gives the library of that name, not statistics.py" in refusal(custom_study())


def test_options_keep_the_types_that_they_were_written_in(write):
    write("lab.py", "import json\n" + ONE_VALUE.format("open('got', 'w').write(json.dumps(options))"))
    study = as_written(
        """
        analyses:
          mine:
            options: {order: 3, text: "3", label: 01, on: on, lambda: 1e-3, class: True, self: null, kind: [1.0, -.5],
                      function: {null: 2, deep: [false, 'false', no]}, options: /s}
        alternatives: {grid: {analyses.mine.options.order: [4, "5"]}}
        """
    )
    written = {"order": 3, "text": "3", "label": "01", "on": "on", "lambda": 0.001, "class": True, "self": None}
    written |= {"kind": [1.0, -0.5], "function": {"null": 2, "deep": [False, "false", "no"]}, "options": "/s"}
    run_study(study.given | {"alternatives": None}, "results")
    assert Path("got").read_text() == json.dumps(written, sort_keys=True)
    assert [one.study.config.analyses["mine"].options["order"] for one in alternative_studies(study)] == [4, "5"]
    assert ["no is passed as text, which Python takes for true" in warning for warning in study.warnings] == [True]


def test_check_and_verify_never_run_the_code_and_check_says_that_a_run_would(write, capsys):
    write("lab.py", MARKING + "import helpers\n" + ONE_VALUE.format(1))
    write("helpers.py", MARKING)
    write("second.py", MARKING + "def measure(:")
    run_study(custom_study(), "results")
    Path("ran").unlink()
    other = {"alternatives": {"other": {"analyses": {"mine": {"function": "second.py:measure"}}}}}
    write("study.yaml", yaml.safe_dump(custom_study() | other))
    assert not main(["check", "study.yaml"])
    said = capsys.readouterr()
    assert "This config runs Python code: lab.py, second.py." in said.out
    assert "second.py, line 2, is not valid Python" in said.err
    assert not main(["verify", "results", "results"])
    assert not Path("ran").exists()


def test_under_snakemake_a_dry_run_runs_nothing_and_a_failure_stops_no_other_job(write, tmp_path):
    value = "print('a word of ours') or 1 / (epochs.metadata['recording'].iloc[0] != 'sub-02_task-step')"
    write("our code/lab.py", MARKING + ONE_VALUE.format(value))
    cnv = {"cnv": {"kind": "potential", "epochs": "move", "sites": "Cz", "means": {"late": [-0.25, 0]}}}
    assert snakemake(tmp_path, "--dry-run", config=custom_study("our code/lab.py:measure", cnv)).returncode == 0
    assert not Path("ran").exists()

    run = snakemake(tmp_path)
    assert run.returncode and "our code/lab.py, line 4, while measuring sub-02, condition left: Zero" in run.stdout
    assert "fault in premotor" not in run.stdout and "a word of ours" not in run.stdout
    (log,) = Path("results/logs/sub-02").glob("*mine*")
    assert "a word of ours\n" in log.read_text() and "Traceback" in log.read_text()
    assert len(list(Path("results").glob("sub-*/eeg/*mine_findings.json"))) == 2
    assert len(read_tsv("results/tables/cnv.tsv")) == 6 and not list(Path().rglob("__pycache__"))
