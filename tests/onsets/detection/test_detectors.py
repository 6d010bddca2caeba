import numpy as np
import pytest
from support import muscle
from support.planted_onsets import find, schedule, score, score_video

from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Trace
from premotor.onsets.detection import sosnowska
from premotor.onsets.detection.activity import teager_kaiser
from premotor.onsets.detection.agreement import class_agreement


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def assert_recovered(found, planted):
    scored = score(found, planted)
    assert scored["error"] <= 0.02
    assert scored["class"] >= 0.95
    assert scored["false"] == 0


@pytest.mark.parametrize(
    ("snr_db", "heartbeat", "sfreq"), [(10, 0, 1000), (10, 15, 1000), (20, 15, 250), (20, 0, 2000), (40, 0, 1000)]
)
def test_planted_emg_onsets_come_back(rng, snr_db, heartbeat, sfreq):
    planted, seconds = schedule(rng)
    assert_recovered(find(muscle.emg(rng, seconds, planted, snr_db, sfreq, heartbeat), sfreq, "emg"), planted)


def test_mains_and_an_offset_do_not_hide_emg(rng):
    planted, seconds = schedule(rng)
    emg = muscle.emg(rng, seconds, planted)
    emg += 25_000 + 300 * np.sin(2 * np.pi * 50 * np.arange(len(emg)) / 1000)
    assert_recovered(find(emg, 1000, "emg"), planted)


@pytest.mark.parametrize("noise", [0, 0.01, 0.1])
@pytest.mark.parametrize(("sign", "drift"), [(1, 0), (-1, 2)])
def test_planted_force_onsets_come_back(rng, noise, sign, drift):
    planted, seconds = schedule(rng)
    force = muscle.force(rng, seconds, planted, noise)
    assert_recovered(find(7 + sign * force + np.linspace(0, drift, len(force)), 1000, "force"), planted)


def test_rest_holds_no_movement(rng):
    assert find(muscle.emg(rng, 600, [], heartbeat=15), 1000, "emg") == []
    assert find(muscle.emg(rng, 600, []), 1000, "emg") == []
    assert find(muscle.force(rng, 600, []), 1000, "force") == []


def test_a_movement_cut_by_an_end_lacks_that_end(rng):
    (last,) = find(muscle.emg(rng, 30, [(-1, 2), (28, 31)]), 1000, "emg")
    assert (last.onset, last.offset) == (pytest.approx(28, abs=0.02), None)


def test_teager_kaiser_energy_of_a_sine():
    np.testing.assert_allclose(teager_kaiser(3 * np.sin(0.4 * np.arange(50) + 1)), (3 * np.sin(0.4)) ** 2)


def test_the_papers_rule_for_emg():
    values = np.zeros(1000)
    values[100:200] = values[300:307] = values[400:406] = values[500:700] = 1
    values[[560, 640]] = 0
    settings = OnsetSettings(signal="emg", channel="x", method="sosnowska")
    assert sosnowska.rest_threshold(np.array([1.0, 2, 3]), settings) == 4
    spans = sosnowska.classed_spans(Trace(values, 100), 0.5, settings)
    assert spans == [(100, 200, "contraction"), (300, 310, "twitch"), (500, 700, "twitch")]


@pytest.mark.parametrize(
    ("first", "second", "kind"),
    [(7, 7, "contraction"), (7, 6, "twitch"), (6, 7, "twitch"), (4, 0, "twitch"), (3, 7, None)],
)
def test_the_papers_rule_for_ultrasound(first, second, kind):
    speed = np.zeros(400)
    speed[60 : 60 + first] = speed[160 : 160 + second] = 1
    video = {"file": "", "offset": 0, "region": [0, 0, 50, 50]}
    settings = OnsetSettings(signal="ultrasound", video=video, method="sosnowska", cues={})
    span = sosnowska.cued_span(Trace(speed, 40), 0.5, 1.0, 3.5, settings)
    assert (span and (span[0], span[-1])) == (kind and (60, kind))


@pytest.mark.parametrize("shear", [False, True])
def test_speckle_video_gives_displacement_onset_and_class(rng, tmp_path, shear):
    pytest.importorskip("cv2")
    for result in score_video(tmp_path / "scan.avi", rng, 12, shear=shear).values():
        assert result["class"] >= 0.95
        assert result["worst_frames"] <= 2
        assert result["worst_size"] <= 0.1


def test_kappa_equals_scikit_learns(rng):
    from sklearn.metrics import cohen_kappa_score

    first = rng.choice(["contraction", "twitch", "none"], 200)
    second = np.where(rng.random(200) < 0.3, "none", first)
    kappa = class_agreement(dict(enumerate(first)), dict(enumerate(second)))["kappa"]
    assert kappa == pytest.approx(cohen_kappa_score(first, second))
