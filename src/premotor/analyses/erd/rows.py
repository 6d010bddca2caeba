"""One condition's results as rows of the tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from premotor.analyses._shared.derivation import Laterality
from premotor.analyses._shared.derived_trials import DerivedTrials
from premotor.analyses._shared.halves import Halves
from premotor.analyses._shared.per_trial import add_trial_values
from premotor.analyses._shared.trial_errors import standard_error
from premotor.analyses.erd import measures
from premotor.analyses.erd.estimators import Results
from premotor.analyses.erd.settings import Erd
from premotor.core.channels import find_channel
from premotor.core.findings import Findings
from premotor.epochs.reading.trials import ConditionTrials
from premotor.io.arrays import Array, in_window


@dataclass(frozen=True)
class ConditionRows:
    findings: Findings
    condition: ConditionTrials | DerivedTrials
    sites: list[str]
    bands: Mapping[str, Sequence[float]]
    windows: list[str]

    def add_all(self, results: Results, settings: Erd, frequencies: list[float]) -> None:
        power, reference = results["trial_power"], results["trial_reference"]
        error = measures.percent_change_error(power, reference)
        means = [(values.mean(axis=0), standard_error(values)) for values in (power, reference)]
        self.add_averages(results, error, *means, settings=settings, frequencies=frequencies)
        if settings.laterality:
            self._add_laterality(results["erd_percent"], settings.laterality)
        if settings.per_trial:
            self._add_trials("erd_percent", measures.percent_change(power, reference.mean(axis=0)), "%", self.windows)
            self._add_trials("band_power", power, "µV²", self.windows)
            self._add_trials("reference_power", reference, "µV²", ["reference"])

    def add_averages(
        self, results: Results, error: Array, *powers: tuple[Array, Array], settings: Erd, frequencies: list[float]
    ) -> None:
        """`error` is that of erd_percent. `powers` are the windows' and the reference's, each with its error."""
        (power, power_error), (reference, reference_error) = powers
        self._add("erd_percent", results["erd_percent"], "%", self.windows, sme=error)
        self._add("erd_variance_percent", results["erd_variance_percent"], "%", self.windows)
        self._add("band_power", power, "µV²", self.windows, sme=power_error)
        self._add("reference_power", reference, "µV²", ["reference"], sme=reference_error)
        if settings.ersp:
            inside = [in_window(np.array(frequencies), band) for band in self.bands.values()]
            for measure, name, unit in [("ersp_db", "window_ersp", "dB"), ("itc", "window_itc", "ratio")]:
                by_band = np.stack([results[name][:, band].mean(axis=1) for band in inside], axis=1)
                self._add(measure, by_band, unit, self.windows)
        if settings.rebound:
            self._add_rebound(results["rebound"], settings.rebound)

    def add_halves(self, results: Results, halves: Halves) -> None:
        both = np.broadcast_arrays(results["trial_power"], results["trial_reference"])
        powers, references = (values.reshape(len(values), -1).T for values in both)
        for place, power, reference in zip(self._places(self.windows), powers, references, strict=True):
            del place["condition"]
            halves.add("erd_percent", "%", measures.percent_change, power, reference, **place)
            halves.add("band_power", "µV²", lambda mean: mean, power, **place)

    def _places(self, windows: list[str], sites: list[str] | None = None) -> Iterator[dict[str, Any]]:
        for site, band, window in product(sites or self.sites, self.bands, windows):
            yield {"condition": self.condition.name, "site": site, "band": band, "window": window}

    def _measure(self, measure: str, value: float, unit: str, **columns: Any) -> None:
        padded = int(self.condition.reflected.sum())
        self.findings.measure(measure, float(value), unit, len(self.condition), n_padded=padded, **columns)

    def _add(
        self,
        measure: str,
        values: Array,
        unit: str,
        windows: list[str],
        sites: list[str] | None = None,
        sme: Array | None = None,
    ) -> None:
        errors = np.full(values.size, np.nan) if sme is None else sme.ravel()
        for place, value, error in zip(self._places(windows, sites), values.ravel(), errors, strict=True):
            self._measure(measure, value, unit, **place, sme=error)

    def _add_trials(self, measure: str, values: Array, unit: str, windows: list[str]) -> None:
        for place, trials in zip(self._places(windows), values.reshape(len(values), -1).T, strict=True):
            if np.isfinite(trials).all():
                add_trial_values(self.findings, self.condition.rows, measure, trials, unit, **place)

    def _add_rebound(self, courses: Array, window: Sequence[float]) -> None:
        times = self.condition.times[in_window(self.condition.times, window)]
        for place, course in zip(self._places(["rebound"]), courses.reshape(-1, len(times)), strict=True):
            peak = int(course.argmax())
            at_edge = peak in (0, len(times) - 1)
            self._measure("rebound_percent", course[peak], "%", **place, at_edge=at_edge)
            if np.isfinite(course[peak]):
                self._measure("rebound_latency", times[peak], "s", **place, at_edge=at_edge)

    def _add_laterality(self, erd: Array, laterality: Laterality) -> None:
        pair = f"{laterality.left}-{laterality.right}"
        left, right = (find_channel(name, self.sites) for name in (laterality.left, laterality.right))
        if left is None or right is None:
            self.findings.exclude("laterality needs both of its sites", condition=self.condition.name, site=pair)
            return
        index = measures.laterality_index(erd[self.sites.index(left)], erd[self.sites.index(right)])
        self._add("laterality_index", index, "ratio", self.windows, [pair])
        if side := laterality.moved.get(self.condition.name):
            self._add("contralateral_index", index if side == "right" else -index, "ratio", self.windows, [pair])
