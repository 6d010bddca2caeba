"""Finding the samples that a sensor never measured, however they were filled in."""

from dataclasses import dataclass

import numpy as np

from premotor.io.arrays import Array
from premotor.onsets.definitions.trace import Trace
from premotor.onsets.signals.fillings import repeated_packets, without_flicker

Span = tuple[int, int]

# Chance ends a run as often at any length. So if one run in 100 passes a length, one in 10¹⁰ passes five times that.
_TIMES_99TH, _TIMES_90TH = 5, 10
_SHORTEST_S = 0.004
_NEIGHBOURS = 8
# EMG that stays at its rail for longer than a slow wave of a burst does is saturated, and not just clipped.
_CLIPPED_S = 0.05
_FLANK_S, _FLANK_SAMPLES = 0.25, 20
_RESTING_SHARE, _MOSTLY = 0.2, 0.75
_SILENT_SHARE, _COARSE_STEPS = 0.4, 10
_STRAIGHT = 0.03
_LINE_ENDS = 3
_SAMPLED = 200_000


@dataclass(frozen=True)
class _Runs:
    """The signal as runs of equal values."""

    starts: Array
    lengths: Array
    levels: Array
    jumps: Array
    """2 × runs: the size of the step into each and out of it; NaN at an end of the signal."""

    @classmethod
    def of(cls, values: Array) -> "_Runs":
        starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
        steps = np.r_[np.nan, np.abs(np.diff(values[starts])), np.nan]
        jumps = np.lib.stride_tricks.sliding_window_view(steps, len(starts))
        return cls(starts, np.diff(starts, append=len(values)), values[starts], jumps)

    def span(self, index: int | np.integer) -> Span:
        return int(self.starts[index]), int(self.starts[index] + self.lengths[index])


def find_dropouts(trace: Trace, is_emg: bool) -> Array:
    """True at each sample that is n/a, a code for "missing", held, repeated, or on a line drawn across a gap."""
    values = np.where(np.isfinite(trace.values), trace.values, np.nan)
    if np.count_nonzero(~np.isnan(values)) < _FLANK_SAMPLES:
        return np.isnan(values)
    values[_sentinels(values, is_emg)] = np.nan
    quantum = resolution(values)
    known = trace.with_values(values)
    held = (_held_emg if is_emg else _held_force)(without_flicker(known, quantum), quantum)
    for start, stop in held + repeated_packets(known) + _drawn_lines(known, quantum):
        values[start:stop] = np.nan
    return np.isnan(values)


def resolution(values: Array) -> float:
    """The smallest step that the signal takes of itself, which those along a drawn line are not."""
    steps = np.diff(values)
    own = np.abs(steps[1:][(steps[1:] != 0) & (np.abs(np.diff(steps)) > np.abs(steps[1:]) / 2)])
    return float(np.quantile(_some(own), 0.001, method="lower")) if own.size else 0.0


def _some(values: Array) -> Array:
    return values[:: len(values) // _SAMPLED + 1]


def _sentinels(values: Array, is_emg: bool) -> Array:
    """A highest or lowest value that recurs, far from all the others: −9999, a rail, or zero under a DC offset."""
    ends = [values == np.nanmin(values), values == np.nanmax(values)]
    others = values[~(ends[0] | ends[1] | np.isnan(values))]
    found = np.zeros(len(values), dtype=bool)
    if others.size < _FLANK_SAMPLES or (extent := np.ptp(others)) == 0:
        return found
    # In a signal of a few levels, the next level is always far.
    least = max(extent / 2, 3 * resolution(others))
    for end, gap in zip(ends, [others.min() - np.nanmin(values), np.nanmax(values) - others.max()], strict=True):
        # A plate that is stepped off reads nothing for much of the time.
        if gap > least and end.sum() > 1 and (is_emg or end.mean() < _RESTING_SHARE):
            found |= end
    return found


def _unlikely(trace: Trace, runs: _Runs, quantum: float) -> list[int]:
    """The runs that are too long to be chance, for a signal as coarse as this one."""
    flickers = (runs.jumps < 1.5 * quantum).all(axis=0)
    usual = np.quantile(_some(runs.lengths[flickers]), 0.99) if flickers.sum() >= _FLANK_SAMPLES else 1
    # A slower signal that was stored at this rate repeats every value.
    repeats = np.quantile(_some(runs.lengths), 0.9) if len(runs.lengths) >= _FLANK_SAMPLES else 1
    # Quiet rest is long runs between brief ones, unlike the even stairs of a shallow line.
    quiet = flickers & (runs.lengths > 3 * np.maximum(np.roll(runs.lengths, 1), np.roll(runs.lengths, -1)))
    found = []
    for index in np.flatnonzero(runs.lengths >= max(_TIMES_99TH * max(usual, repeats), trace.length(_SHORTEST_S))):
        near = np.r_[max(index - _NEIGHBOURS, 0) : index, index + 1 : min(index + _NEIGHBOURS + 1, len(quiet))]
        longest = runs.lengths[near][quiet[near]].max(initial=0)
        # Rest is not equally quiet throughout. Where it is quieter, the neighbours are long too.
        is_quiet = longest > 0 and runs.lengths[index] <= _TIMES_90TH * max(longest, usual)
        if not (is_quiet and (runs.jumps[:, index] < 1.5 * quantum).any()):
            found.append(int(index))
    return found


def _held_emg(trace: Trace, quantum: float) -> list[Span]:
    runs = _Runs.of(trace.values)
    rails = {np.nanmin(runs.levels), np.nanmax(runs.levels)} - {0}
    held = [(runs.span(index), runs.levels[index]) for index in _unlikely(trace, runs, quantum)]
    resting = silent_rest(trace, quantum)
    return [
        span for span, level in held if level != resting and (level not in rails or not _is_clipped_wave(trace, *span))
    ]


def silent_rest(emg: Trace, quantum: float) -> float | None:
    """The one value of rest, in EMG whose steps are so coarse that it moves only in its bursts."""
    values = emg.values
    known = _some(values[np.isfinite(values)])
    level = float(np.median(known))
    is_coarse = (known != level).any() and np.std(known[known != level]) < _COARSE_STEPS * quantum
    # A sensor that has died is still too, but only once.
    still = np.diff(np.flatnonzero(np.r_[True, values != level, True])) if is_coarse else np.empty(0)
    long = still[still > emg.length(_FLANK_S)]
    return level if len(long) > 2 and long.sum() - long.max() > _SILENT_SHARE * len(values) else None


def _is_clipped_wave(trace: Trace, start: int, stop: int) -> bool:
    """A wave stays at the rail briefly, and amid others of its size."""
    length = trace.length(_CLIPPED_S)
    around = np.r_[trace.values[max(start - length, 0) : start], trace.values[stop : stop + length]]
    if stop - start > length or not (around := around[np.isfinite(around)]).size:
        return False
    return bool(np.ptp(around) > abs(trace.values[start] - np.median(around)) / 4)


def _held_force(trace: Trace, quantum: float) -> list[Span]:
    """A force may well be still. It was held if it jumps, or if it is noisy at that very level just before or after."""
    runs = _Runs.of(trace.values)
    still = np.zeros(len(runs.levels), dtype=bool)
    still[_unlikely(trace, runs, quantum)] = True
    steps = runs.jumps[1][~still & ~np.roll(still, -1)]
    if not (steps := steps[np.isfinite(steps)]).size:
        return []
    low, high = np.nanmin(runs.levels), np.nanmax(runs.levels)
    # A quick rise goes on in steps of its own size, and a jump stands alone.
    beyond = np.array([np.roll(runs.jumps[0], 1), np.roll(runs.jumps[1], -1)])
    abrupt = (runs.jumps > max(4 * np.quantile(_some(steps), 0.99), (high - low) / 10)) & ~(runs.jumps < 3 * beyond)
    length = max(trace.length(_FLANK_S), _FLANK_SAMPLES)
    found: list[Span] = []
    # In a coarse force that otherwise rises gradually, a run of a usual length is betrayed by its jump.
    crossings = np.flatnonzero(np.diff(runs.levels > (low + high) / 2))
    if crossings.size and abrupt[1, crossings].mean() < _MOSTLY:
        betrayed = ~still & abrupt.any(axis=0) & (runs.lengths > max(trace.length(_CLIPPED_S), 2))
        found += map(runs.span, np.flatnonzero(betrayed))
    for level in np.unique(runs.levels[still]):
        alike = np.flatnonzero(still & (runs.levels == level))
        is_usual = len(alike) > 2 and runs.lengths[alike].sum() >= _RESTING_SHARE * len(trace.values)
        # A switch, or a plate with a high threshold, always leaves its rest with a jump.
        always_jumps = is_usual and abrupt[:, alike].mean() > _MOSTLY
        for index in alike:
            start, stop = runs.span(index)
            flanks = trace.values[max(start - length, 0) : start], trace.values[stop : stop + length]
            is_noisy = low < level < high and any(_hovers(flank, level) for flank in flanks)
            if is_noisy or (abrupt[:, index].any() and not always_jumps):
                found.append((start, stop))
    return found


def _hovers(flank: Array, level: float) -> bool:
    """Whether it goes to and fro about the level, with no trend."""
    if len(flank := flank[np.isfinite(flank)]) < _FLANK_SAMPLES:
        return False
    first, second = (half.mean() for half in np.array_split(flank, 2))
    is_level = abs(first - second) < flank.std() and abs(flank.mean() - level) < 4 * flank.std()
    return bool(is_level and np.abs(np.diff(flank)).sum() > 3 * np.ptp(flank))


def _drawn_lines(trace: Trace, quantum: float) -> list[Span]:
    """Sloping stretches that are straight to the last digit, in a signal that is otherwise rough."""
    values, bends = trace.values, np.diff(trace.values, 2)
    sizes = np.abs(bends)
    if not (curved := sizes[sizes > 1.5 * quantum]).size:
        return []
    tolerance = max(1.5 * quantum, _STRAIGHT * float(np.median(_some(curved))))
    edges = np.flatnonzero(np.diff(sizes <= tolerance, prepend=False, append=False)).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    usual = np.quantile(lengths, 0.9) if len(lengths) >= 5 * _FLANK_SAMPLES else 1
    length, found = max(trace.length(_FLANK_S), _FLANK_SAMPLES), []
    for start, stop in edges[lengths >= max(_TIMES_90TH * usual, trace.length(_SHORTEST_S))].tolist():
        # Chance may lengthen a line by a few samples that are not quite on it.
        ends = max(_LINE_ENDS, (stop - start) // 10)
        line = values[start + ends : stop + 2 - ends]
        strays = np.abs(line - np.linspace(line[0], line[-1], len(line))).max()
        flanks = bends[max(start - length, 0) : start], bends[stop : stop + length]
        is_line = strays <= tolerance and abs(line[-len(line) // 4] - line[len(line) // 4]) > 1.5 * quantum
        if is_line and all(_is_rough(flank, tolerance) for flank in flanks):
            found.append((start + 1, stop + 1))
    return found


def _is_rough(bends: Array, tolerance: float) -> bool:
    """Whether it bends one way, the other, and back."""
    return bool(np.count_nonzero(np.diff(bends[np.abs(bends) > tolerance] > 0)) >= 2)
