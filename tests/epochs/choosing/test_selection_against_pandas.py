"""The trials that conditions choose equal those of a plain pandas computation."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from support import pandas_trials
from support.layouts import LAYOUTS

from premotor.cli.commands.counts import expected_trials
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.settings import EventSettings
from premotor.dataset.bids.sidecars import Sidecars
from premotor.dataset.survey.overview import Described, describe_dataset
from premotor.epochs.checking.checks import event_problems
from premotor.epochs.definitions.settings import EpochSettings
from premotor.epochs.placing.foreseen import foreseen_trials

SECONDS = 60
LABELS = ["cue;a", "cue;b", "nogo", "press", "press", "press", "on", "off"]
DESIGNS = yaml.safe_load("""
ds002338:
  after_rest: {trial_type: {like: "Task-*"}, preceded_by: {trial_type: Rest, within: [19, 21]}, sex: F}
  early: {trial_type: Rest, onset: {from: 10, to: 150}, age: {to: 40}}
ds003343:
  illusion: {event_name: {like: "illusion_s*"}, followed_by: {event_name: illusion_peak, within: [0.7, 0.804]}}
  switched: {event_name: sham_start, not_preceded_by: {event_name: sham_peak, within: [0, 3]}, stimulated_side: L}
ds003739:
  repeated: {value: pull_left, preceded_by: {value: pull_left, within: [0, 4]}}
  changed: {value: pull_right, preceded_by: {value: pull_left, within: [0, 4]}}
  matched: [{value: {like: "*_left"}, gender: M}, {value: {like: "*_right"}, gender: F}]
ds003810:
  young: {age: {to: 28}, run: {from: 1, to: 3}}
ds004362:
  left: {value: {like: "TASK*T1"}, preceded_by: {value: {like: "*T0"}, within: [4, 4.15]}, run: {from: 3, to: 8}}
  rest: {value: {like: "*T0"}, not_followed_by: {value: {like: "*T2"}, within: [0, 5]}}
ds004444:
  late: {instruction: ready, trial: {from: 11}, followed_by: {instruction: task, within: [0.9, 1.02]}}
  inside: {value: [2, 3], during: {start: {instruction: rest}, end: {instruction: interval}}, handedness: left}
ds005342:
  detected: {value: [1, 3], followed_by: {value: {from: 101, to: 104}, within: [0, 6]}}
  undetected: {value: [1, 3], not_followed_by: {value: {from: 101, to: 104}, within: [0, 6]}}
eeg_cbm:
  closed: {during: {start: {trial_type: eyes closed}, end: {trial_type: [eyes opened, hyperventilation 1]}}}
  breathing: {during: {start: {trial_type: {like: "hyperventilation *"}}, end: {trial_type: recuperation}}}
eeg_ds003645s_hed_demo:
  left: {event_type: {like: "show_face*"}, followed_by: {event_type: left_press, within: [0.2, 3]}}
  quick_famous:
    event_type: show_face
    face_type: famous_face
    followed_by: {event_type: {like: "*_press"}, within: [0.2, 3]}
    followed_by_interval: {to: 0.9}
  missed: {event_type: {like: "show_face*"}, not_followed_by: {event_type: {like: "*_press"}, within: [0, 1.2]}}
eeg_matchingpennies:
  won: {trial_type: {like: "*/match-true"}, response_time: {from: 50, to: 300}}
  after_loss: {trial_type: {like: "raised-*"}, preceded_by: {trial_type: {like: "*-false"}, within: [0, 6]}}
eeg_rishikesh:
  absorbed: {trial_type: stimulus, followed_by: {trial_type: response, value: 4, within: [0.5, 20]}}
  ignored: {trial_type: stimulus, not_followed_by: {trial_type: response, within: [0, 4]}, group: expert}
nm000158:
  chosen: [{trial_type: left_hand, age: {from: 70}}, {trial_type: {like: "right*"}, sample: {to: 50000}}]
""")
IN_MILLISECONDS = {"ds004444": 1000}
IN_SAMPLES = {"ds003343": 500}
FIXED_LENGTH = ("ds003810", "eeg_cbm")


def random_conditions(rng):
    def rule(**columns):
        return columns | {"within": [float(rng.choice([0, 0.1, 0.5])), float(rng.choice([0.6, 1, 3]))]}

    cue, press = {"trial_type": {"like": "cue;*"}}, {"trial_type": "press"}
    block = {"start": {"trial_type": "on"}, "end": {"trial_type": "off"}}
    conditions = {
        "hit": cue | {"followed_by": rule(**press, correct=1)},
        "quick": {"trial_type": "cue;a", "followed_by": rule(**press), "followed_by_interval": {"to": 0.6}},
        "withheld": {"trial_type": "nogo", "not_followed_by": rule(**press)},
        "cued": press | {"preceded_by": rule(**cue), "level": {"from": 2}},
        "free": press | {"not_preceded_by": rule(trial_type=["cue;a", "nogo"])},
        "inside": cue | {"during": block, "level": {"from": 1, "to": 3}},
        "either": [{"trial_type": "cue;b", "not_followed_by": rule(**press, correct=0)}, press | {"during": block}],
    }
    return {name: conditions[name] for name in rng.choice(list(conditions), 4, replace=False).tolist()}


@pytest.mark.parametrize("seed", range(20))
def test_random_events(seed):
    """On a grid of 0.1 s, so that many coincide, or lie at a window's very end. They are unsorted, and some repeat."""
    rng, count = np.random.default_rng(seed), 150
    cells = {"onset": rng.integers(0, 10 * SECONDS, count) / 10, "trial_type": rng.choice(LABELS, count)}
    cells |= {"correct": rng.integers(0, 2, count), "level": rng.choice(["1", "2", "3", "4", "n/a"], count)}
    table = pd.DataFrame(cells).astype(str)
    table = pd.concat([table, table[:15]], ignore_index=True)
    breaks = np.unique(rng.integers(1, 10 * SECONDS, 3)) / 10
    events = table.to_dict("records") + [{"onset": str(time), "trial_type": "boundary"} for time in breaks]
    conditions = random_conditions(rng)
    settings = EpochSettings.model_validate({"conditions": conditions, "window": [0, 0.05]})
    run = Described(Recording("sub-01_task-a_eeg.vhdr"), Sidecars(100.0, SECONDS), events, {"task": "a"})
    kept = [trial for trial in foreseen_trials(run, settings)[1] if not trial.reason]
    table["time"] = table["onset"].astype(float)
    for name in conditions:
        expected = pandas_trials.selected(table, conditions, name, [0, *breaks, SECONDS])
        own = [trial for trial in kept if trial.condition == name]
        assert [trial.onset for trial in own] == expected.index.tolist(), name
        intervals = [float(trial.columns.get("followed_by_interval", "nan")) for trial in own]
        np.testing.assert_array_equal(intervals, expected)


def read(path):
    return pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False, usecols=lambda _: True, encoding="utf-8-sig")


def counted_by_pandas(root, run, name, conditions, window):
    recording, sfreq, duration = run.recording, run.sidecars.sfreq, run.duration or 1e6
    person = read(root / "participants.tsv").set_index("participant_id").loc[recording.participant].to_dict()
    table = read(root / recording.events) if recording.events else pd.DataFrame({"onset": ["0"]})
    own = {key: cell for key, cell in (person | {"run": recording.entities.get("run", "")}).items() if key not in table}
    seconds = pd.to_numeric(table["onset"].str.replace(",", "."), errors="coerce")
    table = table.assign(**own, time=seconds / (IN_MILLISECONDS | IN_SAMPLES).get(root.name, 1))
    breaks = pandas_trials.fit(table, {"trial_type": "discontinuity"})["time"]
    edges = [0, *breaks, duration]
    if window:
        times = pandas_trials.selected(table, conditions, name, edges, own).index.to_numpy()
        samples = np.round(times * sfreq)[:, None] + np.round(np.multiply(window, sfreq))
        return int(((samples[:, 0] >= 0) & (samples[:, 1] < round(duration * sfreq))).sum())
    during = conditions[name].get("during")
    spans = pandas_trials.blocks(table, during, duration) if during else [(0, duration)]
    lengths = [np.diff(np.clip(edges, *span)) for span in spans if len(pandas_trials.fit(table, conditions[name]))]
    return int(sum((np.round(length * sfreq) // (2 * sfreq)).sum() for length in lengths))


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_public_layouts(unpacked, layout):
    root, conditions = unpacked("layouts") / layout, DESIGNS[layout]
    unit = "milliseconds" if layout in IN_MILLISECONDS else "samples" if layout in IN_SAMPLES else "seconds"
    dataset = describe_dataset(root, find_recordings(root), [], EventSettings(onset_unit=unit))
    # The signal files are empty, which is no fault of the events.
    runs = [
        replace(run, damage=None, sidecars=replace(run.sidecars, duration=run.duration or 3600))
        for run in dataset.described
    ]
    dataset, window = replace(dataset, described=runs), None if layout in FIXED_LENGTH else [-0.5, 1]
    settings = EpochSettings.model_validate(
        {"conditions": conditions, "window": window, "every": None if window else 2}
    )
    assert [problem for problem in event_problems(settings, dataset, {}) if problem.fatal] == []
    expected = {label: Counter() for label in dataset.sessions}
    for run in runs:
        for name in conditions:
            expected[run.recording.session_label][name] += counted_by_pandas(root, run, name, conditions, window)
    assert expected_trials("move", settings, dataset, []) == expected
    assert sum(expected.values(), Counter()).keys() == conditions.keys()
