"""Measuring one session's ERD."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from premotor.analyses._shared.derived_arrays import on_all_sites
from premotor.analyses._shared.derived_trials import derived_trials
from premotor.analyses._shared.halves import Halves
from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import wayward
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses._shared.trial_errors import resampling_weights
from premotor.analyses.erd import measures
from premotor.analyses.erd.deciding import Weighing
from premotor.analyses.erd.derived import DerivedErd
from premotor.analyses.erd.estimators import Cued, Masking, Results, Timing, band_power, time_frequency
from premotor.analyses.erd.rows import ConditionRows
from premotor.analyses.erd.settings import Erd, Ersp
from premotor.analyses.erd.signals import SiteSignals
from premotor.core.findings import Findings
from premotor.epochs.reading.trials import ConditionTrials, Trials
from premotor.io.arrays import NamedArray, in_time_order, seeded, write_arrays
from premotor.spectral.bands import BandFilter
from premotor.spectral.wavelets import Wavelets, samples_every

# The unit of each array, and its axes after `condition`.
ARRAYS = {
    "sites": ("%", "site", "band", "time"),
    "variance": ("%", "site", "band", "time"),
    "sites_mask": ("sign", "site", "band", "time"),
    "channels": ("%", "channel", "band", "time"),
    "maps": ("%", "channel", "band", "window"),
    "ersp": ("dB", "site", "frequency", "time"),
    "itc": ("ratio", "site", "frequency", "time"),
    "ersp_mask": ("sign", "site", "frequency", "time"),
}


def measure(job: StageJob[Erd]) -> None:
    settings = job.settings.analysis
    trials, findings = Trials.of(job), Findings(job.participant, job.session)
    defined = job.settings.sites
    weights = trials.site_weights(settings.sites, defined, findings)
    regions = [name for name, site in defined.items() if site.mean and settings.mean_sites == "power"]
    sites = SiteSignals.of(weights, regions, len(trials.channels))
    arrays = _measure_sites(job, settings, trials, sites, findings) if weights else {}
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["arrays"], job.participant, job.session, arrays)


def _measure_sites(
    job: StageJob[Erd], settings: Erd, trials: Trials, sites: SiteSignals, findings: Findings
) -> dict[str, NamedArray]:
    bands = {name: job.settings.bands[name] for name in settings.bands}
    windows = in_time_order(settings.windows)
    filters = [BandFilter(trials.sfreq, band, settings.transition, settings.butterworth) for band in bands.values()]
    frequencies = settings.ersp.grid(bands) if settings.ersp else []
    wavelets = _wavelets(settings.ersp, frequencies, trials.sfreq) if settings.ersp else None
    smoothing = round(settings.smooth * trials.sfreq / 2)
    pad = max(max(band.reach for band in filters) + smoothing, wavelets.reach if wavelets else 0)
    if not (conditions := trials.with_reference(settings.reference, findings, pad / trials.sfreq)):
        return {}
    times = conditions[0].times
    points = samples_every(settings.step, times, trials.sfreq, (trials.times[0], trials.times[-1]))
    reference = trials.settings.within_epoch(settings.reference)
    timing = Timing(times, points, reference, list(windows.values()), smoothing, settings.rebound)
    labels: dict[str, list[Any]] = {
        "site": list(sites.members),
        "channel": trials.channels,
        "band": list(bands),
        "window": list(windows),
        "frequency": frequencies,
        "time": times[points].tolist(),
    }
    found, parts, influence = {}, {}, Influence(findings)
    for condition in conditions:
        signals, mask = sites.signals(condition.data), _masking(job, settings, condition, findings)
        cued = _cued(condition, sites, settings.step, trials.sfreq)
        watched = np.concatenate([signals, cued.signals], axis=-1) if cued else signals
        odd = np.stack([wayward(watched[:, own]).max(axis=1) for own in sites.members.values()], axis=1)
        weighing = Weighing(influence, condition, timing, labels, odd)
        by_band = [
            weighing.band_power(band_power(signals, sites, band, timing, mask, cued), name)
            for name, band in zip(bands, filters, strict=True)
        ]
        results = _stacked(by_band, axis=-2)
        if wavelets:
            by_site = [
                weighing.time_frequency(
                    time_frequency(signals[:, own], wavelets, timing, mask, cued and cued.of(own)), site, bands
                )
                for site, own in sites.members.items()
            ]
            results |= _stacked(by_site, axis=0)
        rows = ConditionRows(findings, condition, list(sites.members), bands, list(windows))
        rows.add_all(results, settings, frequencies)
        rows.add_halves(results, Halves(job, findings, condition.name, len(condition), settings.splits))
        found[condition.name] = labels["site"], _arrays(results)
        if any(condition.name in one.weights for one in settings.derivations()):
            parts[condition.name] = results | {"odd_signals": odd}
    places = dict(zip(labels["site"], _site_positions(trials, sites), strict=True))
    for own in derived_trials(settings.derivations(), conditions, findings):
        if derived := DerivedErd.of(own, parts, labels, findings):
            results = derived.results(trials)
            derived.add_rows(results, settings, bands, findings)
            derived.weigh_trials(
                timing, Halves(job, findings, own.name, len(own), settings.splits, own.strata), influence
            )
            found[own.name] = list(derived.sites), _arrays(results)
            places |= {site: places[labels["site"][rows[0]]] for site, rows in derived.sites.items()}
    influence.note()
    return _named(found, labels, trials.positions, places)


def _arrays(results: Results) -> Results:
    return {name: results[name].astype(np.float32) for name in ARRAYS if name in results}


def _cued(condition: ConditionTrials, sites: SiteSignals, step: float, sfreq: float) -> Cued | None:
    if not (cued := condition.cued):
        return None
    return Cued(sites.signals(cued.data), cued.inside, samples_every(step, cued.times, sfreq, cued.window))


def _wavelets(ersp: Ersp, frequencies: list[float], sfreq: float) -> Wavelets:
    grid, cycles = np.array(frequencies), np.array(ersp.cycles_at(frequencies))
    if ersp.method == "morlet":
        return Wavelets.morlet(sfreq, grid, cycles)
    return Wavelets.multitaper(sfreq, grid, cycles, ersp.time_bandwidth)


def _masking(job: StageJob[Erd], settings: Erd, condition: ConditionTrials, findings: Findings) -> Masking | None:
    if settings.mask is None:
        return None
    if len(condition) < settings.mask.min_trials:
        findings.note(
            f'"{condition.name}" gets no bootstrap mask: it has {len(condition)} trials, '
            f"fewer than mask.min_trials ({settings.mask.min_trials})."
        )
        return None
    rng = seeded(job.settings.seed, job.label, condition.name)
    weights = resampling_weights(len(condition), settings.mask.bootstraps, rng)
    return partial(measures.bootstrap_mask, weights=weights, alpha=settings.mask.alpha)


def _stacked(parts: list[Results], axis: int) -> Results:
    return {name: np.stack([part[name] for part in parts], axis=axis) for name in parts[0]}


def _site_positions(trials: Trials, sites: SiteSignals) -> list[list[float]]:
    """A Laplacian lies at its centre, and a mean in the middle of its electrodes."""
    channels = np.array(trials.positions)
    signals = np.array([*channels, *(channels[row > 0].mean(axis=0) for row in sites.mixtures)])
    return sites.pooled(signals).tolist()


def _named(
    found: Mapping[str, tuple[list[str], Results]],
    labels: Mapping[str, list[Any]],
    channel_positions: list[list[float]],
    site_positions: Mapping[str, list[float]],
) -> dict[str, NamedArray]:
    """`found` has each condition's sites and arrays."""
    arrays = {}
    for name, (unit, *axes) in ARRAYS.items():
        own = {condition: (sites, results[name]) for condition, (sites, results) in found.items() if name in results}
        if not own or not all(labels[axis] for axis in axes):
            continue
        named = {"condition": list(own)} | {axis: labels[axis] for axis in axes}
        if axes[0] == "site":
            named["site"], values = on_all_sites(own)
            positions = [site_positions[site] for site in named["site"]]
        else:
            values, positions = np.array([values for _, values in own.values()]), channel_positions
        arrays[name] = NamedArray(values, named, unit, {axes[0]: positions})
    return arrays
