"""Choosing trials by their neighbours, blocks, patterns and people."""

import numpy as np
import pytest
import yaml
from support import moving
from support.bids import CHANNELS, noise, write_recording
from support.cutting import Cut
from support.running import UNCLEANED, finished_jobs, read_tsv, run_study

from premotor.cli.commands.check import check
from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.dataset.bids.matching import Pattern
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import Sidecars
from premotor.dataset.survey.overview import Described
from premotor.epochs.choosing.selection import MOVEMENT_UNKNOWN, UNSEEN
from premotor.epochs.definitions.settings import EpochSettings
from premotor.epochs.placing.foreseen import foreseen_trials
from premotor.io.tables import write_table
from premotor.report.methods.conditions import chosen_by, delays

CUE, PRESS = {"trial_type": "cue"}, {"trial_type": "press", "within": [0.1, 2]}
BLOCK = {"start": {"trial_type": "on"}, "end": {"trial_type": "off"}}
ANSWERS = {
    "hit": CUE | {"followed_by": PRESS | {"correct": 1}},
    "error": CUE | {"followed_by": PRESS | {"correct": 0}},
    "miss": CUE | {"not_followed_by": PRESS},
    "withheld": {"trial_type": "nogo", "not_followed_by": PRESS},
}


def events(text):
    """`5 cue, 6 wrong`: a `wrong` is a press that is not correct."""
    return [
        {"onset": onset, "duration": "1", "trial_type": label.replace("wrong", "press")}
        | {"correct": str(int(label != "wrong"))}
        for onset, label in map(str.split, text.split(","))
    ]


def located(text, conditions, **keys):
    run = Described(Recording("sub-01_task-a_eeg.vhdr"), Sidecars(100.0, 40), events(text), {"task": "a"})
    settings = EpochSettings.model_validate({"conditions": conditions} | (keys or {"window": [0, 0.1]}))
    return [(trial.condition, trial.reason or trial.onset) for trial in foreseen_trials(run, settings)[1]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5 cue, 6 cue, 6.5 press", [("miss", 5), ("hit", 6)]),
        ("5 cue, 6 nogo, 6.5 press", [("miss", 5)]),
        ("5 cue, 5.5 wrong, 6 press", [("error", 5)]),
        ("5 cue, 5.5 press, 6 wrong", [("hit", 5)]),
        ("5.5 press, 5 cue, 5 cue, 5.5 press", [("hit", 5)]),
        ("5 cue, 6 cue, 6 press", [("hit", 5), ("miss", 6)]),
        ("5.1 cue, 7.1 press, 10.2 cue, 10.3 press, 15 cue, 17.01 press", [("hit", 5.1), ("hit", 10.2), ("miss", 15)]),
        ("5 cue, 5.5 boundary, 6 press", [("miss", UNSEEN["not_followed_by"])]),
        ("5 cue, 5.5 BAD_move, 6 press", [("hit", 5)]),
        ("39 cue, 40.5 press", [("miss", UNSEEN["not_followed_by"])]),
        ("38 cue", [("miss", 38)]),
    ],
)
def test_an_answer_belongs_to_one_cue(text, expected):
    assert located(text, ANSWERS) == expected


def test_only_the_first_press_is_cued_and_the_second_is_not_free():
    cue, press = CUE | {"within": [0, 2]}, {"trial_type": "press"}
    conditions = {"cued": press | {"preceded_by": cue}, "free": press | {"not_preceded_by": cue}}
    found = located("1 press, 5 cue, 5.5 press, 6 press, 9 press", conditions)
    assert found == [("free", UNSEEN["not_preceded_by"]), ("cued", 5.5), ("free", 9)]


def test_the_first_part_of_a_label_tells_its_kind():
    text = "5 cue;a, 5.5 key;ok, 10 cue;a, 10.3 key;no, 10.6 key;ok, 15 cue;a, 16 cue;b, 16.5 key;ok"
    rule = PRESS | {"trial_type": "key;ok"}
    assert located(text, {"hit": {"trial_type": "cue;a", "followed_by": rule}}) == [("hit", 5)]
    assert located(text, {"miss": {"trial_type": "cue;a", "not_followed_by": rule}}) == [("miss", 15)]
    as_written = {"trial_type": {"like": "cue;a"}, "followed_by": PRESS | {"trial_type": {"like": "key;ok"}}}
    assert len(located(text, {"hit": as_written})) == 3
    shared = {"trial_type": "tone;a", "followed_by": PRESS | {"trial_type": "tone;c"}}
    assert located("5 tone;a, 5.5 tone;b, 6 tone;c", {"hit": shared}) == [("hit", 5)]


def test_the_first_press_decides_where_events_are_named_by_value():
    rows = [row | {"value": row.pop("trial_type")} for row in events("5 cue, 5.5 press, 9 cue, 9.3 wrong, 9.6 press")]
    run = Described(Recording("sub-01_task-a_eeg.vhdr"), Sidecars(100.0, 40), rows, {"task": "a"})
    hit = {"value": "cue", "followed_by": {"value": "press", "correct": 1, "within": [0.1, 2]}}
    assert [one.onset for one in foreseen_trials(run, EpochSettings(conditions={"a": hit}, window=(0, 1)))[1]] == [5]


def warnings_of(config, **conditions):
    return " ".join(check_study(config | {"epochs": {"move": {"conditions": conditions, "window": [0, 1]}}}).warnings)


def test_any_event_between_only_some_cues_and_their_answers_is_told(tmp_path):
    text = "5 cue, 5.1 go, 5.5 press, 10 cue, 10.1 go, 10.3 slip, 10.6 press, 15 cue, 15.1 go, 15.3 BAD_x, 16 press"
    config, told = write_study(tmp_path, f"{text}, 5.2 blink"), 'some of the 3 pairs that `{}` finds: "slip" in 1. '
    assert told.format("followed_by") in warnings_of(config, a=CUE | {"followed_by": PRESS})
    assert told.format("preceded_by") in warnings_of(config, a={"trial_type": "press", "preceded_by": PRESS | CUE})
    miss = CUE | {"not_followed_by": PRESS | {"within": [0, 0.7]}}
    assert 'of the 2 pairs that `not_followed_by` finds: "slip" in 1. ' in warnings_of(config, a=miss)
    cured = CUE | {"followed_by": PRESS | {"trial_type": ["press", "slip"]}, "followed_by_trial_type": "press"}
    assert "lies between" not in warnings_of(config, a=cured)
    cut = Cut(tmp_path, {"conditions": {"a": ANSWERS["hit"]}, "window": [0, 0.1]})
    assert "(correct 1) in 1. If it is a cue" in cut.notes


def test_labels_that_differ_only_in_their_typing_are_named(tmp_path):
    config = write_study(tmp_path, "5 cue, 5.5 press, 10 Cue, 10.5 Press, 15 cue, 15.5 press")
    assert 'holds "cue" (2), "Cue" (1), which differ only in their typing' in warnings_of(config, a=CUE)
    assert 'misses "Cue"' in warnings_of(config, a={"trial_type": {"like": "cu*"}})
    assert "typing" not in warnings_of(config, a={"trial_type": ["cue", "Cue"]})
    assert "typing" not in warnings_of(config, a=CUE, b={"trial_type": "Cue"})
    with pytest.raises(PremotorError, match=r'not_followed_by.trial_type: .* misses "Press", in sub-01_task-step'):
        warnings_of(config, a=ANSWERS["miss"])
    write_recording(tmp_path / "bids", "sub-02_task-step", noise(1, seconds=40), events("5 cue"))
    people = [{"participant_id": f"sub-0{n}", "lesion": side} for n, side in enumerate(["right", "Right"], 1)]
    write_table(tmp_path / "bids/participants.tsv", people)
    with pytest.raises(PremotorError, match=r'misses "Right", in sub-02'):
        warnings_of(config, a={"lesion": "right"})


def test_a_refusal_tells_the_recordings_task_from_the_events(tmp_path):
    write_recording(tmp_path, "sub-01_task-step", noise(1, 20), [row | {"task": "tap"} for row in events("5 cue")])
    config = {"bids_root": str(tmp_path), "cleaning": UNCLEANED}
    with pytest.raises(PremotorError, match=r"task holds: step \(1\)(?s:.*)name another of their columns"):
        check_study(config | {"epochs": {"a": {"every": 1, "conditions": {"a": {"task": "tap"}}}}})
    with pytest.raises(PremotorError, match=r'no column "onrect". Did you mean "correct"'):
        warnings_of(config, a={"onrect": 1})
    with pytest.raises(PremotorError, match=r'no column "contents". Choose'):
        warnings_of(config, a={"contents": 1})


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (ANSWERS["hit"], ["0", "1", "0"]),
        ({"trial_type": "press", "preceded_by": PRESS | CUE}, ["0", "1", "0"]),
        (CUE | {"correct": 1}, [None] * 4),
    ],
)
def test_the_cues_that_a_rule_leaves_out_are_counted(condition, expected):
    rows = events("5 cue, 5.5 press, 10 cue, 15 cue, 15.5 press, 20 cue, 20.5 press")
    run = Described(Recording("sub-01_task-a_eeg.vhdr"), Sidecars(100.0, 40), rows, {"task": "a"})
    trials = foreseen_trials(run, EpochSettings(conditions={"a": condition}, window=(0, 1)))[1]
    assert [trial.row().get("cues_left_out") for trial in trials] == expected


def test_fixed_lengths_fill_blocks():
    text = "1 off, 3 on, 4 on, 8 off, 9 off, 10 on, 13 boundary, 15 off, 35 on"
    assert [onset for _, onset in located(text, {"on": {"during": BLOCK}}, every=2)] == [3, 5, 10, 13, 35, 37]
    assert located("2.5 cue, 3 on, 9 cue, 9.5 off", {"a": CUE | {"during": BLOCK}}, every=0.5) == [("a", 3), ("a", 9)]


def test_only_the_star_is_special():
    like = Pattern(like="S [1]?.*")
    assert [like.fits(cell) for cell in ("S  [1]?.x", "S [1]?.", "S 1a.x", "s [1]?.")] == [True, True, False, False]
    assert located("5 cue, 6 BAD_move, 9 n/a", {"any": {"trial_type": {"like": "*"}}}) == [("any", 5)]


def write_study(folder, text="5 cue, 5.4 press, 10 cue, 10.9 press, 12 on, 15 cue, 15.6 wrong, 20 cue, 22 off"):
    rows = [row | {"during": "walk", "hand": "left"} for row in events(text)]
    write_recording(folder / "bids", "sub-01_task-step", noise(1, seconds=40), rows)
    people = [{"participant_id": f"sub-0{n}", "lesion": side, "hand": "right"} for n, side in enumerate("LR", 1)]
    write_table(folder / "bids/participants.tsv", people)
    return {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED}


def test_the_trial_table_has_the_answer_and_the_events_own_columns_win(tmp_path):
    write_study(tmp_path)
    conditions = {
        "slow": CUE | {"followed_by": PRESS, "followed_by_interval": {"from": 0.5}},
        "clash": CUE | {"hand": "left", "during": "walk", "onset": {"to": 10}},
        "paretic": [CUE | {"lesion": "R"}, CUE | {"lesion": "L", "during": BLOCK}, {"factors": {"arm": "weak"}}],
    }
    cut = Cut(tmp_path, {"conditions": conditions, "window": [0, 1]})
    assert [cut.onsets(name) for name in conditions] == [[10, 15], [5, 10], [15, 20]]
    slow = cut.table.query("condition == 'slow'")
    assert slow[["followed_by_interval", "followed_by_correct"]].to_numpy().tolist() == [[0.9, 1], [0.6, 0]]
    assert cut.trials.settings.choices["paretic"].factors == {}
    assert EpochSettings(conditions=conditions, window=(0, 1)).choices["paretic"].factors == {"arm": "weak"}


def test_only_a_named_cell_of_participants_cuts_the_epochs_again(tmp_path):
    for session in "ab":
        write_recording(tmp_path / "bids", f"sub-01_ses-{session}_task-step", noise(1, 20), events("5 cue, 9 cue"))
    config = {"bids_root": str(tmp_path / "bids"), "cleaning": UNCLEANED}
    config["epochs"] = {"move": {"conditions": {"dosed": {"dose": {"from": 1}}}, "every": 2}}

    def run(doses, age):
        write_table(tmp_path / "bids/participants.tsv", [{"participant_id": "sub-01", "age": age}])
        rows = [{"session_id": f"ses-{session}", "dose": dose} for session, dose in zip("ab", doses, strict=True)]
        write_table(tmp_path / "bids/sub-01/sub-01_sessions.tsv", rows)
        return finished_jobs(run_study(config, tmp_path / "results"))

    before, after = run([0, 5], 50), run([5, 5], 51)
    assert [job for job in after if job.startswith("sub-") and after[job] != before[job]] == [
        "sub-01_ses-a_epochs_move"
    ]
    assert len(read_tsv(tmp_path / "results/sub-01/ses-a/eeg/sub-01_ses-a_desc-move_trials.tsv")) == 10


def test_a_planted_wave_is_recovered_through_delay_and_lock(tmp_path):
    cues, reactions = np.arange(4, 56, 4.0), np.random.default_rng(0).integers(30, 120, 13) / 100
    times, signal = np.arange(6000) / 100, noise(1, 60, sd=0.01)
    wave = lambda time: -10 * np.clip(1 - abs(time) / 0.1, 0, None)  # noqa: E731
    signal[CHANNELS.index("Cz")] += sum(wave(times - press) for press in cues + reactions)
    text = ", ".join(
        f"{cue - 0.05:.2f} cue, {cue + rt + 0.03:.2f} press" for cue, rt in zip(cues, reactions, strict=True)
    )
    write_recording(tmp_path / "bids", "sub-01_task-step", signal, events(f"{text}, 57 BAD_move"))
    epochs = {"conditions": {"hit": ANSWERS["hit"]}, "window": [-0.3, 0.3], "lock": "followed_by"}
    before = finished_jobs(Cut(tmp_path, epochs, events={"delay": 0.1}).results)
    listed = read_tsv(tmp_path / "results/sub-01/eeg/sub-01_task-all_desc-clean_events.tsv")
    assert listed["recording_onset"].iloc[[0, -1]].tolist() == [4.05, 57]
    cut = Cut(tmp_path, epochs, events={"delay": {"cue": 0.05, "press": -0.03}})
    np.testing.assert_allclose(cut.data()["hit"][:, CHANNELS.index("Cz")].mean(0), wave(cut.trials.times), atol=0.02)
    np.testing.assert_allclose(cut.table[["cue_onset", "followed_by_interval"]].T, [cues, reactions])
    again = {job for job, time in finished_jobs(cut.results).items() if time != before[job] and job.startswith("sub-")}
    assert again == {"sub-01_epochs_move", "sub-01_list_events"}


def test_detected_movements_are_answers_and_their_cues_are_delayed(tmp_path):
    moving.write_session(tmp_path / "bids")
    burst = {"trial_type": "burst", "within": [0, 1.5]}
    conditions = {
        "moved": {"trial_type": "go", "followed_by": burst | {"burst_class": "contraction"}},
        "still": {"trial_type": "go", "not_followed_by": burst},
    }
    onsets = {"burst": {"channel": "TA", "signal": "emg", "cues": {"trial_type": "go", "onset": {"to": 50}}}}
    cut = Cut(tmp_path, {"conditions": conditions, "window": [0, 1]}, onsets=onsets, events={"delay": 0.04})
    cues = moving.CUES + 0.04
    assert cut.onsets("moved") == pytest.approx(cues[::3])
    assert cut.onsets("still") == pytest.approx([cue for cue in cues[2::3] if cue < 50])
    assert MOVEMENT_UNKNOWN in cut.reasons
    moved = cut.table.query("condition == 'moved'")
    assert moved["followed_by_interval"].tolist() == pytest.approx(moving.REACTIONS[::3] - 0.04, abs=0.02)
    assert moved["burst_reaction_time"].iloc[0] == pytest.approx(moved["followed_by_interval"].iloc[0], abs=1e-5)


def test_events_inside_the_signal_file_are_delayed(tmp_path):
    stem = write_recording(tmp_path / "bids", "sub-01_task-step", noise(1, 20))
    with stem.with_name(f"{stem.name}_eeg.vmrk").open("a", encoding="utf-8") as file:
        file.write("Mk1=Stimulus,S  1,501,1,0\nMk2=Stimulus,S  2,551,1,0\n")
    hit = {"trial_type": {"like": "*S 1"}, "followed_by": {"trial_type": "Stimulus/S 2", "within": [0, 1]}}
    epochs = {"conditions": {"hit": hit}, "window": [0, 1], "min_trials": 1}
    cut = Cut(tmp_path, epochs, events={"delay": {"Stimulus/S 1": 0.1}})
    assert cut.table[["onset", "followed_by_interval"]].to_numpy().tolist() == [[5.1, 0.4]]


def test_check_counts_after_each_rule_and_tells_of_doubts(tmp_path, capsys):
    config = write_study(
        tmp_path, "4 on, 5 cue, 5.3 nogo, 5.4 press, 10 cue, 10.9 press, 15 cue, 15.6 wrong, 20 cue, 2 off"
    )
    conditions = {"hit": ANSWERS["hit"] | {"during": BLOCK, "onset": {"to": 15}}, "nogo": {"trial_type": "nogo"}}
    config["epochs"] = {"move": {"conditions": conditions, "window": [0, 1]}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    assert check([tmp_path / "study.yaml"])
    printed = capsys.readouterr()
    assert "hit   trial_type 4 → onset 3 → during 3 → followed_by 2" in printed.out
    assert "the end at 2 s has no start" in printed.err
    assert "lies between the cue and its answer at 5 s" in printed.err


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        (
            CUE | {"followed_by": PRESS | {"within": [100, 200]}},
            r"0 after followed_by.*\s+.* 0.4 to 0.9 s \(median 0.6",
        ),
        (CUE | {"not_followed_by": PRESS | {"within": [100, 200]}}, "For 4, the window reaches over a break or out"),
        (CUE | {"not_followed_by": PRESS | {"trial_type": "pres"}}, r'not_followed_by: matches no(?s:.*)mean "press"'),
        (CUE | {"followed_by": PRESS | {"correct": 1}, "during": BLOCK}, r"correct holds: 0 \(1\)"),
        (CUE | {"followed_by": {"trial_type": "press"}}, "followed_by.within: is needed"),
        (CUE | {"followed_by": PRESS | {"within": [-1, 1]}}, "counts the seconds after"),
        (CUE | {"folowed_by": PRESS}, 'Did you mean "followed_by"'),
        (CUE | {"followed_by": PRESS | {"followed_by": PRESS}}, "works only directly in a condition"),
        (CUE | {"followed_by": PRESS, "followed_by_intervall": {"to": 1}}, 'Did you mean "followed_by_interval"'),
        (CUE | {"followed_by": PRESS, "followed_by_interval": {"from": 200}}, "holds numbers from 0.4 to 0.9"),
        (CUE | {"during": BLOCK, "onset": {"to": 10}}, "The blocks last from 12 to 22 s, and the events lie 5 to 10 s"),
        (CUE | {"during": BLOCK | {"end": {"trial_type": "of"}}}, "during.end: matches no event"),
        ({"trial_type": {"like": "Cue*"}}, r"cue \(4\).*capitals count"),
        ({"trial_type": "cu*"}, "For part of a label"),
        ({"trial_type": {"lik": "cu*"}}, 'Did you mean "like"'),
        ({"onset": {"from": 2, "to": 1}}, "Swap the two"),
        (CUE | {"lesoin": "L"}, 'Did you mean "lesion"'),
        (CUE | {"hand": "right"}, r"hand holds: left \(9\)"),
        ([CUE | {"lesion": "L"}, CUE | {"lesion": "Right"}], "lesion: in alternative 2, no one has this"),
        ([CUE | {"lesion": "R"}, {"trial_type": "on", "lesion": "R"}], "no alternative matches"),
        ([CUE, {}], "would select every event"),
        ([CUE | {"factors": {"a": 1}}, {"hand": "left", "factors": {"a": 2}}], "two levels"),
    ],
)
def test_a_rule_that_can_match_nothing_is_refused(tmp_path, condition, message):
    with pytest.raises(PremotorError, match=message):
        check_study(write_study(tmp_path) | {"epochs": {"move": {"conditions": {"a": condition}, "window": [0, 1]}}})


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"events": {"delay": 24}}, "24 ms is 0.024"),
        ({"events": {"delay": {"cues": 0.02}}}, 'Did you mean "cue"'),
        (
            {"epochs": {"a": {"conditions": ANSWERS, "window": [0, 1], "lock": "followed_by"}}},
            "miss: has no `followed_by`",
        ),
        (
            {"onsets": {"a": {"channel": "Cz", "signal": "force", "cues": ANSWERS["hit"]}}},
            "cues: `followed_by` works only",
        ),
        ({"cleaning": {"stimulation": {"events": {"during": BLOCK}, "window": [0, 0.01]}}}, "`during` works only"),
    ],
)
def test_other_sections_refuse_what_they_cannot_do(tmp_path, config, message):
    with pytest.raises(PremotorError, match=message):
        check_study(write_study(tmp_path) | config)


def test_the_methods_text_describes_each_rule():
    given = [ANSWERS["miss"] | {"level": {"from": 2}}, {"trial_type": {"like": "go*"}, "during": BLOCK}]
    assert chosen_by(EpochSettings(conditions={"a": given}, window=(0, 1)).choices["a"]) == (
        "trial_type cue, level at least 2, not followed by [trial_type press] 0.1 to 2 s later; "
        'or trial_type like "go*", in blocks from [trial_type on] to [trial_type off]'
    )
    assert "24 ms later for cue and 8 ms earlier for press" in next(delays({"cue": 0.024, "press": -0.008}))


@pytest.mark.slow
def test_the_reaction_time_can_be_modelled(tmp_path):
    cues, times = np.arange(2, 58, 2.0), np.arange(6000) / 100
    for seed in range(3):
        reactions, signal = np.random.default_rng(seed).integers(30, 120, len(cues)) / 100, noise(seed, 60, sd=0.1)
        pairs = list(zip(cues, reactions, strict=True))
        signal[CHANNELS.index("Cz")] += sum(5 * rt * (abs(times - cue) < 0.3) for cue, rt in pairs)
        text = ", ".join(f"{cue} cue, {cue + rt:.2f} press" for cue, rt in pairs)
        write_recording(tmp_path / "bids", f"sub-0{seed}_task-step", signal, events(text))
    config = {"bids_root": str(tmp_path / "bids"), "cleaning": UNCLEANED} | yaml.safe_load("""
        epochs:
          move:
            window: [-0.2, 0.2]
            conditions: {hit: {trial_type: cue, followed_by: {trial_type: press, within: [0, 2]}}}
        analyses: {wave: {kind: potential, epochs: move, sites: Cz, means: {late: [-0.1, 0.1]}, per_trial: true}}
        statistics:
          speed:
            analysis: wave
            trials: true
            where: {measure: mean_amplitude}
            test: mixed
            formula: value ~ followed_by_interval + (1 | participant_id)
    """)
    found = read_tsv(run_study(config, tmp_path / "results") / "statistics/speed.tsv")
    slopes = found.query("term == 'followed_by_interval'")["estimate"].dropna()
    assert slopes.iloc[0] == pytest.approx(5, abs=0.05)
