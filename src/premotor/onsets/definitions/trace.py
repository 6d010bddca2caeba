"""A signal on the recording's clock, and the movements in it."""

from dataclasses import dataclass, replace

import numpy as np

from premotor.dataset.continuity.spans import true_spans
from premotor.io.arrays import Array
from premotor.io.sampling import blocks

_NEVER_S = 1e12


class NoSignal(Exception):
    """This recording gives nothing to measure, which is an exclusion and no failure."""


@dataclass(frozen=True)
class Trace:
    values: Array
    """NaN where nothing was recorded."""
    sfreq: float
    start: float = 0.0
    """The first sample's time, in seconds from the start of the EEG."""

    def time(self, sample: float) -> float:
        return self.start + sample / self.sfreq

    def sample(self, time: float) -> int:
        return round((time - self.start) * self.sfreq)

    def length(self, seconds: float) -> int:
        return max(round(seconds * self.sfreq), 1)

    def between(self, start: float, end: float) -> slice:
        """Either time may be infinite."""
        first, stop = (max(self.sample(min(max(time, -_NEVER_S), _NEVER_S)), 0) for time in (start, end))
        return slice(first, stop)

    def covers(self, start: float, end: float) -> bool:
        inside = self.sample(start) >= -1 and self.sample(end) <= len(self.values)
        return inside and bool(np.isfinite(self.values[self.between(start, end)]).all())

    def with_values(self, values: Array) -> "Trace":
        return replace(self, values=values)

    def coarser(self, sfreq: float) -> "Trace":
        """Means of whole numbers of samples, at `sfreq` or a little more."""
        factor = max(int(self.sfreq / sfreq), 1)
        return Trace(blocks(self.values, factor).mean(axis=1), self.sfreq / factor, self.time((factor - 1) / 2))


@dataclass(frozen=True)
class Movement:
    onset: float
    offset: float | None
    """None where the signal ends first."""
    kind: str
    """`contraction` or `twitch`."""
    size: float | None = None
    overruled: bool = False


def filled(values: Array) -> Array:
    """Straight lines across missing values, so that a filter can pass."""
    known = np.isfinite(values)
    return values if known.all() else np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])


def rising_edges(pulses: Trace) -> list[float]:
    """The times at which a trigger line steps up."""
    known = pulses.values[np.isfinite(pulses.values)]
    high = pulses.values > ((known.min() + known.max()) / 2 if known.size else 0)
    return [pulses.time(start) for start, _ in true_spans(high) if start > 0]
