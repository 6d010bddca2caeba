"""Measuring one session's difference waves and lateralised potential."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from premotor.analyses._shared.derivation import Derivation
from premotor.analyses._shared.derived_arrays import across_midline
from premotor.analyses._shared.derived_trials import DerivedTrials, derived_trials
from premotor.analyses._shared.halves import Halves
from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import wayward
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.potential import measures
from premotor.analyses.potential.averages import Average
from premotor.analyses.potential.settings import Potential
from premotor.analyses.potential.wanted import Measure
from premotor.core.findings import Findings
from premotor.epochs.reading.trials import ConditionTrials, Trials
from premotor.io.arrays import Array, seeded


@dataclass(frozen=True)
class DerivedWaves:
    job: StageJob[Potential]
    trials: Trials
    wanted: Sequence[Measure]
    findings: Findings
    influence: Influence

    def measure(self, conditions: Sequence[ConditionTrials], sites: Mapping[str, Array]) -> Iterator[Average]:
        settings = self.job.settings.analysis
        for derived in derived_trials(settings.derivations(), conditions, self.findings):
            pair = derived.derivation.pair
            own = self._left_minus_right(derived.derivation) if pair else sites
            if pair and not own:
                continue
            halves = Halves(self.job, self.findings, derived.name, len(derived), settings.splits, derived.strata)
            for site, weights in own.items():
                self._measure_site(derived, site, [weights @ part.data for part in derived.parts], halves)
            average = derived.average([part.data for part in derived.parts])
            yield Average(
                derived.name,
                across_midline(average, self.trials) if pair else average,
                {site: weights @ average for site, weights in own.items()},
                max(round(1 / float(derived.shares @ derived.shares)), 1),
            )

    def _left_minus_right(self, derivation: Derivation) -> dict[str, Array]:
        assert derivation.pair and derivation.site
        lacks = Findings()
        weights = self.trials.site_weights(derivation.pair, self.job.settings.sites, lacks)
        if lacks.exclusions:
            reasons = ", and ".join(dict.fromkeys(row["reason"] for row in lacks.exclusions))
            self.findings.exclude(reasons, condition=derivation.name, site=derivation.site)
            return {}
        return {derivation.site: weights[derivation.pair[0]] - weights[derivation.pair[1]]}

    def _measure_site(self, derived: DerivedTrials, site: str, waves: list[Array], halves: Halves) -> None:
        settings = self.job.settings.analysis
        rng = seeded(self.job.settings.seed, self.job.label, derived.name)
        average, resampled = derived.average(waves), derived.resampled_averages(waves, settings.bootstraps, rng)
        for one in self.wanted:
            place, inside = {"site": site, "window": one.window}, [own[:, one.samples] for own in waves]
            if one.linear:
                error = float(derived.standard_error([one.of(own) for own in inside]))
            else:
                error = measures.bootstrap_error(one.of(resampled[:, one.samples]))
            one.add(self.findings, average[one.samples], len(derived), error, condition=derived.name, **place)
            if settings.per_trial and one.in_single_trials:
                derived.add_trial_values(self.findings, one.name, one.unit, one.of, inside, **place)
            of, parts = derived.as_one_condition(one.of, inside)
            halves.add(one.name, one.unit, of, *parts, **place)
            odd, where = derived.highest([one.oddness(own) for own in inside]), {"condition": derived.name, **place}
            self.influence.weigh_average(derived.rows, odd, one.name, one.unit, of, *parts, **where)
        self._weigh_wave(derived, site, waves)

    def _weigh_wave(self, derived: DerivedTrials, site: str, waves: list[Array]) -> None:
        """Each odd trial is weighed at the moment when it strays furthest from its condition."""
        odd = derived.highest([wayward(own) for own in waves])
        if not odd.any():
            return
        strays = derived.highest([np.abs(own - np.median(own, axis=0)) for own in waves])
        for sample in np.unique(strays[odd > 0].argmax(axis=1)):
            of, parts = derived.as_one_condition(np.asarray, [own[:, [sample]] for own in waves])
            axes, place = {"time": [float(self.trials.times[sample])]}, {"condition": derived.name, "site": site}
            self.influence.weigh_array(derived.rows, odd[:, None], "sites", "µV", of, *parts, axes=axes, **place)
