import numpy as np
import pytest
from support.bids import SFREQ, noise, write_recording
from support.proposing import HANDS, SITES, answered_cues, proposal, record, write_people
from support.running import read_tsv, run_study, values

from premotor.epochs.choosing.selection import Selection
from premotor.epochs.definitions.settings import EpochSettings


def epochs_of(root, events):
    record(root, "sub-1_task-grip", events)
    return proposal(root)[0]["epochs"]["grip"]


def test_a_cue_gets_its_answer_and_a_window_that_holds_every_reaction_time(tmp_path):
    events = answered_cues()
    epochs = epochs_of(tmp_path, events)
    assert list(epochs["conditions"]) == ["left", "right", "correct", "wrong"]
    assert (epochs["lock"], epochs["baseline"]["from"]) == ("followed_by", "event")
    soonest, latest = map(float, epochs["conditions"]["wrong"]["followed_by"]["within"])
    delays = np.diff([event["onset"] for event in events])[::2]
    assert delays.min() - 0.2 < soonest <= delays.min() and delays.max() <= latest < delays.max() + 0.3


def test_an_answer_that_is_only_a_code_is_known_by_its_timing(tmp_path):
    events = [{"onset": one["onset"], "trial_type": one["trial_type"]} for one in answered_cues(80, 0, "11", "12", 3)]
    (condition,) = epochs_of(tmp_path, events)["conditions"].values()
    assert (condition["trial_type"], condition["followed_by"]["trial_type"]) == ("11", "12")


@pytest.mark.parametrize(
    ("first", "second", "delays"),
    [
        ("T0", "T1", (4.1, 4.2)),
        ("relax", "move", (4, 4)),
        ("1", "2", (0.5, 0.5)),
        ("1", "2", (0.5, 1.5)),
        ("press", "beep", (0.2, 0.3)),
    ],
)
def test_events_that_merely_alternate_get_no_answer(tmp_path, first, second, delays):
    events = []
    for number, delay in enumerate(np.random.default_rng(0).uniform(*delays, 80)):
        events += [{"onset": 3 + 5 * number + late, "trial_type": one} for late, one in [(0, first), (delay, second)]]
    assert "followed_by" not in str(epochs_of(tmp_path, events))


def test_withheld_answers_and_crowded_trials_keep_the_cue_as_time_zero(tmp_path):
    no_go = [{"onset": 7 + 12 * number, "trial_type": "nogo"} for number in range(6)]
    epochs = epochs_of(tmp_path, answered_cues(cue="go") + no_go)
    assert "lock" not in epochs and "not_followed_by" in epochs["conditions"]["nogo"]
    epochs = epochs_of(tmp_path, answered_cues(spacing=1.3))
    assert "lock" not in epochs and "followed_by" in epochs["conditions"]["left"]


def test_a_trial_begins_at_its_warning(tmp_path):
    events = answered_cues(cue="go")
    warnings = [event | {"onset": event["onset"] - 1.5, "trial_type": "warning"} for event in events[::2]]
    left = epochs_of(tmp_path, events + warnings)["conditions"]["left"]
    assert left["trial_type"] == "warning" and float(left["followed_by"]["within"][0]) >= 1.5


@pytest.mark.slow
@pytest.mark.parametrize(("column", "cells"), [("lesion", ["left", "right"]), ("paretic_hand", ["R", "L"])])
def test_the_paretic_hands_wave_is_found_over_the_lesion_whichever_side_that_is(tmp_path, column, cells):
    events, root = answered_cues(), tmp_path / "bids"
    for number, (hand, site) in enumerate([("right", "C3"), ("left", "C4")], 1):
        microvolts = noise(number, 150, SITES, sd=1)
        for cue, answer in zip(events[::2], events[1::2], strict=True):
            at = round(answer["onset"] * SFREQ)
            microvolts[SITES.index(site), at : at + 50] -= 20 * (cue["hand"] == hand)
        record(root, f"sub-{number}_task-grip", events, microvolts)
    write_people(root, hand=["R", "L"], **{column: cells})
    given, _ = proposal(root)
    assert given["flip"] == {column: cells[1]}
    del given["analyses"]["erd"]
    table = read_tsv(run_study(given, tmp_path / "results") / "tables" / "potential.tsv")
    assert set(table[table["condition"] == "paretic"]["n_trials"]) == {9}
    for condition, site, planted in [("paretic", "C3", -20), ("paretic", "C4", 0), ("other", "C3", 0)]:
        assert values(table, condition=condition, site=site, window="after") == pytest.approx([planted] * 2, abs=2.5)


def test_only_the_start_of_a_trial_with_several_events_is_a_condition(tmp_path):
    phases = {"look": 0, "move_start": 1, "move_peak": 1.8, "move_end": 5, "feedback": 5.5}
    events = [{"onset": 3 + 8 * n + late, "trial_type": label} for n in range(6) for label, late in phases.items()]
    assert list(epochs_of(tmp_path, events)["conditions"]) == ["move_start"]


def test_closed_and_open_eyes_are_states_that_last_until_the_next_event(tmp_path):
    labels = ["eyes closed", "eyes open"] * 3 + ["hyperventilation"]
    record(
        tmp_path / "bids", "sub-1_task-rest", [{"onset": 1 + 9 * n, "trial_type": one} for n, one in enumerate(labels)]
    )
    table = read_tsv(run_study(proposal(tmp_path / "bids")[0], tmp_path / "results") / "tables" / "spectrum.tsv")
    assert set(zip(table["condition"], table["n_trials"], strict=True)) == {("eyes_closed", 12), ("eyes_open", 12)}


def test_a_cap_without_known_sides_is_not_mirrored(tmp_path):
    names = ["EEG001", "EEG002", "EEG003"]
    write_recording(tmp_path, "sub-1_task-grip", noise(0, 40, names), HANDS, names)
    write_people(tmp_path, lesion=["right"])
    given, said = proposal(tmp_path)
    assert "flip" not in given and "Nothing is mirrored" in said


def trials_of(*trials, spacing=5):
    """Each trial maps the seconds after its start to a label, or to the cells of a row."""
    return [
        {"onset": 4 + spacing * number + late} | (cells if isinstance(cells, dict) else {"trial_type": cells})
        for number, trial in enumerate(trials)
        for late, cells in trial.items()
    ]


def selected(root, events):
    """The proposed epochs, and the numbers of the trials that each of their conditions takes."""
    epochs = epochs_of(root, events)
    rows = [{name: str(cell) for name, cell in event.items()} for event in events]
    choices = EpochSettings.model_validate(epochs).choices
    selection = Selection(choices, False, rows, {"lesion": "left"}, [(0, 1000)])
    return epochs, {
        name: sorted(int(float(one.event["onset"]) - 4) // 5 for one in selection.picked(name)) for name in choices
    }


@pytest.mark.parametrize("alarms", [[0.05, 1.1, 4.5], [0.4] * 5])
def test_a_nogo_is_withheld_only_if_nothing_is_pressed_until_the_next_trial(tmp_path, alarms):
    trials = [{0: "nogo"}] * 3 + [{0: "nogo", late: "press"} for late in alarms] + [{0: "go", 0.4: "press"}] * 9
    assert selected(tmp_path, trials_of(*trials))[1]["nogo"] == [0, 1, 2]


@pytest.mark.parametrize(
    ("cue", "answer"),
    [
        (lambda side: f"cue_{side}", lambda side: f"press_{side}"),
        (lambda side: {"trial_type": "stim", "side": side}, lambda side: {"trial_type": "press", "hand": side}),
        (lambda side: side, lambda side: {"trial_type": "response", "response_hand": side[0].upper()}),
    ],
)
def test_the_hand_that_moved_first_is_the_paretic_one_or_the_other(tmp_path, cue, answer):
    sides = [("left", "left"), ("right", "right"), ("left", "right"), ("right", "left")] * 2
    write_people(tmp_path, lesion=["left"])
    trials = [{0: cue(asked), 0.4: answer(moved)} for asked, moved in sides]
    trials[2][0.42] = answer("left")
    assert selected(tmp_path, trials_of(*trials))[1] == {"paretic": [1, 2, 5, 6], "other": [0, 3, 4, 7]}


@pytest.mark.parametrize(("column", "errors"), [("trial_type", 3), ("trial_type", 1), ("event_type", 3)])
def test_a_corrected_error_is_wrong_however_rare_errors_are(tmp_path, column, errors):
    cue, right, wrong = ({column: label} for label in ("cue", "response;correct", "response;wrong"))
    trials = [{0: cue, 0.4: wrong, 0.5: right}] * errors + [{0: cue, 0.5: right}] * 6
    _, found = selected(tmp_path, trials_of(*trials))
    assert found == {"wrong": list(range(errors)), "correct": list(range(errors, errors + 6))}


@pytest.mark.parametrize(
    "kinds",
    [
        [{1.5: "go", 1.9: "press"}, {1.2: "nogo"}],
        [{1.5: "left", 1.9: "press"}, {1.2: "right", 1.6: "press"}],
        [{1.5: "left"}, {1.2: "right"}],
    ],
)
def test_the_baseline_and_the_reference_lie_before_a_warning_that_all_conditions_share(tmp_path, kinds):
    record(tmp_path, "sub-1_task-grip", trials_of(*({0: "warning"} | kind for kind in kinds * 4), spacing=6))
    given, said = proposal(tmp_path)
    assert len(given["epochs"]["grip"]["conditions"]) == 2 and "Not used" not in said
    for span in given["epochs"]["grip"]["baseline"], given["analyses"]["erd"]["reference"]:
        first, last = map(float, span["window"] if isinstance(span, dict) else span)
        assert -3.5 < first < last <= -1.5
