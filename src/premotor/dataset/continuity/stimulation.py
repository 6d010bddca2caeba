"""The pulses of a stimulator (FES, TMS, a reflex stimulus): finding them, and bridging them."""

import math
from bisect import bisect_left
from collections.abc import Iterable

import numpy as np

from premotor.core.labels import Row, to_number
from premotor.dataset.bids.matching import selects
from premotor.dataset.continuity.spans import Samples, merged, spread_over, true_spans, usual_change, usual_size
from premotor.dataset.continuity.stimulation_settings import Stimulation
from premotor.io.arrays import TIME_TOLERANCE, Array

# A pulse leaps from one sample to the next by so many usual changes and so many volts, on this share of the channels.
LEAP_IN_SD = 8
SMALLEST_VOLTS = 50e-6
SHARE_OF_CHANNELS = 0.1
# Leaps this close together belong to one pulse, and what lasts longer than the longest is a muscle or a movement.
_ONE_PULSE_S = 0.008
LONGEST_S = 0.03
# Muscle has spikes as steep, but amid others of half their size.
_ABOVE_SURROUNDINGS = 10
_SURROUNDINGS_S = 0.05
# In a train, the share of the leaps that has one map, and their correlation with those one pulse later.
_ALIKE, _REGULAR = 0.8, 0.5


def pulse_times(stimulation: Stimulation, events: Iterable[Row], recording: Row) -> list[float]:
    """When the declared pulses come, in seconds. `recording` holds the columns that are true of all its events."""
    times: set[float] = set()
    for event in events if stimulation.events else []:
        if selects(stimulation.events or {}, event, recording) and (onset := to_number(event["onset"])) is not None:
            rate, duration = stimulation.rate, to_number(event.get("duration")) or 0.0
            count = math.ceil(duration * rate - TIME_TOLERANCE) if rate else 1
            times.update(onset + (index / rate if rate else 0) for index in range(max(count, 1)))
    return sorted(times)


def pulse_spans(times: Iterable[float], window: tuple[float, float], sfreq: float, n_times: int) -> list[Samples]:
    """Every sample within the window around each pulse, whose own time is known only to the nearest sample."""
    first, last = math.floor(window[0] * sfreq + 1e-6), math.ceil(window[1] * sfreq - 1e-6)
    samples = (round(time * sfreq) for time in times)
    spans = ((max(sample + first, 0), min(sample + last + 1, n_times)) for sample in samples)
    return merged(span for span in spans if span[0] < span[1])


def bridge(data: Array, spans: Iterable[Samples]) -> None:
    """Put a straight line across each span of channels × samples, from the sample before it to the one after."""
    for start, stop in spans:
        if ends := [data[:, sample] for sample in (start - 1, stop) if 0 <= sample < data.shape[1]]:
            data[:, start:stop] = np.linspace(ends[0], ends[-1], stop - start + 2, axis=1)[:, 1:-1]


def find_pulses(eeg: Array, rows: list[int], sfreq: float, stretches: list[Samples]) -> list[int]:
    """The first sample of each brief, steep deflection that many channels share."""
    usual = usual_change(eeg)
    rows = [row for row in rows if usual[row] > 0]
    needed = max(SHARE_OF_CHANNELS * len(rows), min(3, len(rows) / 2), 2)
    if len(rows) < needed:
        return []
    counts = _leaping_channels(eeg, rows, usual)
    found = []
    for first, last in stretches:
        leaps = true_spans(counts[first : last - 1] >= needed)
        for start, stop in merged(leaps, round(LONGEST_S * sfreq)):
            inside = leaps[bisect_left(leaps, (start, start)) : bisect_left(leaps, (stop, stop))]
            own = merged(inside, max(round(_ONE_PULSE_S * sfreq), 1))
            spans = [(first + 1 + a, first + 1 + b) for a, b in own if b - a <= max(LONGEST_S * sfreq, 3)]
            single = [span[0] for span in spans if _standing_alone(eeg, rows, sfreq, span) >= needed]
            train = (
                [] if len(single) == len(own) else _train(eeg, rows, usual, sfreq, (first + start, first + stop + 1))
            )
            found += train or single
    return found


def _train(eeg: Array, rows: list[int], usual: Array, sfreq: float, span: Samples) -> list[int]:
    """Pulses that follow too fast, or ring too long, to stand alone. Unlike muscle, they have one map and one beat."""
    if not (lags := range(2, min(round(LONGEST_S * sfreq) + 2, (span[1] - span[0] - 1) // 3))):
        return []
    steps = np.nan_to_num(np.diff(eeg[rows, slice(*span)])) / usual[rows, None]
    strengths, maps = np.linalg.eigh(steps @ steps.T)
    course = maps[:, -1] @ steps
    if strengths[-1] < _ALIKE * strengths.sum():
        return []
    likeness = np.array([course[lag:] @ course[:-lag] for lag in lags]) / (course @ course)
    if likeness.max() < _REGULAR:
        return []
    period = lags[int(np.argmax(likeness >= 0.9 * likeness.max()))]
    starts: list[int] = []
    for sample in np.flatnonzero(np.abs(course) > np.abs(course).max() / 3).tolist():
        if not starts or sample - starts[-1] >= 0.8 * period:
            starts.append(sample)
    return [span[0] + 1 + start for start in starts]


def _leaping_channels(eeg: Array, rows: list[int], usual: Array) -> Array:
    """For each step between samples. Hum and the reference's noise can hide a pulse, but not against the cap's mean."""
    alike = np.array(rows)[usual[rows] <= 3 * np.median(usual[rows])]
    common = np.diff(sum(eeg[row] for row in alike) / len(alike))
    judged = spread_over(len(common))
    against = usual_size(np.array([eeg[row, judged + 1] - eeg[row, judged] for row in rows]) - common[judged])
    limits = np.maximum(LEAP_IN_SD * np.array([usual[rows], against]), SMALLEST_VOLTS)
    counts = np.zeros((2, len(common)), dtype=np.int16)
    for row, (alone, beside) in zip(rows, limits.T, strict=True):
        steps = np.diff(eeg[row])
        counts[0] += np.abs(steps) > alone
        counts[1] += np.abs(steps - common) > beside
    return np.asarray(counts.max(axis=0))


def _standing_alone(eeg: Array, rows: list[int], sfreq: float, span: Samples) -> int:
    """On how many channels it is much steeper than what surrounds it."""
    first = max(span[0] - 1 - max(round(_SURROUNDINGS_S * sfreq), 8), 0)
    steps = np.nan_to_num(np.diff(eeg[rows, first : span[1] + span[0] - first]))
    counts = []
    for seen in (np.abs(steps), np.abs(steps - np.median(steps, axis=0))):
        steepest = seen[:, span[0] - 1 - first : span[1] - 1 - first].max(axis=1)
        counts.append((steepest > np.maximum(_ABOVE_SURROUNDINGS * np.median(seen, axis=1), SMALLEST_VOLTS)).sum())
    return int(max(counts))
