"""One query of the metadata means one thing in every session, in a lab's function and in `results.epochs`."""

import shutil
from pathlib import Path

import pytest
from support.bids import alternating_events, noise, write_recording
from support.lab_code import ONE_VALUE, custom_study
from support.running import finished_jobs, read_tsv, run_study, values

from premotor import PremotorError, open_results

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def record(number, first, second):
    events = [event | {"block": first if index < 6 else second} for index, event in enumerate(alternating_events())]
    write_recording("bids", f"sub-0{number}_task-step", noise(number), events)


@pytest.fixture
def lab(write):
    shutil.rmtree("bids")
    return lambda value: write("lab.py", ONE_VALUE.format(value))


@pytest.mark.parametrize("odd", ["01", "practice"])
def test_numbers_here_and_text_there(lab, odd):
    record(1, "1", "2"), record(2, odd, "2")
    said = rf'"block" of the trials holds numbers in sub-01, but text in sub-02 \("{odd}"\)'
    lab('len(epochs["block != 2"])')
    with pytest.raises(PremotorError, match=said + r".*text_columns: \[block\]"):
        run_study(custom_study(), "results")
    assert not Path("results/tables/mine.tsv").exists()

    lab("""len(epochs["block != '2'"])""")
    run_study(custom_study(text_columns="block"), "results")
    assert values(read_tsv("results/tables/mine.tsv")).tolist() == [3] * 4
    for participant in ("01", "02"):
        with pytest.warns(UserWarning, match=said):
            assert len(open_results().epochs("move", participant)["block != '2'"]) == 6


def test_a_column_that_the_code_does_not_name_gets_a_note(lab):
    record(1, "1", "2"), record(2, "01", "2")
    lab("len(epochs)")
    run_study(custom_study(), "results")
    assert "holds numbers in sub-01" in Path("results/group/desc-mine_findings.json").read_text()


@pytest.mark.parametrize(("cells", "kind"), [(("a", "b"), "O"), (("true", "false"), "b")])
def test_only_n_a_beside_text_or_truth_values(lab, cells, kind):
    record(1, *cells), record(2, "n/a", "n/a")
    lab('epochs.metadata["block"].isna().sum()')
    with pytest.raises(PremotorError, match="only n/a in sub-02"):
        run_study(custom_study(), "results")
    full, empty = (open_results().epochs("move", one).metadata["block"].dtype for one in ("01", "02"))
    assert full == empty and empty.kind == kind


def test_a_new_participant_with_only_n_a_among_numbers_reruns_no_one(lab):
    record(1, "1", "2")
    lab('(epochs.metadata["block"] == 2).sum()')
    before = finished_jobs(run_study(custom_study(), "results"))
    record(2, "n/a", "n/a")
    after = finished_jobs(run_study(custom_study(), "results"))
    assert after["sub-01_mine_measure"] == before["sub-01_mine_measure"]
    assert values(open_results().table("mine")).tolist() == [3, 3, 0, 0]
    assert open_results().epochs("move", "02").metadata["block"].isna().all()
