"""Weighing whether a single trial decides one condition's ERD."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import loud
from premotor.analyses.erd import measures
from premotor.analyses.erd.estimators import Results, Timing
from premotor.epochs.reading.trials import ConditionTrials
from premotor.io.arrays import Array, in_window


@dataclass(frozen=True)
class Weighing:
    """The estimators give each trial's power as `each_…`. It is large, so it is taken out of the results here,
    but for `each_rebound`, which derived conditions need.
    """

    influence: Influence
    condition: ConditionTrials
    timing: Timing
    labels: Mapping[str, list[Any]]
    odd_signals: Array
    """Trials × sites. A brief artefact stands out in the unfiltered signal long before it does in a rhythm's power."""

    def band_power(self, results: Results, band: str) -> Results:
        rows, place = self.condition.rows, {"condition": self.condition.name, "band": band}
        power, reference = results["trial_power"], results["trial_reference"]
        odd = np.maximum(loud(np.concatenate([reference, power], axis=-1)), self.odd_signals[..., None])
        courses = results.pop("each_sites")
        for row, site in enumerate(self.labels["site"]):
            weigh, before = self.influence.weigh_average, reference[:, row, 0]
            for column, window in enumerate(self.labels["window"]):
                where, during = place | {"site": site, "window": window}, power[:, row, column]
                either = odd[:, row, [0, column + 1]]
                weigh(rows, either, "erd_percent", "%", measures.percent_change, during, before, **where)
                weigh(rows, odd[:, row, column + 1], "band_power", "µV²", float, during, **where)
            weigh(rows, odd[:, row, 0], "reference_power", "µV²", float, before, site=site, **place)
        if self.timing.rebound:
            self._rebound(results["each_rebound"], reference[..., 0], odd[..., 0], place)
        self._course("sites", "site", courses, reference, loud(courses.max(axis=-1)), place)
        courses, means = results.pop("each_channels"), results.pop("each_maps")
        self._course("channels", "channel", courses, means[..., :1], loud(courses.max(axis=-1)), place)
        if self.labels["window"]:
            odd, axes = loud(means), {axis: self.labels[axis] for axis in ("channel", "window")}
            parts = measures.percent_change, means[..., 1:], means[..., :1]
            odd = np.maximum(odd[..., 1:], odd[..., :1])
            self.influence.weigh_array(rows, odd, "maps", "%", *parts, axes=axes, **place)
        return results

    def time_frequency(self, results: Results, site: str, bands: Mapping[str, Sequence[float]]) -> Results:
        """Coherence is not weighed: it takes only each trial's phase, so none can count for more than its share."""
        rows, place = self.condition.rows, {"condition": self.condition.name, "site": site}
        power, means = results.pop("each_ersp"), results.pop("each_window_ersp")
        for band, edges in bands.items():
            if not (inside := in_window(np.array(self.labels["frequency"]), edges)).any():
                continue
            own = means[:, inside]
            odd = loud(own.mean(axis=1))
            for column, window in enumerate(self.labels["window"], 1):
                parts = _mean_decibels, own[..., column], own[..., 0]
                where = place | {"band": band, "window": window}
                self.influence.weigh_average(rows, odd[:, [0, column]], "ersp_db", "dB", *parts, **where)
        axes = {axis: self.labels[axis] for axis in ("frequency", "time")}
        parts = measures.decibels, power, means[..., :1]
        self.influence.weigh_array(rows, loud(power.max(axis=-1)), "ersp", "dB", *parts, axes=axes, **place)
        return results

    def _course(
        self, array: str, axis: str, power: Array, reference: Array, odd: Array, place: Mapping[str, Any]
    ) -> None:
        axes = {name: self.labels[name] for name in (axis, "time")}
        parts = measures.percent_change, power, reference
        self.influence.weigh_array(self.condition.rows, odd, array, "%", *parts, axes=axes, **place)

    def _rebound(self, courses: Array, reference: Array, odd_reference: Array, place: Mapping[str, Any]) -> None:
        assert self.timing.rebound
        times = self.timing.times[in_window(self.timing.times, self.timing.rebound)]
        odd, weigh = np.maximum(loud(courses.max(axis=-1)), odd_reference), self.influence.weigh_average
        for row, site in enumerate(self.labels["site"]):
            own, course, where = (self.condition.rows, odd[:, row]), courses[:, row], {**place, "site": site}
            weigh(*own, "rebound_percent", "%", _highest_change, course, reference[:, row], **where)
            weigh(*own, "rebound_latency", "s", lambda mean: times[mean.argmax()], course, **where)


def _mean_decibels(power: Array, reference: Array) -> Array:
    return measures.decibels(power, reference).mean()


def _highest_change(course: Array, reference: Array) -> Array:
    return measures.percent_change(course.max(), reference)
