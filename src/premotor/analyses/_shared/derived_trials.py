"""The trials behind a derived condition, and how much its average would vary.

Throughout, `values` has an array for each part, with that condition's trials on axis 0.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from premotor.analyses._shared.derivation import Derivation
from premotor.analyses._shared.per_trial import add_trial_values
from premotor.analyses._shared.trial_errors import resampling_weights
from premotor.core.errors import listing
from premotor.core.findings import Findings
from premotor.epochs.reading.trials import ConditionTrials
from premotor.io.arrays import Array


class DerivedTrials:
    """Each trial is here once, however many of the parts it belongs to."""

    def __init__(self, derivation: Derivation, parts: Sequence[ConditionTrials]) -> None:
        self.derivation, self.name, self.parts = derivation, derivation.name, parts
        self.weights = [derivation.weights[part.name] for part in parts]
        by_sample = {int(row["signal_sample"]): row for part in parts for row in part.rows}
        samples = sorted(by_sample)
        self.rows = [by_sample[sample] for sample in samples]
        self._places = [np.searchsorted(samples, [int(row["signal_sample"]) for row in part.rows]) for part in parts]
        self.times = parts[0].times
        self.reflected = self.highest([part.reflected for part in parts]) > 0
        self._members = self.spread([np.ones(len(part)) for part in parts])
        patterns = np.unique(np.transpose(self._members), axis=0, return_inverse=True)[1].ravel()
        self.strata = [np.flatnonzero(patterns == pattern) for pattern in range(patterns.max() + 1)]
        """The trials, grouped by which of the parts they belong to. Only those of one group are exchangeable."""
        self.shares = self.sum(member / member.sum() for member in self._members)
        """Each trial's weight in the derived average."""

    def __len__(self) -> int:
        return len(self.rows)

    def sum(self, averages: Iterable[Any]) -> Array:
        """The derived value, from each part's."""
        return np.asarray(sum(weight * average for weight, average in zip(self.weights, averages, strict=True)))

    def average(self, values: Sequence[Array]) -> Array:
        return self.sum(own.mean(axis=0) for own in values)

    def spread(self, values: Sequence[Array]) -> list[Array]:
        """Each part's values on all the trials, with zeros for those that are not its own."""
        spread = [np.zeros((len(self), *own.shape[1:])) for own in values]
        for whole, places, own in zip(spread, self._places, values, strict=True):
            np.add.at(whole, places, own)
        return spread

    def highest(self, scores: Sequence[Array]) -> Array:
        """Each trial's highest score of oddness in any part."""
        return np.max(self.spread(scores), axis=0)

    def standard_error(self, values: Sequence[Array]) -> Array:
        """Of `average(values)`. What a trial gives to several parts is added up before its variance is taken."""
        if min(map(len, values)) < 2:
            return np.full(values[0].shape[1:], np.nan)
        given = self.sum(self.spread([(own - own.mean(axis=0)) / len(own) for own in values]))
        # A trial that is alone in its stratum can only be compared with its conditions' means.
        strata = [given[own] for own in self.strata]
        variances = [len(own) * own.var(axis=0, ddof=1) if len(own) > 1 else own[0] ** 2 for own in strata]
        return np.sqrt(np.sum(variances, axis=0))

    def resampled_averages(self, values: Sequence[Array], count: int, rng: np.random.Generator) -> Array:
        """Averages of trials drawn with replacement within each stratum; none if a part has a single trial."""
        count = count if min(map(len, values)) > 1 else 0
        drawn = np.empty((count, len(self)))
        for own in self.strata:
            if len(own) > 1:
                drawn[:, own] = len(own) * resampling_weights(len(own), count, rng)
            else:
                # Counting it twice or not at all has the mean and the variance of a draw from many.
                drawn[:, own] = 2 * rng.integers(2, size=(count, 1))
        drawn = drawn[np.all([drawn[:, places].any(axis=1) for places in self._places], axis=0)]
        parts = [drawn[:, places] for places in self._places]
        return self.sum(part / part.sum(axis=1, keepdims=True) @ own for part, own in zip(parts, values, strict=True))

    def as_one_condition(
        self, of: Callable[[Array], Any], *values: Sequence[Array], each: Callable[..., Array] = np.asarray
    ) -> tuple[Callable[..., Any], list[Array]]:
        """A measure as `Halves` and `Influence` take it: a function of averages over trials, and what to average.

        `each` makes a part's value from its average of each of `values`, and `of` measures the sum of those. Every
        part is divided by its own share of the trials that were averaged, so it keeps its weight in any subset.
        """
        count = len(self.parts)
        members = [member.reshape(-1, *[1] * (values[0][0].ndim - 1)) for member in self._members]

        def measure(*averages: Array) -> Any:
            with np.errstate(invalid="ignore", divide="ignore"):
                parts = [[total / averages[part] for total in averages[count + part :: count]] for part in range(count)]
            derived = self.sum(each(*own) for own in parts)
            # A subset that lacks a part has no wave, but a latency would still be found in its NaNs.
            return of(derived) if np.all(averages[:count]) else np.nan

        return measure, [*members, *(whole for own in values for whole in self.spread(own))]

    def add_trial_values(
        self,
        findings: Findings,
        measure: str,
        unit: str,
        of: Callable[[Array], Array],
        values: Sequence[Array],
        **place: Any,
    ) -> None:
        """Each trial's opposite minus same side, from its left minus right. No trial has a difference of conditions."""
        if not self.derivation.pair:
            return
        signs = [np.sign(weight) for weight in self.weights]
        signed = np.sum(self.spread([sign * own for sign, own in zip(signs, values, strict=True)]), axis=0)
        parts = np.sum(self._members, axis=0)
        has_one_side = np.abs(np.array(signs) @ np.array(self._members)) == parts
        measured = of((signed.T / parts).T)
        kept = np.flatnonzero(has_one_side & np.isfinite(measured))
        rows = [self.rows[trial] for trial in kept]
        add_trial_values(findings, rows, measure, measured[kept], unit, condition=self.name, **place)


def derived_trials(
    derivations: Iterable[Derivation], conditions: Sequence[ConditionTrials], findings: Findings
) -> Iterator[DerivedTrials]:
    """Those that this session's trials can give. Any other becomes an exclusion."""
    by_name = {condition.name: condition for condition in conditions}
    for derivation in derivations if conditions else ():
        if lacking := [name for name in derivation.weights if name not in by_name]:
            findings.exclude(f"it needs {listing(lacking)}, of which no trials are left", condition=derivation.name)
            continue
        derived = DerivedTrials(derivation, [by_name[name] for name in derivation.weights])
        if np.allclose(derived.shares, 0):
            findings.exclude(f"{listing(derivation.weights)} have the very same trials", condition=derivation.name)
        else:
            yield derived
