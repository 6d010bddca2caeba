"""Designs in which the time of a trial gives its class away, so that a split by trial flatters any model."""

from collections.abc import Iterator

import numpy as np
import scipy.stats

from premotor.analyses.decoding.splits import Design, numbered
from premotor.io.arrays import Array

# Classes in random order get a note this rarely.
_BY_CHANCE = 0.001


def order_notes(design: Design) -> Iterator[str]:
    pool = design.take(np.flatnonzero(design.trains))
    _, first = np.unique(numbered(pool.groups("trial"), pool.label), return_index=True)
    trials = pool.take(np.sort(first))
    runs = [trials.label[trials.recording == name] for name in np.unique(trials.recording)]
    if _runs_differ(runs):
        yield (
            "The runs hold different classes, so a model can pass chance by telling the runs apart. "
            "Split by run or by participant, or choose `classes` that share their runs."
        )
    if _come_in_blocks(runs):
        yield (
            "The classes come in blocks, so a slow drift can pass both the chance bound and the permutation test. "
            "Split by run or by participant."
        )


def _runs_differ(runs: list[Array]) -> bool:
    classes = np.unique(np.concatenate(runs))
    counts = np.array([(labels[:, None] == classes).sum(axis=0) for labels in runs])
    each_has_one = np.count_nonzero(counts) == len(runs)
    return each_has_one or bool(scipy.stats.chi2_contingency(counts, correction=False).pvalue < _BY_CHANCE)


def _come_in_blocks(runs: list[Array]) -> bool:
    """Whether the class changes from one trial to the next far less often than it would in a random order."""
    mixed = [labels for labels in runs if len(set(labels)) > 1]
    if not (pairs := sum(len(labels) - 1 for labels in mixed)):
        return False
    changes = sum(np.count_nonzero(np.diff(labels)) for labels in mixed)
    expected = sum(len(labels) - (np.bincount(labels) ** 2).sum() / len(labels) for labels in mixed)
    return bool(scipy.stats.binom.cdf(changes, pairs, expected / pairs) < _BY_CHANCE)
