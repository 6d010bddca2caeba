"""Faults of real recordings, drawn at random, and whether a study survives them."""

import re
from dataclasses import dataclass

import numpy as np

from support.slow_wave import CAPS, CUES, SECONDS, Measured, Person, blob

FORMATS = ("brainvision", "edf", "bdf", "eeglab", "fif")
RATES = (128, 200, 250, 256, 500, 512)
TOLERANCE = 0.1
# Each spoils a person, and returns a pattern for the note that names it. They are applied in this order.
FAULTS = []


def fault(function):
    FAULTS.append(function)
    return function


def _size(person, least, most):
    return float(np.exp(person.rng.uniform(np.log(least), np.log(most))))


def _electrode(person):
    return str(person.rng.choice([name for name in CAPS[19] if name != "Cz"]))


@fault
def jolt(person):
    at = person.rng.choice(CUES) + person.rng.uniform(-2.3, 0.2)
    pattern = blob(person.names, "C3", 0.08) * _size(person, 100, 2000) * person.rng.choice([-1, 1])
    person.data += np.outer(pattern, np.exp(-(((person.times - at) / 0.05) ** 2)))
    return r"Trial \d+ .* decides"


@fault
def bridge(person):
    rows = [person.row("C3"), person.row("P3")]
    person.data[rows] = person.data[rows].mean(axis=0) + person.rng.normal(0, 0.05, (2, len(person.times)))
    return "C3-P3"


@fault
def hum(person):
    person.data += person.per_channel(_size(person, 5, 50)) * np.sin(2 * np.pi * 60 * person.times)
    person.sidecar["PowerLineFrequency"] = [50, "n/a"][person.rng.integers(2)]
    return "mains hum at 60 Hz"


@fault
def bad_span(person):
    start, length = person.rng.uniform(3, SECONDS - 5), person.rng.uniform(0.2, 2)
    span = person.at(start, start + length)
    person.data[:, span] += person.per_channel(_size(person, 20, 2000)) * np.hanning(span.stop - span.start)
    person.mark(str(person.rng.choice(["BAD_move", "BAD-move", "Bad Interval/UserDefined"])), start, length)
    return "artefact lies just outside"


@fault
def pulses(person):
    pattern = person.per_channel(_size(person, 200, 2000))
    for cue in CUES + person.rng.uniform(-0.2, 0.05):
        person.data[:, round(cue * person.rate) :][:, : max(round(0.004 * person.rate), 1)] += pattern
    return "brief pulses"


@fault
def gain(person):
    name = _electrode(person)
    person.data[person.row(name)] *= _size(person, 2, 1e4) ** person.rng.choice([-1, 1])
    return rf"{name} is .* times the size"


@fault
def auxiliary(person):
    beats = 800 * np.exp(-(((person.times % 0.85 - 0.4) / 0.015) ** 2))
    force = sum(np.interp(person.times - cue, [-0.6, 0, 1], [0, 900, 0]) for cue in CUES)
    muscle = person.rng.normal(0, 1, len(person.times)) * (5 + force / 3)
    trace = [beats, force, muscle][person.rng.integers(3)] + person.rng.normal(0, 1, len(person.times))
    person.add_channel(name := str(person.rng.choice(["Ch65", "Grip", "BIP 1", "IN2"])), trace)
    return f"{name} is typed as EEG"


@fault
def difference(person):
    person.add_channel("EEG A2-A1", 3 * (person.data[person.row("T8")] - person.data[person.row("T7")]))
    return "A2-A1 is the difference"


@fault
def offsets(person):
    """No fault in itself, but it makes each of those below worse."""
    person.data += person.per_channel(3000) + person.per_channel(2) * person.times
    return "^$"


@fault
def pause(person):
    at = round(person.rng.uniform(1, SECONDS - 1) * person.rate) / person.rate
    person.data[:, person.at(at)] += person.per_channel(_size(person, 40, 3000))
    if label := person.rng.choice(["", "", "boundary", "New Segment/", "DC Correction/", "32766"]):
        person.mark(str(label), at)
    return "break in time"


@fault
def lost_samples(person):
    start = person.rng.uniform(1, SECONDS - 4)
    span = person.at(start, start + _size(person, 0.01, 3))
    before, after = person.data[:, span.start - 1], person.data[:, span.stop]
    fillings = [0, before[:, None], np.linspace(before, after, span.stop - span.start, axis=1)]
    person.data[:, span] = fillings[person.rng.integers(3)]
    return "lost samples"


@fault
def padding(person):
    person.data[:, person.at(SECONDS - _size(person, 0.01, 3))] = 0
    return "padding"


@fault
def rounded_onsets(person):
    shifts = person.rng.uniform(-0.45, 0.45, len(person.events))
    for event, shift in zip(person.events, shifts, strict=True):
        event["sample"] = round(event["onset"] * person.rate)
        event["onset"] += shift * (event["trial_type"] == 1)
    return "onsets_from"


@dataclass
class Outcome:
    description: str
    error: float
    """As a share of the clean value."""
    named: bool

    @property
    def holds(self):
        return self.error <= TOLERANCE or self.named


def draw(seed, folder):
    rng = np.random.default_rng([14, seed])
    choices = {"cap": int(rng.choice(list(CAPS))), "rate": int(rng.choice(RATES)), "format": str(rng.choice(FORMATS))}
    chosen = [FAULTS[index] for index in sorted(rng.choice(len(FAULTS), rng.integers(1, 4), replace=False))]
    clean, spoiled = Measured(folder, Person(seed, **choices)), Person(seed, **choices)
    patterns = [spoil(spoiled) for spoil in chosen]
    found = Measured(folder, spoiled)
    # A note on a harmless fault must not excuse the error that another made.
    harmful = [
        pattern
        for spoil, pattern in zip(chosen, patterns, strict=True)
        if spoil in (jolt, pulses, rounded_onsets) or len(chosen) == 1
    ]
    return Outcome(
        f"seed {seed}: {' '.join(map(str, choices.values()))}, {', '.join(spoil.__name__ for spoil in chosen)}",
        abs(found.value / clean.value - 1) if found.values else np.inf,
        any(re.search(pattern, f"{found.notes}\n{found.warnings}") for pattern in harmful),
    )
