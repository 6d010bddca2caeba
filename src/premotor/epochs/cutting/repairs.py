"""Channels rebuilt within single trials, kept as weights so that a padded trial can be repaired in the same way."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from premotor.io.arrays import Array


@dataclass(frozen=True)
class Repairs:
    """One entry for each channel that is rebuilt in a trial."""

    samples: Array
    """The trial's event, as a sample of the cleaned signal."""
    rows: Array
    weights: Array
    """The share of each channel in the rebuilt one."""
    reference: Array
    """The share of each channel in the reference, which the bad channel had spoiled too."""

    def apply(self, data: Array, events: Sequence[int]) -> None:
        """Repair trials × channels × samples in place."""
        for trial, event in zip(data, events, strict=True):
            if (own := self.samples == event).any():
                trial[self.rows[own]] = self.weights[own] @ trial
                trial -= self.reference @ trial

    def moved(self, cues: Mapping[int, int]) -> Self:
        """The same repairs, with each trial named by its cue. Of trials that share a cue, one stands for all."""
        last = {event: cue for cue, event in {cue: event for event, cue in cues.items()}.items()}
        own = np.isin(self.samples, list(last))
        samples = np.array([last[event] for event in self.samples[own]], dtype=int)
        return replace(self, samples=samples, rows=self.rows[own], weights=self.weights[own])

    def write(self, path: Path) -> None:
        np.savez(path, **asdict(self))

    @classmethod
    def read(cls, path: Path) -> Self:
        with np.load(path) as file:
            return cls(**file)
