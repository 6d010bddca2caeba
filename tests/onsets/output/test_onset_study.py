import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import muscle
from support.bids import CHANNELS, noise, write_recording
from support.cutting import Cut
from support.moving import (
    CLASSES,
    CONTRACTIONS,
    CUES,
    EVENTS,
    MOVEMENTS,
    ONSETS,
    REACTIONS,
    SECONDS,
    SFREQ,
    TWITCHES,
    write_session,
)
from support.running import UNCLEANED, finished_jobs, read_tsv, run_study, values

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.io.tables import write_table

BURST = {"task": "step", "channel": "TA", "signal": "emg"}
VIDEO = {"file": "sourcedata/{recording}.avi", "region": [0, 0, 64, 48], "features": 20}
VIDEO_START = 1.5
GO = {"conditions": {"go": {"trial_type": "go"}}, "window": [-0.5, 0.5]}


def detect(folder, drawing=False, **onsets):
    return run_study(
        {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED, "onsets": onsets}, folder / "results", drawing
    )


def table(results, name):
    return read_tsv(results / f"tables/onsets/{name}.tsv")


def reasons(results):
    return " ".join(read_tsv(results / "tables/exclusions.tsv")["reason"])


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    pytest.importorskip("cv2")
    path = tmp_path_factory.mktemp("video") / "scan.avi"
    shift = muscle.tissue_shift(SECONDS, CONTRACTIONS, TWITCHES)[round(VIDEO_START * 40) :]
    muscle.write_speckle_video(path, np.random.default_rng(0), shift, size=(48, 64))
    return path


def add_video(folder, video):
    (folder / "bids/sourcedata").mkdir(parents=True)
    return Path(shutil.copy(video, folder / "bids/sourcedata/sub-01_task-step.avi"))


def scan(**keys):
    return {"signal": "ultrasound", "task": "step", "cues": {"trial_type": "go"}, "video": VIDEO | keys}


def test_movements_become_events_and_columns(tmp_path):
    write_session(tmp_path / "bids")
    conditions = {
        "burst": {"trial_type": "burst"},
        "held": {"trial_type": "burst_offset", "burst_class": "contraction"},
        "twitched": {"burst_class": "twitch"},
        "still": {"trial_type": "go", "burst_class": "none"},
    }
    cut = Cut(tmp_path, GO | {"conditions": conditions}, onsets={"burst": BURST})
    assert cut.onsets("burst") == pytest.approx(ONSETS, abs=0.02)
    assert cut.onsets("held") == pytest.approx(CUES[::3] + 2.9, abs=0.05)
    assert (cut.onsets("twitched"), cut.onsets("still")) == (list(CUES[1::3]), list(CUES[2::3]))
    reactions = cut.table.query("condition == 'twitched'")["burst_reaction_time"]
    assert reactions.tolist() == pytest.approx(REACTIONS[1::3], abs=0.02)


def test_epochs_lock_to_the_onset_and_say_which_have_none(tmp_path):
    write_session(tmp_path / "bids")
    cut = Cut(tmp_path, GO | {"lock": "burst"}, onsets={"burst": BURST})
    wave = cut.data()["go"][:, CHANNELS.index("Cz")].mean(axis=0)
    assert wave.min() < -19
    assert cut.trials.times[wave.argmin()] == pytest.approx(0.1, abs=0.02)
    assert cut.table["cue_onset"].tolist() == list(CUES)
    assert cut.reasons == ["", "", "no movement was detected to lock to"] * 4
    assert "in 4 of 12 trials, no movement was detected" in reasons(cut.results)


def test_a_cue_during_a_movement_is_not_called_still(tmp_path):
    write_session(
        tmp_path / "bids", events=[{"onset": 5.5, "trial_type": "late"}, {"onset": 63.5, "trial_type": "end"}]
    )
    assert table(detect(tmp_path, burst=BURST), "burst_cues")["class"].fillna("").tolist() == ["ongoing", ""]


def test_three_signals_on_three_clocks_agree(tmp_path, video):
    stem = write_session(tmp_path / "bids", events=[*EVENTS, {"onset": VIDEO_START, "trial_type": "video"}])
    force = muscle.force(np.random.default_rng(0), SECONDS + 2, [(a + 2.05, b + 2) for a, b in CONTRACTIONS], sfreq=200)
    muscle.write_physio(stem, {"breath": force * 0, "torque": force}, 200, start=-2, label="plate")
    add_video(tmp_path, video)
    cues = {"cues": {"trial_type": "go"}}
    press = {"signal": "force", "channel": "torque", "rest": {"around_cues": [-1, 0]}} | cues
    results = detect(tmp_path, True, burst=BURST | cues, press=press, scan=scan(trigger={"trial_type": "video"}))
    assert table(results, "scan_cues")["class"].tolist() == CLASSES
    assert table(results, "agreement/classes").query("found_by != 'nothing'")[
        ["class", "found_by", "n"]
    ].to_numpy().tolist() == [
        ["contraction", "burst + press + scan", 4],
        ["twitch", "burst + scan", 4],
    ]
    pairs = table(results, "agreement/pairs").set_index(["first", "second"])
    assert pairs.loc["burst", "press"][["both", "only_first", "only_second"]].tolist() == [4, 4, 0]
    assert pairs.loc[("burst", "press"), "lag_median"] == pytest.approx(0.05, abs=0.02)
    assert pairs.loc[("burst", "scan"), "kappa"] == 1
    assert len(list(results.glob("sub-01/figures/*/*_page-1.png"))) == 3
    report = (results / "report.html").read_text(encoding="utf-8")
    assert "burst + press + scan" in report and "The detector &#34;scan&#34; searched B-mode" in report
    assert all(f'href="{page.relative_to(results)}"' in report for page in results.glob("sub-*/**/*_page-1.png"))


def test_a_video_is_placed_in_four_ways_and_tracked_once(tmp_path, video):
    times = np.arange(SECONDS * SFREQ) / SFREQ
    frames = 100.0 * ((times >= VIDEO_START) & ((times - VIDEO_START + 1e-9) % 0.025 < 0.01))
    write_session(tmp_path / "bids", extra={"start": 100.0 * (times >= 1), "frames": frames})
    write_table(tmp_path / "bids/sub-01/sub-01_scans.tsv", [{"filename": "eeg/sub-01_task-step_eeg.vhdr", "lag": 1.5}])
    add_video(tmp_path, video)
    ways = [{"offset": 1.5}, {"offset_column": "lag"}, {"trigger_channel": "frames"}]
    tracked = set()
    for way in [*ways, {"trigger_channel": "start", "offset": 0.5}]:
        results = detect(tmp_path, scan=scan(**way))
        assert table(results, "scan")["onset"].tolist() == pytest.approx(ONSETS, abs=0.05)
        tracked.add(finished_jobs(results)["sub-01_onsets_scan_tracking"])
    assert len(tracked) == 1

    results = detect(tmp_path, scan=scan(offset=31.5))
    assert table(results, "scan_cues")["class"].isna().tolist() == [True] * 6 + [False] * 6
    assert "6 cues of sub-01_task-step have no class" in reasons(results)
    assert "covers only 32 of the 64 s" in (results / "sub-01/eeg/sub-01_desc-scan_onsets.json").read_text()
    assert "2500 frames and 12 triggers" in reasons(detect(tmp_path, scan=scan(trigger={"trial_type": "go"})))


@pytest.mark.parametrize(
    ("share", "keys", "message"),
    [(0, {}, "cannot be read as a video"), (0.1, {}, "truncated"), (1, {"region": [0, 0, 80, 48]}, "64 × 48 pixels")],
)
def test_a_bad_video_is_named(tmp_path, video, share, keys, message):
    write_session(tmp_path / "bids")
    add_video(tmp_path, video).write_bytes(video.read_bytes()[: int(share * video.stat().st_size)])
    with pytest.raises(PremotorError, match=f"(?s)sub-01_task-step.avi.*{message}.*exclude"):
        detect(tmp_path, scan=scan(offset=0, **keys))


def test_missing_flat_and_bad_channels_are_exclusions(tmp_path):
    emg = muscle.emg(np.random.default_rng(0), SECONDS, MOVEMENTS, sfreq=SFREQ)
    emg[round(33 * SFREQ) :] = 0
    write_session(tmp_path / "bids", emg=emg)
    write_session(tmp_path / "bids", "sub-02_task-step", emg=emg * 0)
    write_session(tmp_path / "bids", "sub-03_task-step", bad=["TA"])
    write_recording(tmp_path / "bids", "sub-04_task-step", noise(1, sfreq=SFREQ), EVENTS, sfreq=SFREQ)
    results = detect(tmp_path, burst=BURST)
    assert table(results, "burst_cues")["class"].dropna().tolist() == CLASSES[:6]
    for reason in ("6 cues of sub-01", "TA is flat or empty", "TA is marked bad", "it has no channel TA"):
        assert reason in reasons(results)


def test_a_recording_at_rest_sets_the_papers_threshold(tmp_path):
    write_session(tmp_path / "bids", emg=muscle.emg(np.random.default_rng(0), SECONDS, MOVEMENTS, 40, SFREQ))
    settings = BURST | {"method": "sosnowska", "rest": {"task": "rest"}}
    for gain, found in [(1, ONSETS), (1000, [])]:
        write_session(
            tmp_path / "bids", "sub-01_task-rest", gain * muscle.emg(np.random.default_rng(1), SECONDS, [], sfreq=SFREQ)
        )
        assert table(detect(tmp_path, burst=settings), "burst")["onset"].tolist() == pytest.approx(found, abs=0.05)


def test_physio_sidecars_are_inherited_and_faults_are_named(tmp_path):
    stem = write_session(tmp_path / "bids")
    force = muscle.force(np.random.default_rng(0), SECONDS, CONTRACTIONS, sfreq=100)
    Path(f"{stem}_physio.tsv").write_text("grip\n" + "\n".join(f"{value:.4f}".replace(".", ",") for value in force))
    sidecar, about = tmp_path / "bids/task-step_physio.json", {"SamplingFrequency": 100, "Columns": ["grip"]}
    grip = {"signal": "force", "channel": "grip"}
    sidecar.write_text(json.dumps(about | {"StartTime": 0}))
    assert table(detect(tmp_path, grip=grip), "grip")["onset"].tolist() == pytest.approx(ONSETS[::2], abs=0.02)
    for wrong, message in [({}, "StartTime"), ({"StartTime": 0, "Columns": ["grip", "b"]}, "its sidecar names 2")]:
        sidecar.write_text(json.dumps(about | wrong))
        with pytest.raises(PremotorError, match=message):
            detect(tmp_path, grip=grip)


def test_the_user_overrules_a_detection(tmp_path):
    def overrule(*rules, name="burst"):
        (tmp_path / "decisions.yaml").write_text(yaml.safe_dump({"sub-01": {"onsets": {name: list(rules)}}}))
        return detect(tmp_path, burst=BURST)

    write_session(tmp_path / "bids")
    before = finished_jobs(detect(tmp_path, burst=BURST))
    results = overrule({"at": 4.31, "onset": 4.2}, {"at": 9.34, "class": "none"}, {"onset": 14.5, "class": "twitch"})
    cues = table(results, "burst_cues")[:3]
    assert cues["class"].tolist() == ["contraction", "none", "twitch"]
    assert cues["reaction_time"].dropna().tolist() == [0.2, 0.5]
    assert table(results, "burst")["overruled"].sum() == 2
    assert finished_jobs(results)["sub-01_apply_cleaning"] == before["sub-01_apply_cleaning"]
    with pytest.raises(PremotorError, match=r"none is detected\. The nearest is at 4\.3"):
        overrule({"at": 5, "class": "none"})
    with pytest.raises(PremotorError, match="fits 0 recordings"):
        overrule({"at": 4.31, "class": "none", "run": 2})
    with pytest.raises(PremotorError, match='Did you mean "burst"'):
        overrule(name="brust")


@pytest.mark.parametrize(
    ("onsets", "epochs", "message"),
    [
        ({"burst": BURST | {"channel": "TAA"}}, {}, 'Did you mean "TA"'),
        ({"burst": BURST | {"cues": {"trial_type": "Go"}}}, {}, "burst.cues.*matches no event"),
        ({"burst": BURST | {"lowpass": 5}}, {}, "`lowpass` is for force"),
        ({"go": BURST}, {}, 'the events have "go" already'),
        ({"scan": scan(offset=0)}, {}, "no recording has its video"),
        ({"scan": scan()}, {}, "say when the video starts"),
        ({"burst": BURST}, {"lock": "bursts"}, 'Did you mean "burst"'),
        ({"burst": BURST}, {"conditions": {"a": {"burst_class": "twich"}}}, 'Did you mean "twitch"'),
        ({"burst": BURST}, {"conditions": {"a": {"burst_clas": "twitch"}}}, 'Did you mean "burst_class"'),
        ({"burst": BURST}, {"conditions": {"a": {"trial_type": "bursts"}}}, 'Did you mean "burst"'),
    ],
)
def test_bad_settings_are_refused_before_any_job(tmp_path, onsets, epochs, message):
    write_session(tmp_path)
    with pytest.raises(PremotorError, match=message):
        check_study({"bids_root": str(tmp_path), "onsets": onsets, "epochs": {"move": GO | epochs}})


def test_real_emg_gives_its_bursts_and_the_mrcp(tmp_path, unpacked):
    root = unpacked("dorsiflexion") / "dorsiflexion"
    epochs = {"conditions": {"burst": {"trial_type": "burst"}}, "window": [-3, 3], "baseline": [-3, -2]}
    config = {
        "bids_root": str(root),
        "cleaning": UNCLEANED | {"highpass": 0.05, "lowpass": 5, "butterworth": 2},
        "sites": {"lap": {"centre": "Cz", "minus": ["FC3", "FCz", "FC4", "C3", "C4", "P3", "Pz", "P4"]}},
        "onsets": {"burst": {"channel": "TA", "signal": "emg"}},
        "epochs": {"move": epochs},
        "analyses": {
            "mrcp": {"kind": "potential", "epochs": "move", "sites": "lap", "peaks": {"PN": {"window": [-1, 1]}}}
        },
    }
    results = run_study(config, tmp_path / "results")
    bursts = table(results, "burst")
    lags = read_tsv(next(root.rglob("*_events.tsv")))["onset"].to_numpy()[:, None] - bursts["onset"].to_numpy()
    listed = ((lags >= 0) & (lags <= 0.6)).any(axis=1).sum()
    (peak,) = values(read_tsv(results / "tables/mrcp.tsv"), measure="peak_amplitude")
    print(f"{len(bursts)} bursts, the least {bursts['size'].min():.0f} µV; {listed} events follow one; {peak:.2f} µV")
    assert abs(len(bursts) - 56) <= 2
    assert bursts["size"].min() > 300  # Its heartbeats reach about 100 µV.
    assert listed >= 46
    assert peak == pytest.approx(-8.7, rel=0.15)
