"""The measures that the settings ask for, each ready to be taken from any wave."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from premotor.analyses._shared.odd_trials import far, wayward
from premotor.analyses.potential import measures
from premotor.analyses.potential.settings import Potential
from premotor.core.findings import Findings
from premotor.io.arrays import Array, in_window


@dataclass(frozen=True)
class Measure:
    name: str
    unit: str
    window: str
    samples: Array
    of: Callable[[Array], Array]
    linear: bool = False
    peak_sign: int | None = None

    @property
    def in_single_trials(self) -> bool:
        return bool(self.linear or self.peak_sign)

    def add(self, findings: Findings, average: Array, n_trials: int, error: float, **place: str) -> None:
        """`average` is cut to the window already."""
        at_edge = measures.peak_index(average, self.peak_sign) in (0, len(average) - 1) if self.peak_sign else None
        findings.measure(self.name, float(self.of(average)), self.unit, n_trials, **place, sme=error, at_edge=at_edge)

    def oddness(self, waves: Array) -> Array:
        # Fast noise can hide in a wave an offset that stands out in its mean or its slope.
        return np.maximum(wayward(waves), far(self.of(waves)) if self.linear else 0)


def wanted_measures(settings: Potential, times: Array) -> Iterator[Measure]:
    for name, peak in settings.peaks.items():
        samples, sign = in_window(times, peak.window), peak.sign
        amplitude = partial(measures.peak_amplitude, sign=sign)
        latency = partial(measures.peak_latency, times=times[samples], sign=sign)
        yield Measure("peak_amplitude", "µV", name, samples, amplitude, peak_sign=sign)
        yield Measure("peak_latency", "s", name, samples, latency, peak_sign=sign)
    for name, window in settings.means.items():
        yield Measure("mean_amplitude", "µV", name, in_window(times, window), measures.mean_amplitude, linear=True)
    for name, window in settings.slopes.items():
        samples = in_window(times, window)
        yield Measure("slope", "µV/s", name, samples, partial(measures.slope, times=times[samples]), linear=True)
    for function, entries in [
        (measures.onset_latency, settings.onsets),
        (measures.fractional_area_latency, settings.areas),
    ]:
        for name, entry in entries.items():
            samples = in_window(times, entry.window)
            of = partial(function, times=times[samples], sign=entry.sign, fraction=entry.fraction)
            yield Measure(function.__name__, "s", name, samples, of)
