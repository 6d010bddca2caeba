"""Differences of ERD, and the lateralised ERD. Each part is a change from its own reference before it is subtracted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, Self

import numpy as np

from premotor.analyses._shared.derived_arrays import across_midline
from premotor.analyses._shared.derived_trials import DerivedTrials
from premotor.analyses._shared.halves import Halves
from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import loud
from premotor.analyses.erd import measures
from premotor.analyses.erd.estimators import Results, Timing
from premotor.analyses.erd.rows import ConditionRows
from premotor.analyses.erd.settings import Erd
from premotor.core.channels import find_channel
from premotor.core.findings import Findings
from premotor.epochs.reading.trials import Trials
from premotor.io.arrays import Array, in_window

_BY_SITE = (
    *("erd_percent", "erd_variance_percent", "rebound", "window_ersp", "window_itc"),
    *("sites", "variance", "ersp", "itc"),
)
_BY_CHANNEL = ("channels", "maps")


@dataclass(frozen=True)
class DerivedErd:
    trials: DerivedTrials
    parts: list[Results]
    labels: Mapping[str, list[Any]]
    sites: dict[str, list[int]]
    """For each of its sites, the rows of the parts' results: one, or a left and a right one."""

    @classmethod
    def of(
        cls, trials: DerivedTrials, found: Mapping[str, Results], labels: Mapping[str, list[Any]], findings: Findings
    ) -> Self | None:
        names, derivation = labels["site"], trials.derivation
        sites = {site: [row] for row, site in enumerate(names)}
        if derivation.pair:
            pair = [find_channel(name, names) for name in derivation.pair]
            if None in pair:
                findings.exclude("laterality needs both of its sites", condition=trials.name, site=derivation.site)
                return None
            sites = {str(derivation.site): [names.index(name) for name in pair]}
        return cls(trials, [found[part.name] for part in trials.parts], labels, sites)

    def results(self, session: Trials) -> Results:
        summed = {
            name: self.trials.sum(part[name] for part in self.parts)
            for name in (*_BY_SITE, *_BY_CHANNEL)
            if name in self.parts[0]
        }
        if not self.trials.derivation.pair:
            return summed
        return {
            name: across_midline(values, session, is_power=True) if name in _BY_CHANNEL else self._at(values, 0)
            for name, values in summed.items()
        }

    def add_rows(
        self, results: Results, settings: Erd, bands: Mapping[str, Sequence[float]], findings: Findings
    ) -> None:
        trials, windows = self.trials, self.labels["window"]
        both = [(part["trial_power"], part["trial_reference"]) for part in self.parts]
        powers, references = ([self._at(own[which], 1) for own in both] for which in (0, 1))
        error = trials.standard_error([self._at(measures.percent_change_shares(*own), 1) for own in both])
        rows = ConditionRows(findings, trials, list(self.sites), bands, windows)
        means = [(trials.average(values), trials.standard_error(values)) for values in (powers, references)]
        rows.add_averages(results, error, *means, settings=settings, frequencies=self.labels["frequency"])
        if not settings.per_trial:
            return
        changes = [self._at(measures.percent_change(power, reference.mean(axis=0)), 1) for power, reference in both]
        for measure, unit, values, names in [
            ("erd_percent", "%", changes, windows),
            ("band_power", "µV²", powers, windows),
            ("reference_power", "µV²", references, ["reference"]),
        ]:
            for index, (site, band, window) in enumerate(product(self.sites, bands, names)):
                own = [part.reshape(len(part), -1)[:, index] for part in values]
                trials.add_trial_values(findings, measure, unit, np.asarray, own, site=site, band=band, window=window)

    def weigh_trials(self, timing: Timing, halves: Halves, influence: Influence) -> None:
        """Take the measures anew from subsets of the trials: for reliability, and to see if one trial decides."""
        for (site, rows), (index, band) in product(self.sites.items(), enumerate(self.labels["band"])):

            def taken(name: str, column: int | slice, rows: list[int] = rows, index: int = index) -> list[list[Array]]:
                return [[part[name][:, row, index, column] for part in self.parts] for row in rows]

            where, before = {"site": site, "band": band}, taken("trial_reference", 0)
            weigh = partial(self._weigh, influence, rows, where)
            for column, window in enumerate(self.labels["window"]):
                during = taken("trial_power", column)
                kinds: list[tuple[str, str, list[list[Array]], Callable[..., Array]]] = [
                    ("erd_percent", "%", during + before, _change),
                    ("band_power", "µV²", during, _left_minus_right),
                ]
                for measure, unit, values, each in kinds:
                    of, parts = self.trials.as_one_condition(np.asarray, *values, each=each)
                    halves.add(measure, unit, of, *parts, **where, window=window)
                    weigh(measure, unit, np.asarray, values, each, window=window)
            weigh("reference_power", "µV²", np.asarray, before, _left_minus_right)
            if timing.rebound:
                times = timing.times[in_window(timing.times, timing.rebound)]
                courses = taken("each_rebound", slice(None)) + taken("trial_reference", slice(None))
                weigh("rebound_percent", "%", np.max, courses, _change)
                weigh("rebound_latency", "s", partial(_time_of_highest, times), courses, _change)

    def _weigh(
        self,
        influence: Influence,
        rows: list[int],
        where: Mapping[str, str],
        measure: str,
        unit: str,
        of: Callable[[Array], Any],
        values: list[list[Array]],
        each: Callable[..., Array],
        window: str | None = None,
    ) -> None:
        scores = [[loud(own.reshape(len(own), -1).max(axis=1)) for own in powers] for powers in values]
        scores.append([part["odd_signals"][:, rows].max(axis=1) for part in self.parts])
        odd = np.max([self.trials.highest(own) for own in scores], axis=0)
        if odd.any():
            whole, parts = self.trials.as_one_condition(of, *values, each=each)
            place = {"condition": self.trials.name, **where, "window": window}
            influence.weigh_average(self.trials.rows, odd, measure, unit, whole, *parts, **place)

    def _at(self, values: Array, axis: int) -> Array:
        """At this condition's sites."""
        own = [_left_minus_right(*(values.take(row, axis) for row in rows)) for rows in self.sites.values()]
        return np.stack(own, axis)


def _left_minus_right(first: Array, second: Array | float = 0.0) -> Array:
    """A site that is no pair has only a `first`."""
    return first - second


def _change(*means: Array) -> Array:
    """From each site's power, and then each site's reference."""
    sites = len(means) // 2
    return _left_minus_right(*map(measures.percent_change, means[:sites], means[sites:]))


def _time_of_highest(times: Array, course: Array) -> float:
    return float(times[course.argmax()])
