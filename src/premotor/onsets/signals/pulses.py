"""Keeping the pulses of `cleaning.stimulation` out of the search for movements."""

from collections.abc import Iterator, Sequence

import numpy as np

from premotor.core.errors import listing
from premotor.dataset.continuity.stimulation import find_pulses, pulse_spans, pulse_times
from premotor.dataset.continuity.stimulation_settings import Stimulation
from premotor.io.arrays import Array
from premotor.onsets.definitions.trace import Movement, Trace
from premotor.onsets.signals.reading import Opened

# The M-wave and the H-reflex begin within this, and no voluntary answer does.
_EVOKED_S = 0.05
_JITTER_S = 0.02
# A pulse after a pause this long begins a new train.
_TRAIN_GAP_S = 0.25


def declared_pulses(run: Opened, stimulation: Stimulation) -> list[float]:
    """Their times, from the events or else from the EEG, as the cleaning has them."""
    if stimulation.events:
        return pulse_times(stimulation, run.markers, run.columns)
    eeg, sfreq = run.eeg()[1], run.raw.info["sfreq"]
    return [sample / sfreq for sample in find_pulses(eeg, list(range(len(eeg))), sfreq, [(0, eeg.shape[1])])]


def pulsed_samples(trace: Trace, pulses: list[float], window: tuple[float, float]) -> Array:
    pulsed = np.zeros(len(trace.values), dtype=bool)
    for start, stop in pulse_spans((time - trace.start for time in pulses), window, trace.sfreq, len(pulsed)):
        pulsed[start:stop] = True
    return pulsed


def evoked_doubts(movements: list[Movement], pulses: Sequence[float], recording: str) -> Iterator[str]:
    """On the movements that begin with a pulse, or with a train's first."""
    firsts = np.array(pulses)[np.diff(pulses, prepend=-np.inf) > _TRAIN_GAP_S]
    lags = ((one.onset, one.onset - firsts) for one in movements)
    if evoked := [f"{onset:.2f}" for onset, lag in lags if ((lag > -_JITTER_S) & (lag < _EVOKED_S)).any()]:
        yield (
            f"In {recording}, the movements at {listing(evoked)} s begin with a stimulator's pulse, so they may be "
            "evoked and not voluntary. To leave out the muscle's response to each pulse, widen the detector's `blank`."
        )
