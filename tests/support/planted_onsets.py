"""Scoring the detectors on planted movements. The tests and benchmarks/onsets.py share this."""

import numpy as np

from premotor.onsets.definitions.settings import OnsetSettings, Tracking
from premotor.onsets.definitions.trace import Trace
from premotor.onsets.detection.activity import emg_activity, force_activity, force_sign, levelled_force
from premotor.onsets.detection.detect import Activity, detect
from premotor.onsets.detection.rest import quiet_samples
from support import muscle

FRAME_RATE = 40


def find(values, sfreq, signal, **keys):
    settings, trace = OnsetSettings(signal=signal, channel="x", **keys), Trace(values, sfreq)
    if signal == "emg":
        activity = Activity(emg_activity(trace, settings, 50))
    else:
        levelled = levelled_force(trace, settings, force_sign(trace, settings))
        activity = Activity(force_activity(levelled, settings), levelled)
    return detect(activity, quiet_samples(activity.trace), settings)[0]


def schedule(rng, count=60):
    """Two contractions of 2.5 s to each twitch of 0.2 s, and the seconds that they need."""
    onsets = 5 + 6 * np.arange(count) + rng.random(count)
    return [(onset, onset + (2.5 if index % 3 else 0.2)) for index, onset in enumerate(onsets)], 6 * count + 10


def score(found, planted):
    """A planted movement that is missed counts as an infinite error and a wrong class."""
    errors, right = [], []
    for onset, offset in planted:
        near = [one for one in found if abs(one.onset - onset) < 0.25]
        errors.append(abs(near[0].onset - onset) if near else np.inf)
        right.append(bool(near) and (near[0].kind == "contraction") == (offset - onset > 1))
    hits = int(np.isfinite(errors).sum())
    return {
        "found": hits / len(planted),
        "false": len(found) - hits,
        "error": np.median(errors),
        "class": np.mean(right),
    }


def score_video(path, rng, trials, noise=4.0, shear=False, features=200):
    """Contractions, twitches and stillness in turn, of varying size. Each method's results over all the cues."""
    from premotor.onsets.video.tracking import read_frames, track

    cues = 3 + 4.0 * np.arange(trials)
    onsets, kinds = cues + rng.uniform(0.3, 0.6, trials), np.resize(["contraction", "twitch", "none"], trials)
    sizes = np.where(kinds == "twitch", rng.uniform(0.5, 2, trials), rng.uniform(2, 8, trials))
    seconds = cues[-1] + 5
    shift = sum(
        muscle.tissue_shift(
            seconds,
            [(onset, cue + 2.3)] * (kind == "contraction"),
            [onset] * (kind == "twitch"),
            FRAME_RATE,
            (size, size),
        )
        for cue, onset, kind, size in zip(cues, onsets, kinds.tolist(), sizes, strict=True)
    )
    muscle.write_speckle_video(path, rng, shift, FRAME_RATE, noise=noise, shear=shear)
    tracking = {"region": [0, 0, 128, 96], "features": features}
    tracked = track(read_frames(path, tracking["region"]), Tracking(**tracking))[1:]
    activity = Activity(Trace(tracked[:, 1], FRAME_RATE, 0.5 / FRAME_RATE), motion=tracked[:, 2:])
    paths, results = np.where(kinds == "twitch", 2 * sizes, sizes), {}
    for method in ("robust", "sosnowska"):
        video = tracking | {"file": "", "offset": 0}
        settings = OnsetSettings(signal="ultrasound", video=video, method=method, cues={})
        found, *_ = detect(activity, quiet_samples(activity.trace), settings, [(cue, cue + 2) for cue in cues])
        answers = [next((one for one in found if cue <= one.onset <= cue + 1), None) for cue in cues]
        moved = [(one, index) for index, one in enumerate(answers) if one and kinds[index] != "none"]
        results[method] = {
            "class": np.mean([(one.kind if one else "none") == kind for one, kind in zip(answers, kinds, strict=True)]),
            "worst_frames": max(abs(one.onset - onsets[index]) for one, index in moved) * FRAME_RATE,
            "worst_size": max(abs(one.size / paths[index] - 1) for one, index in moved),
        }
    return results
