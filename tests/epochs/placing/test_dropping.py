"""Trials and spans that the decisions file drops."""

from decimal import Decimal

import mne
import numpy as np
import pytest
import yaml
from support import self_paced
from support.bids import CHANNELS, alternating_events, noise, write_recording
from support.cutting import Cut
from support.running import UNCLEANED, finished_jobs, read_tsv, run_study, values
from support.self_paced import CUES, DETECTOR, GO, MOVES, TIMES, TRIALS, eeg

from premotor.cli.commands.check import check
from premotor.cli.verify.causes import find_causes
from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.epochs.placing.typed_times import meant_by
from premotor.workflow.planning.build import plan_study

CUED = {"conditions": GO["conditions"], "window": [-1, 1]}
PRESS = {"trial_type": "go", "followed_by": {"trial_type": "press", "within": [0, 6]}}
SETS = {
    "cued": CUED,
    "moved": GO,
    "answered": CUED | {"conditions": {"go": PRESS}, "lock": "followed_by"},
    "pressed": CUED | {"conditions": {"press": {"trial_type": "press"}}},
    "bursts": CUED | {"conditions": {"burst": {"trial_type": "burst"}}},
    "tiles": {"every": 2},
}


def decide(folder, **decisions):
    (folder / "decisions.yaml").write_text(yaml.safe_dump({"sub-01": decisions}))


def why(at, **more):
    return {"at": round(float(at), 3), "reason": "sneezed"} | more


def span(start, end):
    return {"from": float(start), "to": float(end), "reason": "the nurse\ncame in"}


def study(folder, **config):
    return {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED} | config


def dropped(results, name, column="trial"):
    table = read_tsv(results / f"sub-01/eeg/sub-01_desc-{name}_trials.tsv")
    return table[table.reason.astype(str).str.contains("by decision")][column].tolist()


def planned(folder, **config):
    places = {"decisions": str(folder / "decisions.yaml"), "results": str(folder / "results")}
    return plan_study(check_study(study(folder, **config) | places))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (53.276, [53.276]),
        (53.3, [53.276]),
        (53.2, [53.276]),
        (53, []),
        ("53.200", []),
        ("53.30", []),
        ("60.000", [60.0]),
        (70.2, [70.13, 70.27]),
        (53.25, [53.276]),
        (53.28, [53.276]),
        (53.1, []),
        (53.29, []),
        (60, [60.0]),
        (61, []),
        (1234.56, [1234.567]),
    ],
)
def test_a_time_may_be_rounded_cut_short_or_the_markers(typed, meant):
    assert (
        meant_by(
            Decimal(str(typed)),
            {53.276: 53.25} | {time: time for time in (60.0, 60.2, 60.6, 61.3, 70.13, 70.27, 1234.567)},
        )
        == meant
    )


def test_any_of_a_trials_times_drops_it_from_every_set_and_nothing_is_cleaned_again(tmp_path):
    self_paced.write_session(tmp_path / "bids")
    analyses = {"moves": {"kind": "movement", "epochs": "cued", "detectors": "burst"}}
    config = study(tmp_path, epochs=SETS, onsets=DETECTOR, analyses=analyses, events={"delay": {"go": 0.024}})
    before = finished_jobs(results := run_study(config, tmp_path / "results"))
    moved = read_tsv(results / "sub-01/eeg/sub-01_desc-moved_trials.tsv").onset
    decide(tmp_path, drop_trials=[why(CUES[1]), why(CUES[3] + 0.024), why(moved[5]), why(round(MOVES[7], 1))])
    after = finished_jobs(run_study(config, results))
    for name in SETS.keys() - {"tiles"}:
        assert dropped(results, name) == [2, 4, 6, 8], name
    held = [np.arange(CUES[trial], MOVES[trial] + 0.8, 2) for trial in (1, 3, 5, 7)]
    assert dropped(results, "tiles", "onset") == np.concatenate(held).tolist()
    assert set(read_tsv(results / "tables/moves.tsv").n_trials) == {TRIALS - 4}
    exclusions = read_tsv(results / "tables/exclusions.tsv").query("step == 'epochs.moved'")
    assert exclusions.reason.tolist()[0] == "trial 2 of sub-01_task-step: dropped by decision at 14 s: sneezed"
    assert not [job for job in before if after[job] != before[job] and ("cleaning" in job or "onsets" in job)]


def test_a_cue_and_the_press_that_a_rule_pairs_it_with_go_together(tmp_path, capsys):
    self_paced.write_session(tmp_path / "bids")
    decide(tmp_path, drop_trials=[why(CUES[2]), why(MOVES[5])])
    after = {"pressed": ("press", "go", 6), "repeated": ("go", "go", 11), "next": ("go", "press", 11)}
    epochs = {"cued": CUED | {"conditions": {"go": PRESS}}}
    for name, (own, earlier, reach) in after.items():
        rule = {"trial_type": own, "preceded_by": {"trial_type": earlier, "within": [0.1, reach]}}
        epochs[name] = CUED | {"conditions": {own: rule}}
    config = study(tmp_path, epochs=epochs, decisions=str(tmp_path / "decisions.yaml"))
    results = run_study(config, tmp_path / "results")
    for name in epochs:
        assert dropped(results, name, "onset") == pytest.approx(
            (MOVES if name == "pressed" else CUES)[[2, 5]], abs=0.01
        )
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(config))
    assert check([tmp_path / "study.yaml"])
    assert 'sub-01_task-step at 24.0 s: go of "cued" at 24 s, go of "next" at 24 s, press of' in capsys.readouterr().out


def test_an_alternative_drops_the_same_trial_at_its_own_time(tmp_path):
    self_paced.write_session(tmp_path / "bids")
    decide(tmp_path, drop_trials=[why(CUES[2] + 0.024), why(MOVES[4] + 0.024)], drop_spans=[span(CUES[6], CUES[6] + 1)])
    other = {"events": {"delay": 0.3}, "epochs": {"answered": None}}
    epochs = {name: SETS[name] for name in ("cued", "answered")}
    run_study(
        study(tmp_path, epochs=epochs, events={"delay": 0.024}, alternatives={"late": other}), tmp_path / "results"
    )
    (table,) = (tmp_path / "results/alternatives").rglob("*desc-cued_trials.tsv")
    assert dropped(table.parents[2], "cued", "onset") == pytest.approx(CUES[[2, 4, 6]] + 0.3)


def test_no_sample_of_a_span_reaches_a_kept_trial(tmp_path):
    start, end = CUES[3] + 1.1, CUES[5] - 1.2
    epochs = CUED | {"filter": {"band": [0.1, 30], "butterworth": 2}, "padding": "recorded"}
    epochs |= {"baseline": {"window": [-1.1, -1], "from": "event"}}
    cuts = []
    for name, size in [("quiet", 0), ("loud", 2000)]:
        self_paced.write_session(tmp_path / name / "bids", eeg() + size * ((start <= TIMES) & (end - 0.002 > TIMES)))
        decide(tmp_path / name, drop_spans=[span(start, end)])
        cuts.append(Cut(tmp_path / name, epochs))
    quiet, loud = cuts
    assert loud.reasons[3:6] == ["", "in a span dropped by decision at 35.1 to 52.8 s: the nurse came in", ""]
    for pad in (0, 20):
        np.testing.assert_allclose(loud.data(pad)["go"], quiet.data(pad)["go"], atol=1e-3)


def test_fixed_lengths_keep_their_places_and_numbers(tmp_path):
    write_recording(tmp_path / "bids", "sub-01_task-rest", noise(0, 30))
    decide(tmp_path, drop_trials=[why(22)], drop_spans=[span(4, 9), span(29, 99)])
    cut = Cut(tmp_path, {"every": 2})
    assert cut.onsets("move") == [0, 2, 10, 12, 14, 16, 18, 20, 24, 26]
    assert cut.exclusions.reason[0].startswith("3 trials, from 3 to 5, of sub-01_task-rest: in a span dropped")
    assert values(cut.quality, measure="trials_kept") == [10]


def test_a_replay_reads_neither_in_its_trials_nor_in_its_calibration(tmp_path):
    for task in ("calibrate", "step"):
        write_recording(tmp_path / "bids", f"sub-01_task-{task}", noise(0), alternating_events(labels=["go"]))
    replay = {"kind": "bci_replay", "epochs": "cued", "site": "C3", "window": [0.5, 2], "rest": [-1.5, -0.5]}
    replay |= {"calibration": {"cues": {"task": "calibrate", "trial_type": "go"}}}
    trials = [why(9, task="calibrate"), why(14, task="step")]
    decide(
        tmp_path, drop_trials=trials, drop_spans=[span(25.5, 25.6) | {"task": task} for task in ("calibrate", "step")]
    )
    config = study(tmp_path, epochs={"cued": CUED | {"task": "step"}}, analyses={"bci": replay})
    counts = read_tsv(run_study(config, tmp_path / "results") / "tables/bci.tsv").set_index("measure").n_trials
    assert (counts["calibration_r2"], counts["task_amplitude"]) == (10, 10)


@pytest.mark.parametrize(
    ("decisions", "message"),
    [
        (
            {"drop_trials": [why(15.2)]},
            r"15.2 s of sub-01_task-step fits no trial. The nearest trials are at 4, 14, 24 s",
        ),
        ({"drop_trials": [why(40.8)]}, r"fits several trials, at 40.78, 40.82 s. Give more decimals"),
        ({"drop_trials": [why(0) | {"at": 41}]}, r"41 s of sub-01_task-step fits no trial.* not its number"),
        ({"drop_trials": [why(0) | {"at": "40.800"}]}, r"40.800 s of sub-01_task-step fits no trial"),
        ({"drop_trials": [14]}, r"needs a reason. Write  \{at: 14, reason: why\}"),
        ({"drop_trials": [{"at": 14}]}, r"drop_trials.reason: is needed"),
        ({"drop_trials": [why(14, run=3)]}, r"fits 0 recordings"),
        ({"drop_spans": [span(9, 8)]}, r"`from` \(9\) must be before `to` \(8\)"),
        ({"drop_spans": [span(9000, 9500)]}, r"9000 is no time in it. Give seconds"),
    ],
)
def test_an_entry_that_fits_no_one_trial_is_refused_before_any_job(tmp_path, decisions, message):
    self_paced.write_session(tmp_path / "bids", more_events=alternating_events(2, 40.78, 0.04, ["go"]))
    decide(tmp_path, **decisions)
    with pytest.raises(PremotorError, match=message):
        planned(tmp_path, epochs={"cued": CUED})


def test_what_only_a_detector_can_tell_stops_its_job(tmp_path):
    self_paced.write_session(tmp_path / "bids")
    decide(tmp_path, drop_trials=[why(12.3)])
    config = {"epochs": {"moved": GO}, "onsets": DETECTOR}
    assert not [warning for warning in planned(tmp_path, **config).warnings if "drop_trials" in warning]
    with pytest.raises(PremotorError, match=r"under sub-01.drop_trials, the entry at 12.3 s .* nearest trials .* 14"):
        run_study(study(tmp_path, **config), tmp_path / "results")


def test_an_entry_for_an_event_that_no_set_takes_waits(tmp_path):
    self_paced.write_session(tmp_path / "bids")
    decide(tmp_path, drop_trials=[why(MOVES[0])])
    assert "is an event that no set of epochs takes" in " ".join(planned(tmp_path, epochs={"move": CUED}).warnings)
    cut = Cut(tmp_path, CUED)
    assert cut.table.kept.all()
    assert "so it drops no trial" in cut.notes


def test_a_reflex_reads_no_dropped_trial(tmp_path):
    emg, events = noise(1, channels=["TA"], sfreq=1000), alternating_events(labels=["go"])
    signal = np.vstack([noise(0, sfreq=1000), emg])
    write_recording(tmp_path / "bids", "sub-01_task-step", signal, events, [*CHANNELS, "TA"], 1000, types={"TA": "EMG"})
    decide(tmp_path, drop_trials=[why(9)], drop_spans=[span(18, 20)])
    analyses = {"h": {"kind": "reflex", "epochs": "cued", "channels": "TA", "window": [0.02, 0.06]}}
    results = run_study(study(tmp_path, epochs={"cued": CUED}, analyses=analyses), tmp_path / "results")
    assert set(read_tsv(results / "tables/h.tsv").n_trials) == {10}


@pytest.mark.slow
def test_the_methods_count_the_dropped_and_tell_of_the_cue(tmp_path):
    self_paced.write_session(tmp_path / "bids")
    decide(tmp_path, drop_trials=[why(14)], drop_spans=[span(33, 45)])
    before = {"window": [-1, -0.5], "from": "event"}
    erd = {"kind": "erd", "epochs": "move", "sites": "C3", "bands": "mu", "reference": before, "ersp": None}
    analyses = {"erd": erd, "mrcp": {"kind": "potential", "epochs": "move", "sites": "Cz", "means": {"at": [0, 1]}}}
    config = study(tmp_path, epochs={"move": SETS["answered"] | {"baseline": before}}, analyses=analyses)
    results = run_study(config, tmp_path / "results", drawing=True)
    text = " ".join((results / "methods.txt").read_text(encoding="utf-8").split())
    assert "chose 1 trial to drop" in text
    assert "chose to drop took 2 trials" in text
    assert text.count("to −0.5 s around the event that began the trial") == 2
    (average,) = mne.read_evokeds(next(results.glob("sub-01/eeg/*_ave.fif")), verbose="error")
    assert (average.baseline, average.nave) == (None, TRIALS - 3)
    assert "around its event" in average.info["description"]


@pytest.mark.parametrize("decisions", [{"drop_trials": [why(9)]}, {"drop_spans": [span(8, 9)]}])
def test_verify_names_the_decision(tmp_path, decisions):
    write_recording(tmp_path / "bids", "sub-01_task-step", noise(0), alternating_events(labels=["go"]))
    config = study(tmp_path, epochs={"cued": CUED})
    published = run_study(config, tmp_path / "published")
    decide(tmp_path, **decisions)
    causes = find_causes(published, run_study(config, tmp_path / "rerun"))
    assert list(causes) == ["settings"]
    assert "decision" in causes["settings"]
    assert "sub-01_task-step" in causes["settings"]
