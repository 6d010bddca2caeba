"""A session in which the preparation begins a random time after each cue, and the movement 2 s after that."""

import numpy as np

from support import muscle
from support.bids import CHANNELS, write_recording

SFREQ, TRIALS, SPACING = 250.0, 12, 10.0
CUES = 4.0 + SPACING * np.arange(TRIALS)
MOVES = CUES + 2.0 + np.random.default_rng(0).uniform(0.6, 2.5, TRIALS).round(2)
TIMES = np.arange(round((CUES[-1] + SPACING) * SFREQ)) / SFREQ
CZ, C3 = CHANNELS.index("Cz"), CHANNELS.index("C3")
MRCP_UV, ERD_PERCENT = -10.0, -75.0
GO = {"conditions": {"go": {"trial_type": "go"}}, "window": [-1.5, 1], "lock": "burst"}
DETECTOR = {"burst": {"task": "step", "channel": "TA", "signal": "emg", "cues": {"trial_type": "go"}}}
DETECTOR["burst"] |= {"within": [0, 6]}


def eeg():
    """Cz falls evenly through the preparation and then holds, on a level of its own in each trial. C3's mu halves."""
    rng = np.random.default_rng(1)
    signal = rng.normal(0, 0.3, (len(CHANNELS), len(TIMES)))
    signal[CZ] += np.interp(TIMES, np.add.outer(CUES, [-2.5, 6.5]).ravel(), np.repeat(rng.normal(0, 8, TRIALS), 2))
    signal[CZ] += np.interp(TIMES, np.add.outer(MOVES, [-2, 0, 1, 2]).ravel(), [0, MRCP_UV, MRCP_UV, 0] * TRIALS)
    size = np.interp(TIMES, np.add.outer(MOVES, [-2, -1.8, 1.5, 2]).ravel(), [1, 0.5, 0.5, 1] * TRIALS)
    signal[C3] += 10 * size * np.sin(2 * np.pi * 10.317 * TIMES)
    return signal


def jolt(at, microvolts, channel=CZ, width=0.03):
    signal = np.zeros((len(CHANNELS), len(TIMES)))
    signal[channel] = microvolts * np.exp(-(((TIMES - at) / width) ** 2))
    return signal


def write_session(root, signal=None, more_events=(), name="sub-01_task-step"):
    """The movements are in the EMG channel TA, and are also marked as `press`."""
    emg = muscle.emg(np.random.default_rng(0), len(TIMES) / SFREQ, [(at, at + 0.8) for at in MOVES], sfreq=SFREQ)
    events = [{"onset": at, "duration": 0, "trial_type": "go"} for at in CUES]
    events += [{"onset": round(at, 2), "duration": 0, "trial_type": "press"} for at in MOVES]
    events = sorted([*events, *more_events], key=lambda event: event["onset"])
    signal = np.vstack([eeg() if signal is None else signal, emg])
    write_recording(root, name, signal, events, [*CHANNELS, "TA"], SFREQ, types={"TA": "EMG"})
