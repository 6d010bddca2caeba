"""Measuring one session's potentials."""

import numpy as np

from premotor.analyses._shared.halves import Halves
from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import wayward
from premotor.analyses._shared.per_trial import add_trial_values
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses._shared.trial_errors import standard_error
from premotor.analyses.potential import measures
from premotor.analyses.potential.averages import Average, named_arrays, write_evokeds
from premotor.analyses.potential.derived import DerivedWaves
from premotor.analyses.potential.settings import Potential
from premotor.analyses.potential.wanted import Measure, wanted_measures
from premotor.core.findings import Findings
from premotor.epochs.reading.trials import ConditionTrials, Trials
from premotor.io.arrays import Array, seeded, write_arrays


def measure(job: StageJob[Potential]) -> None:
    settings = job.settings.analysis
    trials = Trials.of(job)
    findings = Findings(job.participant, job.session)
    sites = trials.site_weights(settings.sites, job.settings.sites, findings)
    conditions = trials.by_condition()
    wanted, influence = list(wanted_measures(settings, trials.times)), Influence(findings)
    for condition in conditions:
        halves = Halves(job, findings, condition.name, len(condition), settings.splits)
        for site, weights in sites.items():
            waves = weights @ condition.data
            rng = seeded(job.settings.seed, job.label, condition.name)
            resampled = measures.resampled_averages(waves, settings.bootstraps, rng)
            for one in wanted:
                _take(one, waves, resampled, condition, site, settings.per_trial, findings)
                halves.add(one.name, one.unit, one.of, waves[:, one.samples], site=site, window=one.window)
                _weigh(one, waves[:, one.samples], condition, site, influence)
        _weigh_averages(condition, trials, sites, influence)
    averages = [_average(condition, sites) for condition in conditions]
    averages += DerivedWaves(job, trials, wanted, findings, influence).measure(conditions, sites)
    influence.note()
    if any(row["measure"] == "peak_amplitude" and row["at_edge"] == "true" for row in findings.measures):
        findings.note("A peak lies on the edge of its window, so it may be no true peak (see the column at_edge).")
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["arrays"], job.participant, job.session, named_arrays(averages, trials))
    write_evokeds(job.outputs["evokeds"], averages, trials)


def _average(condition: ConditionTrials, sites: dict[str, Array]) -> Average:
    channels = condition.data.mean(axis=0)
    waves = np.array(list(sites.values())) @ channels if sites else []
    return Average(condition.name, channels, dict(zip(sites, waves, strict=True)), len(condition))


def _take(
    one: Measure,
    waves: Array,
    resampled: Array,
    condition: ConditionTrials,
    site: str,
    per_trial: bool,
    findings: Findings,
) -> None:
    place = {"condition": condition.name, "site": site, "window": one.window}
    waves = waves[:, one.samples]
    if one.linear:
        error = float(standard_error(one.of(waves)))
    else:
        error = measures.bootstrap_error(one.of(resampled[:, one.samples]))
    one.add(findings, waves.mean(axis=0), len(waves), error, **place)
    if per_trial and one.in_single_trials:
        add_trial_values(findings, condition.rows, one.name, one.of(waves), one.unit, **place)


def _weigh(one: Measure, waves: Array, condition: ConditionTrials, site: str, influence: Influence) -> None:
    place = {"condition": condition.name, "site": site, "window": one.window}
    influence.weigh_average(condition.rows, one.oddness(waves), one.name, one.unit, one.of, waves, **place)


def _weigh_averages(condition: ConditionTrials, trials: Trials, sites: dict[str, Array], influence: Influence) -> None:
    arrays = {"channel": (trials.channels, condition.data)}
    # With `sites: all`, the sites are those very channels.
    if sites and list(sites) != trials.channels:
        arrays["site"] = list(sites), np.array(list(sites.values())) @ condition.data
    for axis, (names, waves) in arrays.items():
        axes = {axis: names, "time": trials.times.tolist()}
        influence.weigh_array(
            condition.rows, wayward(waves), f"{axis}s", "µV", float, waves, axes=axes, condition=condition.name
        )
