"""How far detectors agree, on cues and on movements."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from premotor.core.labels import natural_key

Cued = Mapping[Any, str]
"""One detector's class for each cue that it covers. A cue's key begins with its task and its label."""


def shares_by_signal(classes: Mapping[str, Cued]) -> list[dict[str, Any]]:
    """For each kind of cue and class, how many trials each combination of detectors, and no other, gave that class."""
    by_kind: dict[tuple[str, str], dict[str, Cued]] = {}
    for name, cued in sorted(classes.items()):
        for task_and_label in {cue[:2] for cue in cued}:
            by_kind.setdefault(task_and_label, {})[name] = cued
    rows = []
    for task, label in sorted(by_kind, key=lambda pair: list(map(natural_key, pair))):
        own = by_kind[task, label]
        cues = [cue for cue in next(iter(own.values())) if cue[:2] == (task, label)]
        cues = [cue for cue in cues if all(cue in cued for cued in own.values())]
        for kind in ("contraction", "twitch"):
            counts = Counter(" + ".join(name for name in own if own[name][cue] == kind) or "nothing" for cue in cues)
            place = {"task": task, "cue": label, "class": kind, "n_trials": len(cues)}
            rows += [
                place | {"found_by": names, "n": n, "share": n / len(cues)}
                for names, n in sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))
            ]
    return rows


def class_agreement(first: Cued, second: Cued) -> dict[str, Any]:
    """The share of common cues with the same class, and Cohen's kappa."""
    pairs = [(first[cue], second[cue]) for cue in first if cue in second]
    if not pairs:
        return {"n_trials": 0}
    same = sum(one == other for one, other in pairs) / len(pairs)
    ones, others = (Counter(kinds) for kinds in zip(*pairs, strict=True))
    chance = sum(ones[kind] * others[kind] for kind in ones) / len(pairs) ** 2
    return {"n_trials": len(pairs), "same_class": same, "kappa": (same - chance) / (1 - chance) if chance < 1 else None}


def onset_agreement(
    first: Mapping[Hashable, list[float]], second: Mapping[Hashable, list[float]], within: float
) -> dict[str, Any]:
    """Onsets by recording. Two are one movement if each is the other's nearest, and they are `within` seconds."""
    common = [recording for recording in first if recording in second]
    lags: list[float] = []
    for recording in common:
        if first[recording] and second[recording]:
            apart = np.array(second[recording]) - np.array(first[recording])[:, None]
            nearest, back = np.abs(apart).argmin(axis=1), np.abs(apart).argmin(axis=0)
            lags += [apart[i, j] for i, j in enumerate(nearest) if back[j] == i and abs(apart[i, j]) <= within]
    low, median, high = np.percentile(lags, [25, 50, 75]) if lags else [None] * 3
    only_first, only_second = (sum(len(onsets[one]) for one in common) - len(lags) for onsets in (first, second))
    counts = {"both": len(lags), "only_first": only_first, "only_second": only_second}
    return counts | {"lag_median": median, "lag_q1": low, "lag_q3": high}
