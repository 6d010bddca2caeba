"""The dataset of the second frozen study: a few distinct sources, spread smoothly over the cap.

Never change what it writes: the tables in `release/first_sources` were made from it.
"""

import numpy as np
from scipy.signal import lfilter

from support.bids import alternating_events, write_recording

# Seen from above, in units of the head's radius. Given here so that no library's montage shapes the data.
ROWS = {0.8: "Fp1 Fp2", 0.4: "F7 F3 Fz F4 F8", 0.0: "T7 C3 Cz C4 T8", -0.4: "P7 P3 Pz P4 P8", -0.8: "O1 O2"}
PLACES = {
    name: ((index - (len(names.split()) - 1) / 2) * (0.4 if abs(front) < 0.5 else 0.5), front)
    for front, names in ROWS.items()
    for index, name in enumerate(names.split())
}
SFREQ, SECONDS, TRIALS = 128, 86, 20
TIMES = np.arange(SECONDS * SFREQ) / SFREQ
# Four sources that take turns, as microstates do, each with its amplitude.
TURNS = {"F7": 30, "F8": 25, "O1": 36, "P8": 42}


def write_mixed_dataset(root, participants=3, rounding=0.0):
    """`rounding` adds a relative error of that size to each sample, as another processor might."""
    events = alternating_events(count=TRIALS, first=4.0, spacing=4.0)
    for number in range(1, participants + 1):
        # Unlike default_rng, NumPy promises never to change this stream.
        random = np.random.RandomState(100 + number)
        signal = sum(np.outer(_spread(place), trace) for place, trace in _sources(random, events, number).items())
        signal += lfilter([0.8], [1, -0.8], random.standard_normal(signal.shape))
        if number == 2:
            signal[list(PLACES).index("T8")] = lfilter([8], [1, -0.8], random.standard_normal(len(TIMES)))
        signal *= 1 + rounding * random.standard_normal(signal.shape)
        write_recording(root, f"sub-{number:02}_task-step", signal, events, list(PLACES), SFREQ)


def _spread(place):
    distances = np.linalg.norm(np.subtract(list(PLACES.values()), PLACES[place]), axis=1)
    return 1 / (1 + (distances / 0.55) ** 2)


def _sources(random, events, number):
    blinks = random.uniform(0, 2, 16) + 1 + 5.2 * np.arange(16)
    sources = {"Fp1": 150 * sum(np.exp(-(((TIMES - blink) / 0.1) ** 2)) for blink in blinks)}
    for place, hand in (("C3", "right"), ("C4", "left")):
        sources[place] = (8 + 2 * number + (place == "C3") * 3) * _rhythm(random, 11)
        for event in events:
            if event["trial_type"] == hand:
                sources[place][np.abs(TIMES - event["onset"] - 1) < 1] *= random.uniform(0.4, 1)
    turn = np.repeat(random.randint(len(TURNS), size=len(TIMES)), random.randint(12, 26, len(TIMES)))[: len(TIMES)]
    for index, (place, amplitude) in enumerate(TURNS.items()):
        gate = np.convolve(turn == index, np.hanning(9) / 4, "same")
        sources[place] = amplitude * gate * _rhythm(random, 8)
    return sources


def _rhythm(random, hertz):
    """A wave whose phase wanders and whose amplitude waxes and wanes."""
    phase = 2 * np.pi * hertz * TIMES + np.cumsum(0.2 * random.standard_normal(len(TIMES)))
    knots = np.arange(0, SECONDS + 1, 0.4)
    return np.sin(phase) * np.interp(TIMES, knots, np.exp(0.7 * random.standard_normal(len(knots))).clip(max=3)) / 1.3
