"""EMG and force in `physio`, `emg` and `motion` files: whose they are, and where they lie in time."""

import json

import numpy as np
import pytest
from support import muscle, sensors
from support.bids import noise, write_recording
from support.running import UNCLEANED, read_tsv, run_study

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.dataset.bids.index import find_recordings
from premotor.io.tables import write_table
from premotor.onsets.signals.shared_events import Piece, fit_clock
from premotor.onsets.signals.streams import streams_of
from premotor.workflow.planning.build import plan_study

NAME, SECONDS, LEAD = "sub-01_task-step", 40, 3.25
CUES = np.array([4, 8.7, 13.1, 18.4, 23, 28.2, 33.9])
GO = [{"onset": cue, "trial_type": "go"} for cue in CUES]
EEG_AT, EARLIER = "10:00:05.500", "10:00:02.250"


@pytest.fixture
def root(tmp_path):
    write_recording(tmp_path / "bids", NAME, noise(0, SECONDS), GO)
    return tmp_path / "bids"


def emg(lead=LEAD, delay=0.3, pace=1.0):
    """From a device that was started `lead` seconds before the EEG."""
    onsets = (CUES + delay + lead) * pace
    return muscle.emg(np.random.default_rng(0), SECONDS + 5, [(onset, onset + 1.5) for onset in onsets], 30)


def config(root, **keys):
    detector = {"channel": "TA", "signal": "emg", "cues": {"trial_type": "go"}} | keys
    return {"bids_root": str(root), "cleaning": UNCLEANED, "onsets": {"burst": detector}}


def found(root, **keys):
    """Each cue's reaction time, and what quality.tsv says of the clock."""
    results = run_study(config(root, **keys), root.parent / "results")
    said = read_tsv(results / "tables/quality.tsv").query("measure == 'muscle_clock'")
    return read_tsv(results / "tables/onsets/burst_cues.tsv")["reaction_time"].to_numpy(), " ".join(
        said.get("detail", [])
    )


def assert_placed(root, by, **keys):
    times, said = found(root, **keys)
    assert times == pytest.approx([0.3] * len(CUES), abs=0.015)
    assert by in said


def warned(root, **keys):
    return " ".join(check_study(config(root, **keys)).warnings)


def write_events(stem, onsets):
    write_table(stem.with_name(f"{stem.name}_events.tsv"), [{"onset": one, "trial_type": "go"} for one in onsets])


@pytest.mark.parametrize("extension", ["edf", "bdf"])
def test_an_emg_file_is_placed_by_acq_time(root, extension):
    sensors.write_emg(root, f"{NAME}_recording-leg", {"TA": emg()}, 1000, extension=extension)
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    assert_placed(root, "by acq_time in scans.tsv begins at -3.250 s")
    assert check_study(config(root)).warnings == []


def test_shared_events_beat_acq_time_and_show_drift(root):
    write_events(sensors.write_emg(root, NAME, {"TA": emg(pace=1.0004)}, 1000), (CUES + LEAD) * 1.0004)
    sensors.write_scans(root, eeg=EEG_AT, emg="10:00:02.700")
    assert_placed(root, "7 shared events begins at -3.250 s of the EEG. Its clock runs +400 ppm")
    assert "it would begin at -2.800 s" in found(root)[1]
    assert np.nanmedian(found(root, clock="acq_time")[0]) == pytest.approx(0.75, abs=0.03)


def test_a_copy_of_the_eegs_events_is_not_believed(root):
    write_events(sensors.write_emg(root, NAME, {"TA": emg()}, 1000), CUES)
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    assert_placed(root, "taken for a copy")


@pytest.mark.parametrize("way", ["annotations", "line"])
def test_triggers_inside_the_file_place_it(root, way):
    line = 5e3 * muscle.level(np.arange(len(emg())) / 1000, [(one, one + 0.05) for one in CUES + LEAD], 0.001)
    notes = [(one, "TTL") for one in CUES[1:] + LEAD] * (way == "annotations")
    sensors.write_emg(root, f"{NAME}_acq-delsys", {"TA": emg()} | ({} if notes else {"Sync": line}), 1000, notes)
    assert_placed(root, "shared events")


def test_the_user_can_say_when_a_file_began(root):
    sensors.write_emg(root, NAME, {"TA": emg(lead=0)}, 1000)
    with pytest.raises(PremotorError, match=r"nothing places sub-01_task-step_emg.edf.*acq_time.*clock: start_time"):
        check_study(config(root))
    assert_placed(root, "begins at 0.000 s", clock="start_time")
    write_recording(root, NAME, noise(0, SECONDS), [*GO, {"onset": 1.5, "trial_type": "emg_on"}])
    sensors.write_emg(root, NAME, {"TA": emg(lead=-1.5)}, 1000)
    assert_placed(root, "begins at 1.500 s", clock={"trial_type": "emg_on"})


def test_check_tells_of_coarse_and_impossible_times(root):
    sensors.write_emg(root, NAME, {"TA": emg()}, 1000)
    sensors.write_scans(root, eeg="10:00:05", emg="10:00:02")
    assert "off by up to 1 s" in " ".join(check_study(config(root)).warnings)
    sensors.write_scans(root, eeg=EEG_AT, emg="09:00:02.250")
    with pytest.raises(PremotorError, match="not recorded together"):
        check_study(config(root))


@pytest.mark.parametrize(
    ("eeg", "other", "coarse"), [(EEG_AT, "10:00:02", "emg.edf"), ("10:00:05", EARLIER, "eeg.vhdr")]
)
def test_one_time_in_whole_seconds_makes_the_difference_coarse(root, eeg, other, coarse):
    sensors.write_emg(root, NAME, {"TA": emg()}, 1000)
    sensors.write_scans(root, eeg=eeg, emg=other)
    assert f"of {NAME}_{coarse} is in whole seconds" in warned(root)


def test_marks_of_another_name_do_not_overrule_an_exact_time(root):
    sensors.write_emg(root, NAME, {"TA": emg()}, 1000, [(one, "burst_start") for one in CUES + LEAD + 0.3])
    assert "(burst_start) were taken for events of another name" in warned(root)
    sensors.write_scans(root, eeg="10:00:05", emg="10:00:02")
    assert "(burst_start) were taken for events of another name" in warned(root)
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    assert_placed(root, "The clocks disagree: by its marks (burst_start)")
    assert "0.300 s earlier. If that is right, set  clock: events" in warned(root)
    assert "by 7 shared events begins at -3.550 s" in found(root, clock="events")[1]
    assert warned(root, clock="acq_time") == ""


def test_a_sync_pulse_comes_before_the_files_own_marks(root):
    marks = [(one, "burst_start") for one in CUES + LEAD + 0.3] + [(one, "TTL") for one in CUES[1:] + LEAD]
    sensors.write_emg(root, NAME, {"TA": emg()}, 1000, marks)
    assert_placed(root, "6 shared events")
    assert warned(root) == ""


def test_check_tells_of_any_two_clocks_that_disagree(root):
    stem = sensors.device_stem(root, "beh", NAME)
    muscle.write_physio(stem, {"TA": emg()}, 1000, -3)
    sensors.write_scans(root, eeg=EEG_AT, beh=EARLIER)
    assert "0.250 s earlier. If that is right, set  clock: acq_time" in warned(root)
    muscle.write_physio(stem, {"TA": emg()}, 1000, 0)
    write_events(stem, CUES + 3)
    assert "0.250 s earlier. If that is right, set  clock: acq_time  and otherwise  clock: events" in warned(root)


@pytest.mark.parametrize(
    ("at", "lost", "unknown"),
    [(7, 0.25, [0]), (11, 0.25, [1]), (21, 0.1, [3]), (21, 2, [3]), (26, 0.25, [4]), (31, 0.25, [5, 6])],
)
def test_a_file_that_lost_samples_gives_right_times_or_none(root, at, lost, unknown):
    first = round(1000 * (at + LEAD - 0.5))
    values = np.r_[np.delete(emg(), slice(first, first + round(1000 * lost))), emg()[:2000]][:45_000]
    sensors.write_emg(root, NAME, {"TA": values}, 1000, [(one + LEAD - lost * (one > at), "go") for one in CUES])
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    times, said = found(root)
    assert np.flatnonzero(np.isnan(times)).tolist() == unknown
    assert np.delete(times, unknown) == pytest.approx(0.3, abs=0.015)
    assert "fall out of step" in said and "fall out of step" in warned(root)


def test_events_that_do_not_fit_are_not_passed_over_in_silence(root):
    write_events(sensors.write_emg(root, NAME, {"TA": emg()}, 1000), CUES * 1.02 + LEAD)
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    assert "Its events do not fit the EEG's" in warned(root)


def test_one_recording_that_cannot_be_placed_is_left_out_alone(root):
    muscle.write_physio(write_recording(root, "sub-02_task-step", noise(0, SECONDS), GO), {"TA": emg(0)}, 1000)
    sensors.write_emg(root, NAME, {"TA": emg()}, 1000)
    assert "sub-01_task-step gives no TA: nothing places" in " ".join(check_study(config(root)).warnings)
    assert np.isnan(found(root)[0]).tolist() == [True] * 7 + [False] * 7


def test_motion_is_timed_by_its_latency(root):
    rng = np.random.default_rng(0)
    times = np.cumsum(rng.uniform(0.004, 0.0068, 8000))
    times = times[np.abs(times - CUES[2] - LEAD - 0.3) > 0.3]
    force = muscle.level(times, [(one, one + 1.5) for one in CUES + LEAD + 0.3], 0.2) + rng.normal(0, 0.005, len(times))
    sensors.write_motion(root, f"{NAME}_tracksys-plate", {"time": times, "Fz_N": force}, 200)
    sensors.write_scans(root, eeg=EEG_AT, motion=EARLIER)
    reactions, _ = found(root, channel="Fz_N", signal="force")
    assert reactions == pytest.approx([0.3, 0.3, np.nan, 0.3, 0.3, 0.3, 0.3], abs=0.015, nan_ok=True)


def test_motion_runs_at_its_effective_rate(root):
    force = muscle.force(np.random.default_rng(0), 45, [(one, one + 1.5) for one in CUES + LEAD + 0.3], 0.005, 203)
    sensors.write_motion(root, f"{NAME}_tracksys-plate", {"grip": force}, 200, SamplingFrequencyEffective=203)
    sensors.write_scans(root, eeg=EEG_AT, motion=EARLIER)
    assert_placed(root, "acq_time", channel="grip", signal="force")


def test_physio_in_beh_is_placed_by_start_time_or_else_by_acq_time(root):
    stem = sensors.device_stem(root, "beh", NAME)
    muscle.write_physio(stem, {"TA": emg()}, 1000, -LEAD)
    assert_placed(root, "by its StartTime")
    muscle.write_physio(stem, {"TA": emg()}, 1000, 0)
    sensors.write_scans(root, eeg=EEG_AT, beh=EARLIER)
    assert_placed(root, "by acq_time")


def test_physio_beside_another_device_counts_from_that_device(root):
    stem = sensors.write_emg(root, NAME, {"GM": emg()}, 1000)
    muscle.write_physio(stem, {"TA": emg(LEAD - 2)}, 1000, 2)
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    assert_placed(root, "by acq_time in scans.tsv and its StartTime begins at -1.250 s")


def test_a_pause_in_the_eeg_ends_what_acq_time_can_place(root):
    write_recording(root, NAME, noise(0, SECONDS), [*GO, {"onset": 21, "trial_type": "boundary"}])
    sensors.write_emg(root, NAME, {"TA": emg()}, 1000)
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    times, said = found(root)
    assert np.isnan(times).tolist() == [False] * 4 + [True] * 3
    assert "not used after the EEG's break at 21 s" in said


def test_each_run_reads_its_own_physio_file(root):
    muscle.write_physio(root / "sub-01/eeg" / NAME, {"TA": emg(0, 0.2)}, 1000)
    muscle.write_physio(write_recording(root, f"{NAME}_run-2", noise(0, SECONDS), GO), {"TA": emg(0, 0.7)}, 1000)
    assert sorted(found(root)[0]) == pytest.approx([0.2] * 7 + [0.7] * 7, abs=0.015)
    (root / f"sub-01/eeg/{NAME}_run-2_physio.json").unlink()
    assert "run-2_physio.tsv.gz needs a JSON sidecar" in " ".join(check_study(config(root)).warnings)


def test_one_long_file_serves_several_runs_by_acq_time_alone(tmp_path):
    root = tmp_path / "bids"
    for run in (1, 2):
        write_recording(root, f"{NAME}_run-{run}", noise(0, SECONDS), GO)
    write_events(sensors.write_emg(root, NAME, {"TA": np.r_[emg(0, 0.2), emg(0, 0.7)]}, 1000), CUES)
    with pytest.raises(PremotorError, match="named for no one run"):
        check_study(config(root))
    starts = {f"emg/{NAME}_emg.edf": 0, f"eeg/{NAME}_run-1_eeg.vhdr": 0, f"eeg/{NAME}_run-2_eeg.vhdr": 45}
    rows = [{"filename": name, "acq_time": f"2020-01-01T10:00:{second:02}.5"} for name, second in starts.items()]
    write_table(root / "sub-01/sub-01_scans.tsv", rows)
    assert found(root)[0] == pytest.approx([0.2] * 7 + [0.7] * 7, abs=0.015)
    assert len(read_tsv(tmp_path / "results/tables/onsets/burst.tsv")) == 14


@pytest.mark.parametrize(
    ("eeg", "files", "owned"),
    [
        (["", "_run-2"], ["eeg/", "eeg/_run-02"], {"": [""], "_run-2": ["_run-02"]}),
        (["", "_run-2"], ["emg/_recording-a"], {"": ["_recording-a"], "_run-2": []}),
        (["_acq-a", "_acq-b"], ["eeg/_acq-a"], {"_acq-a": ["_acq-a"], "_acq-b": []}),
        (["_acq-a"], ["emg/_acq-a", "emg/_acq-b"], {"_acq-a": ["_acq-a"]}),
        (["_acq-cap_run-1", "_acq-cap_run-2"], ["emg/_acq-leg_run-2"], {"_acq-cap_run-2": ["_acq-leg_run-2"]}),
        ([""], ["beh/_run-1"], {"": ["_run-1"]}),
        ([""], ["beh/_run-1", "beh/_run-2"], {}),
        (["_run-1"], ["motion/_tracksys-a_run-2", "motion/_tracksys-b_run-1"], {"_run-1": ["_tracksys-b_run-1"]}),
    ],
)
def test_no_file_is_given_to_another_run(tmp_path, eeg, files, owned):
    for run in eeg:
        sensors.device_stem(tmp_path, "eeg", f"{NAME}{run}_eeg.edf").touch()
    for folder, run in (file.split("/") for file in files):
        sensors.device_stem(tmp_path, folder, f"{NAME}{run}_physio.tsv.gz").touch()
        sensors.device_stem(tmp_path, folder, f"sub-01_task-other{run}_physio.tsv.gz").touch()
    for recording in find_recordings(tmp_path):
        names = [stream.own.name.removeprefix(NAME) for stream in streams_of(tmp_path, recording)]
        assert names == owned.get(recording.name.removeprefix(NAME), [])


def test_a_label_chooses_between_files_with_one_channel(root):
    for label, delay in [("left", 0.6), ("right", 0.3)]:
        muscle.write_physio(root / "sub-01/eeg" / NAME, {"TA": emg(0, delay)}, 1000, label=label)
    assert '"right/TA"' in " ".join(check_study(config(root)).warnings)
    assert_placed(root, "", channel="right/TA")


def test_the_files_that_are_read_are_the_inputs(root):
    write_events(sensors.write_emg(root, NAME, {"TA": emg()}, 1000), CUES + LEAD)
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    (root / "task-step_emg.json").write_text(json.dumps({"PowerLineFrequency": 50}))
    sensors.device_stem(root, "beh", f"{NAME}_recording-eyes_physio.tsv.gz").symlink_to("not fetched")
    plan = plan_study(check_study(config(root) | {"results": str(root.parent / "results")}))
    (job,) = next(step for step in plan.steps if step.name == "onsets_burst").jobs.values()
    wanted = [*(root / "sub-01/emg").iterdir(), root / "task-step_emg.json", root / "sub-01/sub-01_scans.tsv"]
    assert {path for path in job.files if "/eeg/" not in path} == set(map(str, wanted))
    assert_placed(root, "shared events")


def test_check_knows_the_files_and_their_faults(root):
    stem = sensors.write_motion(root, f"{NAME}_tracksys-a", {"grip": np.arange(1000.0)}, 25)
    with pytest.raises(PremotorError, match=r'Did you mean "grip".*emg/, motion/, beh/'):
        check_study(config(root, channel="grp"))
    with pytest.raises(PremotorError, match="holds nothing above 20 Hz"):
        check_study(config(root, channel="grip", clock="start_time"))
    np.savetxt(f"{stem}_motion.tsv", np.ones((9, 2)), delimiter="\t")
    with pytest.raises(PremotorError, match="it has 2 columns, and its sidecar names 1"):
        check_study(config(root, channel="grip", signal="force"))


def test_a_reflex_is_read_from_an_emg_file_in_microvolts(root):
    values = np.random.default_rng(0).normal(0, 5, 45_000)
    for cue in CUES:
        values[round(1000 * (cue + LEAD + 0.06)) :][:120] *= 20
    sensors.write_emg(root, NAME, {"TA": values}, 1000)
    sensors.write_scans(root, eeg=EEG_AT, emg=EARLIER)
    study = config(root) | {"onsets": {}, "analyses": {"it": {"kind": "reflex", "epochs": "go", "channels": "TA"}}}
    study["epochs"] = {"go": {"conditions": {"go": {"trial_type": "go"}}, "window": [-0.5, 0.5]}}
    table = read_tsv(run_study(study, root.parent / "results") / "tables/it.tsv").set_index("measure")
    assert table.loc["reflex_rms", "value"] == pytest.approx(100, rel=0.07)
    assert table.loc["reflex_rms", "unit"] == "µV"


def events(times, label="go"):
    return [{"onset": str(time), "trial_type": label} for time in times]


def test_evenly_spaced_events_place_a_file_only_where_they_fit_in_one_way():
    cues = 10 + 8.0 * np.arange(13)
    assert fit_clock(events(cues + 2), events(cues), None).start == pytest.approx(-2)
    assert fit_clock(events(cues[1:] + 2), events(cues), None) is None
    assert fit_clock(events(cues[1:] + 2), events(cues), -1.4).start == pytest.approx(-2)


@pytest.mark.parametrize("label", ["go", "TTL"])
@pytest.mark.parametrize("spread", [0, 1])
def test_several_slips_are_followed_through_drift_and_jitter(label, spread):
    rng = np.random.default_rng(0)
    cues = 8.0 * np.arange(1, 61) + rng.uniform(-spread, spread, 60)
    lost = np.repeat([0, 0.25, 0.35, 5.35], 15)
    fit = fit_clock(events((cues + 2 - lost) * 1.0002 + rng.uniform(-0.004, 0.004, 60), label), events(cues), None)
    assert fit.start == pytest.approx(-2, abs=0.005)
    assert [piece.shift for piece in fit.pieces] == pytest.approx([0, 0.25, 0.35, 5.35], abs=0.01)
    assert [piece.until for piece in fit.pieces[:-1]] == pytest.approx(cues[14:-1:15])


def test_slips_do_not_make_another_runs_nearly_even_events_fit():
    rng = np.random.default_rng(1)
    fits = [fit_clock(*(events(np.cumsum(rng.uniform(3, 3.2, 20))) for _ in range(2)), None) for _ in range(30)]
    assert not any(fits)


def test_a_late_event_and_events_that_one_file_lacks_are_no_slip():
    cues = np.cumsum(np.random.default_rng(0).uniform(3, 6, 20))
    late = cues + 2 + 0.2 * (np.arange(20) == 9)
    for own, eeg in [(late, cues), (cues[:-2] + 2, cues[2:]), (cues[2:] + 2, cues[:-2])]:
        assert fit_clock(events(own), events(eeg), None).pieces == (Piece(),)


def test_the_events_of_another_run_do_not_fit():
    rng = np.random.default_rng(0)
    for _ in range(20):
        first, second = (np.cumsum(rng.uniform(3, 4, 40)) for _ in range(2))
        assert fit_clock(events(first), events(second), None) is None
        jittered = first + 7 + rng.uniform(-0.004, 0.004, 40)
        assert fit_clock(events(jittered[3:], "TTL"), events(first), None).start == pytest.approx(-7, abs=0.004)
