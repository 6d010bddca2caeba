import numpy as np
import pytest
from support.bids import alternating_events, noise, write_recording
from support.cutting import Cut

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.io.tables import write_table

LEFT = {"conditions": {"left": {"trial_type": "left"}}, "window": [-1, 1]}


def event(onset, label="left", **columns):
    return {"onset": onset, "duration": 0, "trial_type": label, **columns}


def record(folder, events, name="sub-01_task-step", **options):
    write_recording(folder / "bids", name, noise(1, seconds=40), events, **options)


def test_any_columns_select_and_a_trial_may_be_in_two_conditions(tmp_path):
    rows = [(5, "left", "1"), (10, "left", "2"), (15, "right", "1.0"), (20, "rest", "01"), (25, "right", "2")]
    record(tmp_path, [event(onset, label, value=value) for onset, label, value in rows])
    conditions = {"one": {"value": 1}, "moved": {"trial_type": ["left", "right"]}}
    conditions["both"] = {"trial_type": "left", "value": 2}
    cut = Cut(tmp_path, {"conditions": conditions, "window": [-1, 1], "min_trials": 1})
    assert [cut.onsets(name) for name in conditions] == [[5, 15], [5, 10, 15, 25], [10]]
    assert cut.table.groupby("onset")["trial"].unique().map(list).tolist() == [[1], [2], [3], [4]]
    np.testing.assert_array_equal(cut.data()["one"], cut.data()["moved"][[0, 2]])


def test_tasks_runs_and_scans_select(tmp_path):
    names = ["sub-01_task-a_run-01", "sub-01_task-a_run-02", "sub-01_task-b_run-01", "sub-01_task-c_run-01"]
    for number, name in enumerate(names):
        record(tmp_path, [event(5 + number), event(30, "boundary")], name)
    scans = [{"filename": f"eeg/{name}_eeg.vhdr", "dose": dose} for name, dose in zip(names, "xyyy", strict=True)]
    write_table(tmp_path / "bids/sub-01/sub-01_scans.tsv", scans)
    conditions = {"second": {"task": "a", "run": 2}, "dosed": {"dose": "y", "trial_type": "left"}}
    cut = Cut(tmp_path, {"task": ["a", "b"], "conditions": conditions, "window": [0, 1], "min_trials": 1})
    assert cut.onsets("second") == [6]
    assert cut.onsets("dosed") == [6, 7]


def test_untidy_events_are_ordered_collapsed_and_counted(tmp_path):
    onsets = [20, "n/a", 10, 10, 41, 0.5, 39.5, "NaN", -2]
    record(tmp_path, [event(10, "other"), *map(event, onsets)])
    cut = Cut(tmp_path, LEFT)
    outside, past, none = (
        "the event is outside the recording",
        "the epoch reaches past the recording",
        "the event has no onset",
    )
    assert cut.reasons == [outside, past, "", "", past, outside, none, none]
    assert cut.onsets("left") == [10, 20]
    assert cut.quality.query("measure == 'trials_kept'")[["value", "n_trials"]].to_numpy().tolist() == [[2, 8]]


def test_the_first_trials_of_each_run_are_skipped(tmp_path):
    for run in (1, 2):
        record(tmp_path, alternating_events(6), f"sub-01_task-step_run-{run}")
    cut = Cut(tmp_path, {"conditions": {"any": {"trial_type": ["left", "right"]}}, "window": [0, 1], "skip_first": 4})
    assert cut.table.query("kept")["trial"].tolist() == [5, 6, 11, 12]


def test_absent_and_thin_conditions_are_exclusions(tmp_path):
    record(tmp_path, [event(5), event(10), event(15, "right")])
    record(tmp_path, [event(5, "up")], "sub-02_task-step")
    conditions = {name: {"trial_type": name} for name in ("left", "right", "up")}
    cut = Cut(tmp_path, {"conditions": conditions, "window": [0, 1]})
    assert list(cut.data()) == ["left"]
    own = cut.exclusions.query("participant_id == 'sub-01'").set_index("condition")["reason"]
    assert own.to_dict() == {
        "right": "1 of 1 trials are left, fewer than min_trials (2)",
        "up": "no event matches this condition",
    }


def test_fixed_lengths_tile_each_stretch(tmp_path):
    record(tmp_path, [event(11, "boundary"), event(20, "BAD_move") | {"duration": 13}])
    cut = Cut(tmp_path, {"every": 4})
    assert cut.onsets("move") == [0, 4, 11, 15, 33]
    np.testing.assert_allclose(cut.data()["move"][2], noise(1, seconds=40)[:, 1100:1500], atol=1e-4)


def test_fixed_lengths_stay_inside_their_events(tmp_path):
    durations = {3: 5, 10: "n/a", 20: 1, 30: 4}
    record(tmp_path, [event(onset) | {"duration": duration} for onset, duration in durations.items()])
    cut = Cut(tmp_path, {"conditions": LEFT["conditions"], "every": 2})
    assert cut.onsets("left") == [3, 5, 30, 32]
    assert cut.reasons[2:4] == ["the event has no duration", "it holds no unbroken stretch as long as an epoch"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"conditions": {"a": {"trial_type": "Left"}}}, r'left \(3\), right \(3\)\. Did you mean "left"'),
        ({"conditions": {"a": {"trial_type": ["left", "rigt"]}}}, '"rigt" matches no event'),
        ({"conditions": {"a": {"trialtype": "left"}}}, 'Did you mean "trial_type"'),
        ({"conditions": {"a": {"task": "step", "trial_type": "up"}}, "task": None}, "matches no event"),
        ({"task": "stop"}, 'Did you mean "step"'),
        ({"baseline": [-2, 0]}, "not inside the epoch"),
        ({"every": 2}, "either `window`"),
        ({"filter": {"band": [1, 60]}}, "Nyquist"),
        ({"reject": {"absolute_uv": 100, "channels": "C33"}}, 'Did you mean "C3"'),
    ],
)
def test_bad_settings_are_refused_before_any_job(tmp_path, change, message):
    record(tmp_path, alternating_events(6))
    record(tmp_path, None, "sub-01_task-rest")
    with pytest.raises(PremotorError, match=message):
        check_study({"bids_root": str(tmp_path / "bids"), "epochs": {"move": LEFT | {"task": "step"} | change}})


@pytest.mark.parametrize(("factor", "unit"), [(1000, "milliseconds"), (100, "samples")])
@pytest.mark.parametrize("sidecar", [{}, {"RecordingDuration": 40}])
def test_onsets_in_another_unit_are_refused(tmp_path, factor, unit, sidecar):
    record(tmp_path, [event(onset * factor) for onset in (0, 10, 20, 30)], sidecar=sidecar)
    with pytest.raises(PremotorError, match=f"events.tsv has onsets up to .* probably in {unit}"):
        Cut(tmp_path, LEFT)
    assert not (tmp_path / "results").exists()
