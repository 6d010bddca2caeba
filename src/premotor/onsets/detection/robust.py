"""The default rule: find what stands clear of rest for long enough, then find its edges."""

import numpy as np
import scipy.ndimage

from premotor.dataset.continuity.spans import merged, true_spans
from premotor.io.arrays import Array
from premotor.io.sampling import blocks, centre_and_spread
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Trace

# Rest's usual peak is its highest in this many windows: for a twitch 2 s, which holds a heartbeat.
_WINDOWS_PER_PEAK = 20
# A sensor that reads exactly nothing at rest has no spread of its own.
_LEAST_SPREAD = 1e-4
_EDGE_SEARCH_S = 1.0
_FOOT_SEARCH_S = 0.3
_FOOT_HEIGHT = 0.1
_FOOT_SPREADS = 10


def active_spans(trace: Trace, rest: Array, settings: OnsetSettings) -> tuple[list[tuple[int, int]], float]:
    """The movements' samples, and the threshold that their edges cross."""
    centre, spread = centre_and_spread(rest)
    spread = max(spread, _LEAST_SPREAD * (np.nanmax(trace.values) - centre))
    threshold = centre + settings.deviations * spread
    values = np.nan_to_num(trace.values, nan=centre)
    active = np.zeros(len(values), dtype=bool)
    for seconds in (settings.twitch, settings.sustained):
        length = trace.length(seconds)
        at_rest = _held_level(rest, length, settings.share)
        peaks = blocks(at_rest, min(_WINDOWS_PER_PEAK * length, len(rest))).max(axis=1)
        clear = settings.margin * float(np.median(peaks) - np.median(at_rest))
        active |= _held_level(values, length, settings.share) > np.median(at_rest) + max(clear, spread)
    reach, found = trace.length(_EDGE_SEARCH_S), []
    for start, stop in true_spans(active):
        # A weak movement's edges are crossed halfway up, which may be below the threshold.
        level = min(threshold, (centre + float(np.median(values[start:stop]))) / 2)
        first = max(start - reach, 0)
        votes = np.clip((values[first : stop + reach] - level) / spread, -1, 1)
        middle = (start + stop) // 2 - first
        found.append((first + middle - _reach(votes[:middle][::-1]), first + middle + _reach(votes[middle:])))
    return [(a, b) for a, b in merged(found, within=trace.length(settings.gap) - 1) if b > a], threshold


def _held_level(values: Array, length: int, share: float) -> Array:
    """The level that `share` of the samples around each one reach."""
    return scipy.ndimage.percentile_filter(values, 100 * (1 - share), length, mode="reflect")


def _reach(votes: Array) -> int:
    """How many samples to take so that the votes for activity lead by the most."""
    return int(np.argmax(np.cumsum(np.r_[0, votes])))


def foot_of_rise(force: Trace, smooth: Trace, rest: Array, span: tuple[int, int]) -> float:
    """Where a force leaves its resting level, by fitting that level and a straight or parabolic rise from it.

    Any threshold is crossed late when there is noise, and early when the low-pass spreads a clean rise.
    """
    centre, spread = centre_and_spread(rest)
    rise = smooth.values[span[0] : span[1]] - centre
    height = min(max(_FOOT_HEIGHT * np.nanmax(rise), _FOOT_SPREADS * spread), np.nanmax(rise) / 2)
    crossing, top = smooth.time(span[0]), smooth.time(span[0] + int(np.argmax(rise >= height)) + 1)
    piece = force.between(crossing - _FOOT_SEARCH_S, min(top, crossing + _EDGE_SEARCH_S))
    values = force.values[piece]
    if len(values) < 4 or not np.isfinite(values).all():
        return crossing
    after = np.maximum(np.arange(len(values)) - np.arange(len(values) - 1)[:, None], 0.0)
    shapes = np.stack([after, after**2])
    shapes -= shapes.mean(axis=-1, keepdims=True)
    fit = (shapes @ values / np.linalg.norm(shapes, axis=-1)).max(axis=0)
    return force.time(piece.start + int(np.argmax(fit)))
