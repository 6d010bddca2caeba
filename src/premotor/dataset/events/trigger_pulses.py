"""The events of an analog trigger line, such as a photodiode's or a stimulator's."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from premotor.io.arrays import Array
from premotor.io.sampling import MAD_TO_SD, centre_and_spread

# In robust SDs of the line's noise: the height of a pulse that lasts, and of one of a sample or two.
_LASTING_Z, _BRIEF_Z = 8, 20
# A line that bounces, or a screen that flickers, drops out for less than this within one pulse.
_BOUNCE_S = 0.02
# Pulses are of one kind unless their heights differ by this share of the greater.
_DISTINCT = 0.15
# Pulses are looked for down to this share of the highest, and then again among what is left.
_DEPTH = 0.1
_FEWEST_OF_A_KIND = 3


class Pulse(NamedTuple):
    sample: int
    """Where it passes half of its height."""
    height: float
    length: int


def is_analog(trace: Array) -> bool:
    """Whether it fails to hold steady whole numbers."""
    if np.mean(np.diff(trace) != 0) > 0.3:
        lift = np.abs(trace - np.median(trace))
        # Small pulses would be rounded away to the resting level.
        is_small = (lift > max(_LASTING_Z * MAD_TO_SD * np.median(lift), 0.05)) & (lift < 0.5)
        if np.mean(is_small | (np.abs(trace - np.rint(trace)) > 0.25)) > 0.001:
            return True
    codes = np.rint(trace)
    starts = np.r_[0, np.flatnonzero(np.diff(codes)) + 1]
    brief = np.diff(starts, append=len(codes)) <= 2
    if brief.sum() < 0.02 * len(codes):
        return False
    # Noise strays to both sides of the usual level, or hardly ever stands still. Short codes do neither.
    strays, usual = codes[starts[brief]], np.median(codes)
    return bool(min(np.mean(strays > usual), np.mean(strays < usual)) > 0.1 or brief.sum() > 0.4 * len(codes))


def find_pulses(trace: Array, sfreq: float) -> tuple[list[Pulse], int]:
    """The pulses, each with the usual height of its kind, and how many spikes were left out. Mere noise has none."""
    rest = float(np.median(trace))
    low, high = np.quantile(trace, [0.02, 0.98])
    # A line that is on for most of the time still rests near zero.
    if 0 < 10 * abs(low) < rest and rest > 0.75 * high:
        rest = float(np.median(trace[trace < rest / 2]))
    lift = trace - rest
    lift = lift if lift.max() >= -lift.min() else -lift
    steps = np.abs(np.diff(trace))
    # Quantised noise may stand still for most of the time, and is then as large as its smallest step.
    floor = steps[steps > 0].min() / 2 if steps.any() else 0.0
    noise = max(centre_and_spread(trace)[1], floor)
    pulses, spikes = _all_pulses(lift, noise, sfreq), 0
    # The largest swing may be a spike that goes the other way than the pulses.
    if 0 < len(pulses) < _FEWEST_OF_A_KIND:
        others = _all_pulses(-lift, noise, sfreq)
        if len(others) >= _FEWEST_OF_A_KIND * len(pulses):
            pulses, spikes = others, len(pulses)
    kept = _without_spikes(_by_kind(pulses, noise)) if pulses else []
    return kept, spikes + len(pulses) - len(kept)


def _all_pulses(lift: Array, noise: float, sfreq: float) -> list[Pulse]:
    """From the highest down, so that large ones hide no small ones."""
    pulses = tier = _highest_pulses(lift, noise, sfreq)
    stirs = _runs(np.abs(lift) > 4 * noise, sfreq) if pulses else []
    lift = lift.copy()
    while tier:
        threshold = _DEPTH * lift.max()
        # A pulse goes with its slopes and its ringing.
        for stir in stirs:
            if np.abs(lift[stir]).max() > threshold:
                lift[stir] = 0
        tier = _highest_pulses(lift, noise, sfreq)
        if len(tier) < _FEWEST_OF_A_KIND:
            tier = [pulse for pulse in tier if pulse.height > threshold / 2]
        pulses = pulses + tier
    return sorted(pulses)


def _highest_pulses(lift: Array, noise: float, sfreq: float) -> list[Pulse]:
    threshold = max(4 * noise, _DEPTH * lift.max())
    candidates = []
    for own in _runs(lift > threshold, sfreq):
        top = own[lift[own] >= lift[own].max() / 2]
        height = float(np.median(lift[top]))
        candidates.append(Pulse(int(own[lift[own] >= height / 2][0]), height, len(top)))
    clear = [height for _, height, length in candidates if height > noise * (_LASTING_Z if length > 2 else _BRIEF_Z)]
    # Where some pulses stand out, those a little lower count too, or the limit would lose some in silence.
    kept = [one for one in candidates if clear and one.height >= 0.75 * min(clear)]
    # Bursts, as of a muscle, swing both ways and have no level top.
    if sum(one.length for one in kept) < 0.6 * np.count_nonzero(np.abs(lift) > threshold):
        return []
    return [one for one in kept if one.sample > 0]


def _runs(is_raised: Array, sfreq: float) -> list[Array]:
    raised = np.flatnonzero(is_raised)
    return np.split(raised, np.flatnonzero(np.diff(raised) > 1 + _BOUNCE_S * sfreq) + 1) if raised.size else []


def _by_kind(pulses: list[Pulse], noise: float) -> list[Pulse]:
    heights = np.sort([pulse.height for pulse in pulses])
    kinds = np.split(heights, np.flatnonzero(np.diff(heights) > np.maximum(_DISTINCT * heights[1:], 4 * noise)) + 1)
    usual = {height: float(np.median(kind)) for kind in kinds for height in kind.tolist()}
    return [pulse._replace(height=usual[pulse.height]) for pulse in pulses]


def _without_spikes(pulses: list[Pulse]) -> list[Pulse]:
    """A spike has a height that hardly recurs, and is far briefer than the pulses of those that do."""
    counts = Counter(pulse.height for pulse in pulses)
    lengths = [pulse.length for pulse in pulses if counts[pulse.height] >= _FEWEST_OF_A_KIND]
    least = min(lengths, default=0) / 4
    return [pulse for pulse in pulses if counts[pulse.height] >= _FEWEST_OF_A_KIND or pulse.length > least]
