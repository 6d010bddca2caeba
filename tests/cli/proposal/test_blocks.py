import pytest
from support.proposing import proposal, record, write_people
from support.running import read_tsv, run_study


def blocks(kinds, label):
    """Each lasts 12 s, within markers of the whole run."""
    events = [{"onset": 1, "trial_type": "run_start"}, {"onset": 3 + 15 * len(kinds), "trial_type": "run_end"}]
    for number, kind in enumerate(kinds):
        for late, edge in [(0, "start"), (12, "end")]:
            events.append({"onset": 2 + 15 * number + late, "trial_type": f"{label or kind}_{edge}", "what": kind})
    return events


@pytest.mark.parametrize(("label", "repeats"), [(None, 3), ("block", 3), (None, 1)])
def test_each_kind_of_block_is_a_condition_that_is_filled_with_epochs(tmp_path, label, repeats):
    record(tmp_path / "bids", "sub-1_task-tap", blocks(["tap", "rest"] * repeats + ["tap"], label))
    given, _ = proposal(tmp_path / "bids")
    table = read_tsv(run_study(given, tmp_path / "results") / "tables" / "spectrum.tsv")
    assert dict(zip(table["condition"], table["n_trials"], strict=True)) == {
        "rest": 6 * repeats,
        "tap": 6 * repeats + 6,
    }


def test_blocks_of_either_hand_are_paretic_or_other(tmp_path):
    for number in (1, 2):
        record(tmp_path / "bids", f"sub-{number}_task-tap", blocks(["left", "rest", "right", "left"], None))
    write_people(tmp_path / "bids", lesion=["left", "right"])
    table = read_tsv(run_study(proposal(tmp_path / "bids")[0], tmp_path / "results") / "tables" / "spectrum.tsv")
    paretic = table[table["condition"] == "paretic"]
    assert dict(zip(paretic["participant_id"], paretic["n_trials"], strict=True)) == {"sub-1": 6, "sub-2": 12}


def test_a_block_without_its_end_stops_at_the_next_block(tmp_path):
    events = blocks(["tap", "rest"] * 3, None)
    record(tmp_path, "sub-1_task-tap", events[:3] + events[4:])
    conditions = proposal(tmp_path)[0]["epochs"]["tap"]["conditions"]
    assert conditions["tap"]["during"]["end"] == {"trial_type": ["tap_end", "rest_start"]}


def test_trials_within_blocks_stay_the_conditions_and_are_said_to_be_pooled(tmp_path):
    cues = [{"onset": 4 + 5 * number, "trial_type": "grip"} for number in range(18)]
    record(tmp_path, "sub-1_task-tap", blocks(["move", "imagine"] * 3, "block") + cues)
    given, said = proposal(tmp_path)
    assert "grip" in given["epochs"]["tap"]["conditions"] and "The blocks move, imagine are pooled" in said
