"""The events of a file that is cut into trials already. Its trials are read end to end, on one clock."""

import statistics
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

# The annotation at the first sample of every trial.
STORED_TRIAL = "stored trial"


class Mark(NamedTuple):
    """One event, as one trial holds it."""

    sample: float
    label: Hashable
    origin: Hashable | None = None
    """What its copies in other trials share with it, where that is known."""


@dataclass(frozen=True)
class Trials:
    length: int
    zero: int
    """The sample of each trial that is its time zero."""

    def own_samples(self, marks: Sequence[Mark]) -> list[float | None]:
        """Where each event belongs; None for one that only shows in a trial because the trials overlap."""
        lags = [(mark.sample + 0.5) % self.length - 0.5 - self.zero for mark in marks]
        # Resampling leaves events between samples, and EEGLAB cuts at the sample before.
        locks = {index for index, lag in enumerate(lags) if abs(lag) < 0.999}
        labels = self._locking_labels([marks[index] for index in locks])
        copies: dict[Hashable, list[int]] = {}
        for index, mark in enumerate(marks):
            if index in locks or mark.label not in labels:
                copies.setdefault((index,) if mark.origin is None else (mark.origin, mark.label), []).append(index)
        nearest: dict[Hashable, list[float]] = {}
        for own in copies.values():
            nearest.setdefault(marks[own[0]].label, []).append(min((lags[index] for index in own), key=abs))
        usual = {label: statistics.median(own) for label, own in nearest.items()}
        # Of an answer that two trials show, the copy is kept that lies where such answers usually do.
        kept = {min(own, key=lambda index: abs(lags[index] - usual[marks[index].label])) for own in copies.values()}
        return [
            round(mark.sample - lag) if index in locks else mark.sample if index in kept else None
            for index, (mark, lag) in enumerate(zip(marks, lags, strict=True))
        ]

    def _locking_labels(self, locks: list[Mark]) -> set[Hashable]:
        """What the trials were cut around, and not an event that once fell on a time zero by chance."""
        by_label = Counter(mark.label for mark in locks)
        trials = [round((mark.sample - self.zero) / self.length) for mark in locks]
        by_trial = Counter(trials)
        return {
            mark.label
            for mark, trial in zip(locks, trials, strict=True)
            if by_trial[trial] == 1 or by_label[mark.label] > max(1, len(by_trial) / 10)
        }
