"""The events of an analog trigger line, such as a photodiode's or a stimulator's."""

import numpy as np

from premotor.arrays import Array

# In robust SDs of the line's noise: the height of a pulse that lasts, and of one of a sample or two.
_LASTING_Z, _BRIEF_Z = 8, 20
# A line that bounces, or a screen that flickers, drops out for less than this within one pulse.
_BOUNCE_S = 0.02
# Pulses are of one kind unless their heights differ by this share of the greatest.
_DISTINCT = 0.15


def is_analog(trace: Array) -> bool:
    """Whether it fails to hold steady whole numbers."""
    if np.mean(np.diff(trace) != 0) > 0.3 and np.mean(np.abs(trace - np.rint(trace)) > 0.25) > 0.001:
        return True
    codes = np.rint(trace)
    starts = np.r_[0, np.flatnonzero(np.diff(codes)) + 1]
    brief = np.diff(starts, append=len(codes)) <= 2
    if brief.sum() < 0.02 * len(codes):
        return False
    # Noise strays to both sides of the usual level, or hardly ever stands still. Short codes do neither.
    strays, usual = codes[starts[brief]], np.median(codes)
    return bool(min(np.mean(strays > usual), np.mean(strays < usual)) > 0.1 or brief.sum() > 0.4 * len(codes))


def find_pulses(trace: Array, sfreq: float) -> list[tuple[int, float]]:
    """Where each pulse passes half of its height, and the usual height of its kind. None stand out of mere noise."""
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
    noise = max(1.4826 * float(np.median(np.abs(trace - np.median(trace)))), floor)
    threshold = max(4 * noise, 0.1 * lift.max())
    raised = np.flatnonzero(lift > threshold)
    candidates = []
    for own in np.split(raised, np.flatnonzero(np.diff(raised) > 1 + _BOUNCE_S * sfreq) + 1) if raised.size else []:
        top = own[lift[own] >= lift[own].max() / 2]
        height = float(np.median(lift[top]))
        candidates.append((int(own[lift[own] >= height / 2][0]), height, len(top)))
    clear = [height for _, height, length in candidates if height > noise * (_LASTING_Z if length > 2 else _BRIEF_Z)]
    # Where some pulses stand out, those a little lower count too, or the limit would lose some in silence.
    kept = [one for one in candidates if clear and one[1] >= 0.75 * min(clear)]
    pulses = [(sample, height) for sample, height, _ in kept if sample > 0]
    # Bursts, as of a muscle, swing both ways and have no level top.
    if not pulses or sum(length for *_, length in kept) < 0.6 * np.count_nonzero(np.abs(lift) > threshold):
        return []
    return _by_kind(pulses, noise)


def _by_kind(pulses: list[tuple[int, float]], noise: float) -> list[tuple[int, float]]:
    heights = np.sort([height for _, height in pulses])
    kinds = np.split(heights, np.flatnonzero(np.diff(heights) > max(_DISTINCT * heights[-1], 4 * noise)) + 1)
    usual = {height: float(np.median(kind)) for kind in kinds for height in kind.tolist()}
    return [(sample, usual[height]) for sample, height in pulses]
