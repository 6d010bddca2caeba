"""Measuring one session's potentials."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import mne
import numpy as np

from premotor.analyses._shared.halves import Halves
from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import far, wayward
from premotor.analyses._shared.per_trial import add_trial_values
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses._shared.trial_errors import standard_error
from premotor.analyses.potential import measures
from premotor.analyses.potential.settings import Potential
from premotor.cleaning.cleaned import MICROVOLTS
from premotor.core.findings import Findings
from premotor.epochs.header import stated_baseline
from premotor.epochs.trials import ConditionTrials, Trials
from premotor.io.arrays import Array, NamedArray, in_window, seeded, write_arrays


@dataclass(frozen=True)
class Measure:
    name: str
    unit: str
    window: str
    samples: Array
    of: Callable[[Array], Array]
    linear: bool = False
    peak_sign: int | None = None


def measure(job: StageJob[Potential]) -> None:
    settings = job.settings.analysis
    trials = Trials.of(job)
    findings = Findings(job.participant, job.session)
    sites = trials.site_weights(settings.sites, job.settings.sites, findings)
    conditions = trials.by_condition()
    wanted, influence = list(_measures(settings, trials.times)), Influence(findings)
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
    influence.note()
    if any(row["measure"] == "peak_amplitude" and row["at_edge"] == "true" for row in findings.measures):
        findings.note("A peak lies on the edge of its window, so it may be no true peak (see the column at_edge).")
    findings.write(job.outputs["findings"])
    _write_averages(job, trials, conditions, sites)
    _write_evokeds(job.outputs["evokeds"], trials, conditions)


def _measures(settings: Potential, times: Array) -> Iterator[Measure]:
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
    average = waves.mean(axis=0)
    if one.linear:
        error = float(standard_error(one.of(waves)))
    else:
        error = measures.bootstrap_error(one.of(resampled[:, one.samples]))
    at_edge = measures.peak_index(average, one.peak_sign) in (0, len(average) - 1) if one.peak_sign else None
    findings.measure(one.name, float(one.of(average)), one.unit, len(waves), **place, sme=error, at_edge=at_edge)
    if per_trial and (one.linear or one.peak_sign):
        add_trial_values(findings, condition.rows, one.name, one.of(waves), one.unit, **place)


def _weigh(one: Measure, waves: Array, condition: ConditionTrials, site: str, influence: Influence) -> None:
    # Fast noise can hide in a wave an offset that stands out in its mean or its slope.
    odd = np.maximum(wayward(waves), far(one.of(waves)) if one.linear else 0)
    place = {"condition": condition.name, "site": site, "window": one.window}
    influence.weigh_average(condition.rows, odd, one.name, one.unit, one.of, waves, **place)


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


def _write_averages(
    job: StageJob[Potential], trials: Trials, conditions: list[ConditionTrials], sites: dict[str, Array]
) -> None:
    arrays = {}
    if conditions:
        averages = np.array([condition.data.mean(axis=0) for condition in conditions])
        names, times = [condition.name for condition in conditions], trials.times.tolist()
        axes = {"condition": names, "channel": trials.channels, "time": times}
        arrays["channels"] = NamedArray(averages.astype(np.float32), axes, "µV", {"channel": trials.positions})
        if sites:
            axes = {"condition": names, "site": list(sites), "time": times}
            arrays["sites"] = NamedArray(np.array(list(sites.values())) @ averages, axes, "µV")
    write_arrays(job.outputs["arrays"], job.participant, job.session, arrays)


def _write_evokeds(path: Path, trials: Trials, conditions: list[ConditionTrials]) -> None:
    averages = [(one.name, len(one), one.data.mean(axis=0) / MICROVOLTS) for one in conditions]
    # MNE writes no file without an average.
    nothing = "no trials", 0, np.full((len(trials.channels), len(trials.times)), np.nan)
    evokeds = [
        mne.EvokedArray(average, trials.info, trials.times[0], name, count)
        for name, count, average in averages or [nothing]
    ]
    for evoked in evokeds:
        evoked.baseline = stated_baseline(trials.settings, trials.times)
    mne.write_evokeds(path, evokeds)
