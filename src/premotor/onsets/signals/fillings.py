"""Dropouts that were filled with something that moves: the last packet again, or a value whose last bit flickers."""

import math

import numpy as np

from premotor.dataset.continuity.spans import true_spans
from premotor.io.arrays import Array
from premotor.io.sampling import blocks
from premotor.onsets.definitions.trace import Trace

_LONGEST_PACKET_S, _PROBES_PER_PACKET = 0.5, 25
_PROBE_SAMPLES, _PROBES_AT_ONCE = 6, 4096
_FLANK_S, _FLANK_SAMPLES = 0.25, 20
# An hour of signal gives a repeat some 10⁹ places and lags at which to come by chance.
_CHANCE = 1e-14
_PURE = 0.01
# In steps of the converter: one up and one down, and what rounding adds.
_FLICKER = 2.5
_ENDS = 4
_LOUDER, _FAR_LOUDER = 4, 100
_RESTING_SHARE = 0.2


def repeated_packets(trace: Trace) -> list[tuple[int, int]]:
    """Stretches that copy the samples just before them to the last digit, in a signal that is otherwise noisy."""
    values, found, reached = trace.values, [], 0
    for probe, lag in _echoes(values, trace.length(_LONGEST_PACKET_S)):
        if probe < reached:
            continue
        start = probe - _same_for(values[:probe][::-1], lag)
        stop = probe + _same_for(values[probe - lag :], lag)
        if stop - start >= lag and _is_copy(trace, start, stop, lag):
            found.append((start, stop))
        reached = stop
    return found


def _echoes(values: Array, longest: int) -> list[tuple[int, int]]:
    """Places at which a few changing samples have come before, each with the shortest lag at which they did."""
    count = len(values) - _PROBE_SAMPLES + 1
    # Unrelated weights give a few samples one number, which others share only if they are the same.
    keys = np.r_[np.full(longest, np.nan), np.zeros(count)]
    for shift in range(_PROBE_SAMPLES):
        keys[longest:] += math.exp(shift / math.pi) * values[shift : shift + count]
    stride = max(longest // _PROBES_PER_PACKET, 1)
    windows = np.lib.stride_tricks.sliding_window_view(keys, longest + 1)[::stride]
    found: list[tuple[int, int]] = []
    for first in range(0, len(windows), _PROBES_AT_ONCE):
        some = windows[first : first + _PROBES_AT_ONCE]
        same = some[:, :-1] == some[:, -1:]
        # What is the same a sample earlier is a held value.
        rows = np.flatnonzero(same.any(axis=1) & ~same[:, -1])
        lags = same[rows, ::-1].argmax(axis=1) + 1
        found += zip((stride * (first + rows)).tolist(), lags.tolist(), strict=True)
    return found


def _same_for(values: Array, lag: int) -> int:
    """How many samples from the first on are the same as those `lag` further."""
    length = _FLANK_SAMPLES
    while True:
        later = values[lag : lag + length]
        if (differs := later != values[: len(later)]).any():
            return int(differs.argmax())
        if len(later) < length:
            return len(later)
        length *= 8


def _is_copy(trace: Trace, start: int, stop: int, lag: int) -> bool:
    values, length = trace.values, max(trace.length(_FLANK_S), _FLANK_SAMPLES)
    if (changes := np.count_nonzero(np.diff(values[start:stop]))) < _PROBE_SAMPLES:
        return False
    around = np.r_[max(start - lag - length, 0) : start - lag, stop : min(stop + length, len(values))]
    around = around[(around >= lag) & np.isfinite(values[around])]
    if len(moving := around[values[around] != values[around - 1]]) < _FLANK_SAMPLES:
        return False
    # Coarse steps and mains hum make a signal repeat itself by chance, above all on the side that is at rest.
    sides = [side for side in (moving[moving < start], moving[moving >= stop]) if 2 * len(side) >= _FLANK_SAMPLES]
    chance = max((np.count_nonzero(values[side] == values[side - lag]) + 1) / (len(side) + 1) for side in sides)
    # A packet is a piece of the signal around it, which a calibration pulse or a simulated burst is not.
    is_alike = np.ptp(values[start:stop]) <= _LOUDER * np.ptp(values[around])
    return bool(chance**changes < _CHANCE and is_alike and not _is_tone(values[start : start + lag]))


def _is_tone(period: Array) -> bool:
    """Whether it is one period of a sine wave. Any three values are that."""
    power = np.abs(np.fft.rfft(period)[1:]) ** 2
    return len(period) > 3 and bool(power.sum() - power.max() < _PURE**2 * power.sum())


def without_flicker(trace: Trace, quantum: float) -> Trace:
    """With one held value wherever only the last bit moves, in a signal whose own noise is far larger."""
    values, band = trace.values, _FLICKER * quantum
    edges = np.flatnonzero(np.diff(np.abs(np.diff(values)) <= band, prepend=False, append=False)).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    usual = np.quantile(lengths, 0.9) if len(lengths) >= 5 * _FLANK_SAMPLES else 1
    steadied, is_steadied = values.copy(), False
    for start, last in edges[lengths >= max(10 * usual, _FLANK_SAMPLES)].tolist():
        # Chance may lengthen it by a few samples that are not quite within it.
        core = values[start + _ENDS : last + 1 - _ENDS]
        flanks = values[max(start - _FLANK_SAMPLES, 0) : start], values[last + 1 : last + 1 + _FLANK_SAMPLES]
        flickers = np.ptp(core) <= band and np.count_nonzero(np.diff(core)) >= _ENDS
        if flickers and not any(np.ptp(flank) <= 2 * band for flank in flanks if len(flank) > 1):
            stretch = steadied[start : last + 1]
            stretch[(core.min() <= stretch) & (stretch <= core.max())] = core[np.abs(core).argmax()]
            is_steadied = True
    if not is_steadied:
        return trace
    # In coarse steps rest itself only flickers, and then the rest of the signal is its bursts.
    extents = np.ptp(blocks(values, _FLANK_SAMPLES), axis=1)
    if not (noisy := extents[extents > band]).size:
        return trace
    noise = np.quantile(noisy, 0.1)
    # A sensor that has died is still too, but only once.
    quiet = [stop - start for start, stop in true_spans(extents <= band)]
    is_rare = sum(quiet) - max(quiet, default=0) < _RESTING_SHARE * len(extents)
    return trace.with_values(steadied) if noise > (_LOUDER if is_rare else _FAR_LOUDER) * band else trace
