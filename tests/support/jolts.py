"""Sessions of noise, with or without an artefact near one trial, and the trials that a run's notes name."""

import json
import re

import numpy as np

from support.bids import CHANNELS, SFREQ, alternating_events, write_recording

SPACING, JOLTED = 8.0, 3
"""Seconds between cues, and the number of the trial that gets the artefact."""
# How much of an artefact, and of the rhythm, each channel takes.
AROUND_C3 = np.array([{"C3": 1, "F3": 0.4, "P3": 0.4, "Cz": 0.4}.get(name, 0.05) for name in CHANNELS])
SHAPES = {
    "jolt": lambda lag: np.exp(-((lag / 0.03) ** 2)),
    "pop": lambda lag: (lag >= 0) * np.exp(-np.abs(lag) / 0.1),
    "muscle": lambda lag: (np.abs(lag) < 0.08) * np.random.default_rng(0).uniform(-1, 1, len(lag)),
    "sway": lambda lag: np.exp(-((lag / 0.2) ** 2)),
}


def cue(number):
    return SPACING * number


def times(trials):
    return np.arange(round(cue(trials + 1) * SFREQ)) / SFREQ


def gaussian(seed, trials):
    return np.random.default_rng(seed).normal(0, 5, (len(CHANNELS), len(times(trials))))


def steady(seed, trials):
    """A rhythm of 10 µV that never changes, over a little noise."""
    return 0.4 * gaussian(seed, trials) + np.outer(AROUND_C3, 10 * np.sin(2 * np.pi * 10.3 * times(trials)))


def lifelike(seed, trials):
    """Pink noise, and a rhythm that waxes and wanes: the logarithm of its power has an SD of 0.8."""
    rng, frequencies = np.random.default_rng(seed), np.fft.rfftfreq(len(times(trials)), 1 / SFREQ)

    def shaped(gain, *rows):
        signal = np.fft.irfft(np.fft.rfft(rng.normal(size=(*rows, len(times(trials))))) * gain)
        return signal / signal.std()

    pink = shaped((frequencies > 0.1) / np.sqrt(np.maximum(frequencies, 0.1)), len(CHANNELS))
    rhythm = shaped(np.exp(-(((frequencies - 10) / 1.5) ** 2))) * np.exp(0.4 * shaped(frequencies < 0.3))
    return 10 * pink + np.outer(AROUND_C3, 8 * rhythm)


def artefact(trials, microvolts, at, shape="jolt", trial=JOLTED):
    """`at` is in seconds from the trial's cue."""
    return np.outer(AROUND_C3, microvolts * SHAPES[shape](times(trials) - cue(trial) - at))


def record(root, who, signal, more_events=(), labels=("go",), task="step"):
    cues = alternating_events(round(signal.shape[1] / SFREQ / SPACING) - 1, SPACING, SPACING, labels)
    write_recording(root, f"sub-{who}_task-{task}", signal, [*cues, *more_events])


def warnings(results, analysis):
    """The notes on single trials, by the name of the file that holds them, up to its `_desc`."""
    return {
        path.name.partition("_desc")[0]: [
            note for note in json.loads(path.read_text(encoding="utf-8"))["notes"] if " decides " in note
        ]
        for path in sorted(results.rglob(f"*desc-{analysis}_*findings.json"))
    }


def named_trials(notes):
    return [int(re.match(r"Trial (\d+) \(", note)[1]) for note in notes]
