import json
import shutil

import pytest
from support.running import run_study
from support.small_study import CONFIG, changed, copy_of, finished_study

from premotor import PremotorError
from premotor.cli import main
from premotor.cli.verify.command import verify
from premotor.io.tables import read_table, write_table


@pytest.fixture
def published(once):
    return finished_study(once) / "results"


@pytest.fixture
def rerun(published, tmp_path, monkeypatch):
    monkeypatch.chdir(copy_of(published.parent, tmp_path))
    return tmp_path / "study/results"


def edit_table(path, column, change):
    table = read_table(path)
    table.rows[0][column] = change(float(table.rows[0][column]))
    write_table(path, table.rows)


def test_a_rerun_from_scratch_agrees(published, rerun, capsys):
    shutil.rmtree(rerun)
    run_study(CONFIG | {"decisions": "decisions.yaml"}, rerun, drawing=True)
    assert main(["verify", str(published), str(rerun)]) == 0
    said = capsys.readouterr().out
    assert "All numbers agree" in said
    assert "different" not in said


def test_tolerances_decide_what_differs(published, rerun, capsys):
    edit_table(rerun / "tables/cnv.tsv", "value", lambda value: value * (1 + 1e-4))
    assert verify(published, rerun, relative=1e-3)
    assert main(["verify", str(published), str(rerun)]) != 0
    said = capsys.readouterr().out
    assert "sub-01, left, Cz, late, mean_amplitude: value was" in said
    assert "No conclusion changed" in said
    assert "may have been edited" in said


def test_a_changed_conclusion_is_named(published, rerun, capsys):
    edit_table(rerun / "statistics/hands.tsv", "p_adjusted", lambda p: 0.5 if p < 0.05 else 0.001)
    assert not verify(published, rerun)
    assert "statistics/hands.tsv: condition" in capsys.readouterr().out.partition("Conclusions that changed")[2]


def test_other_data_are_the_first_cause_though_a_later_setting_changed_too(published, rerun, capsys):
    events = rerun.parent / "bids/sub-02/eeg/sub-02_task-step_events.tsv"
    events.write_text(events.read_text().replace("left", "right", 1))
    run_study(changed("statistics.hands.where.site", "C3"), rerun, drawing=True)
    assert not verify(published, rerun)
    said = capsys.readouterr().out
    assert "First cause: data. sub-02_epochs_move: sub-02/eeg/sub-02_task-step_events.tsv is not the same" in said
    assert "Also different: settings. test_hands: statistics.hands.where.site" in said


def test_a_setting_is_the_first_cause(published, rerun, capsys):
    run_study(changed("cleaning.lowpass", 30), rerun, drawing=True)
    assert not verify(published, rerun)
    assert (
        "First cause: settings. sub-01_apply_cleaning: cleaning.lowpass was 40.0, and is 30.0"
        in capsys.readouterr().out
    )


@pytest.mark.parametrize(
    ("kind", "part", "key"),
    [("code", "recipe", "code"), ("libraries", "ran_with", "mne"), ("libraries", "ran_with", "python")],
)
def test_code_or_libraries_are_the_first_cause(published, rerun, capsys, kind, part, key):
    path = rerun / "provenance/sub-03/sub-03_cnv_measure.json"
    record = json.loads(path.read_text())
    record[part][key] = "0"
    path.write_text(json.dumps(record))
    edit_table(rerun / "tables/cnv.tsv", "value", lambda value: value + 1)
    assert not verify(published, rerun)
    assert f"First cause: {kind}. sub-03_cnv_measure" in capsys.readouterr().out


def test_a_missing_row_or_table_differs(published, rerun, capsys):
    write_table(rerun / "tables/cnv.tsv", read_table(rerun / "tables/cnv.tsv").rows[1:])
    (rerun / "tables/quality.tsv").unlink()
    assert not verify(published, rerun)
    said = capsys.readouterr().out
    assert said.count("only in the published table") == 1
    assert f"it is only in {published}" in said


@pytest.mark.parametrize("name", ["tables/onsets/emg.tsv", "alternatives/comparison.tsv"])
def test_the_tables_of_onsets_and_alternatives_count_too(tmp_path, name):
    for value, folder in enumerate(["published", "rerun"]):
        for table, row in {"tables/quality.tsv": {"value": 1}, name: {"value": value}}.items():
            (tmp_path / folder / table).parent.mkdir(parents=True, exist_ok=True)
            write_table(tmp_path / folder / table, [row])
    assert not verify(tmp_path / "published", tmp_path / "rerun")


def test_a_conclusion_rests_on_its_tests_own_alpha(tmp_path, capsys):
    for folder, p in {"published": 0.009, "rerun": 0.02}.items():
        (tmp_path / folder / "statistics").mkdir(parents=True)
        write_table(tmp_path / folder / "statistics/hands_contrasts.tsv", [{"term": "group", "p": p}])
        (tmp_path / folder / "config.json").write_text('{"statistics": {"hands": {"alpha": 0.01}}}')
    for alpha, said in {None: "Conclusions that changed", 0.05: "No conclusion changed"}.items():
        verify(tmp_path / "published", tmp_path / "rerun", alpha=alpha)
        assert said in capsys.readouterr().out


def test_a_table_that_the_config_no_longer_makes_does_not_pass_for_a_rerun(published, rerun, capsys):
    run_study(CONFIG | {"statistics": {}}, rerun, drawing=True)
    assert not verify(published, rerun)
    assert f"statistics/hands.tsv differs:\n  in {rerun} it is left from an earlier config" in capsys.readouterr().out


def test_a_lost_test_and_a_change_under_an_alternative_are_changed_conclusions(tmp_path, capsys):
    for folder, p in {"published": 0.01, "rerun": 0.2}.items():
        (tmp_path / folder / "alternatives").mkdir(parents=True)
        rows = [{"name": "hands", "alternative": "no_ica", "p": p}]
        write_table(tmp_path / folder / "alternatives/comparison.tsv", rows)
    (tmp_path / "published/statistics").mkdir()
    write_table(tmp_path / "published/statistics/lost.tsv", [{"term": "group", "p": 0.01}])
    verify(tmp_path / "published", tmp_path / "rerun")
    said = capsys.readouterr().out.partition("Conclusions that changed")[2]
    assert "hands, no_ica: was significant" in said
    assert "lost.tsv: group: was significant" in said


def test_a_folder_without_results_is_refused(published, tmp_path):
    with pytest.raises(PremotorError, match="has no tables"):
        verify(published, tmp_path)


def test_an_edit_to_a_labs_own_function_is_a_change_of_code(rerun, tmp_path, capsys):
    code = 'import pandas\ndef measure(epochs):\n    return pandas.DataFrame([dict(measure="m", value={}, unit="s")])'
    config = changed("analyses.own", {"kind": "custom", "epochs": "move", "function": "lab.py:measure"})
    for value, results in enumerate([rerun, tmp_path / "again"]):
        if value:
            shutil.copytree(rerun, results)
        (rerun.parent / "lab.py").write_text(code.format(value))
        run_study(config, results, drawing=True)
    assert not verify(rerun, results)
    assert "First cause: code. sub-01_own_measure: lab.py is not the same" in capsys.readouterr().out
