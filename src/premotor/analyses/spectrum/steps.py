"""Measuring one session's spectra."""

from itertools import product
from typing import Any

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.per_trial import add_trial_values
from premotor.analyses.spectrum.deciding import Weighing
from premotor.analyses.spectrum.measures import asymmetry, peak_frequency, r2_strength, trial_spectra
from premotor.analyses.spectrum.places import Place, region_places, side_names
from premotor.analyses.spectrum.settings import R2, Spectrum, SpectrumSettings
from premotor.analyses.spectrum.spectra import Cell, Spectra
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.core.labels import NOT_APPLICABLE
from premotor.epochs.reading.trials import Trials
from premotor.io.arrays import Array, NamedArray, in_time_order, in_window, write_arrays
from premotor.spectral.decibels import decibels
from premotor.spectral.r_squared import signed_r2
from premotor.spectral.welch import band_weights


def measure(job: Job[SpectrumSettings]) -> None:
    settings = job.settings.analysis
    trials, findings = Trials.of(job), Findings(job.participant, job.session)
    sites = trials.site_weights(settings.sites or ([] if settings.regions else ["all"]), job.settings.sites, findings)
    candidates = (
        trials.site_weights(settings.r2.pick_from or ["all"], job.settings.sites, findings) if settings.r2 else {}
    )
    if settings.r2 and not settings.r2.pick_from:
        candidates |= sites
    places = {name: Place([name]) for name in sites}
    places |= region_places(settings, job.settings.lesion, trials.channels, findings)
    spectra = _spectra(trials, sites | candidates, job.settings.bands, settings)
    arrays = {}
    if spectra.cells:
        weighing = Weighing(Influence(findings), spectra, settings, job.settings.bands)
        for cell in spectra.cells:
            _measure_cell(spectra, cell, places, job, settings, findings, weighing)
        arrays = _mean_spectra(spectra, places, trials, job.settings.bands, settings, weighing)
        if settings.r2:
            arrays |= _r2_maps(spectra, list(candidates), trials, settings.r2, settings.method, findings, weighing)
        weighing.influence.note()
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["arrays"], job.participant, job.session, arrays)


def _spectra(trials: Trials, sites: dict[str, Array], bands: dict[str, Any], settings: Spectrum) -> Spectra:
    made = {name: weights for name, weights in sites.items() if name not in trials.channels}
    windows = in_time_order(settings.windows) or {NOT_APPLICABLE: (trials.times[0], trials.times[-1])}
    samples = {name: in_window(trials.times, window) for name, window in windows.items()}
    seconds = min(
        [settings.segment, *(end - start for start, end in settings.windows.values()), np.ptp(trials.settings.extent)]
    )
    segment = min(round(seconds * trials.sfreq), *(int(inside.sum()) for inside in samples.values()))
    ranges = [settings.total, settings.peak_alpha, settings.r2.band if settings.r2 else None, *bands.values()]
    top = max(band[1] for band in ranges if band)
    frequencies, cells, rows = np.empty(0), {}, {}
    for condition in trials.by_condition():
        data = np.hstack([condition.data, np.array(list(made.values())) @ condition.data]) if made else condition.data
        rows[condition.name] = condition.rows
        for window, inside in samples.items():
            frequencies, cells[condition.name, window] = trial_spectra(
                data[..., inside], trials.sfreq, segment, top, settings
            )
    return Spectra([*trials.channels, *made], frequencies, cells, rows)


def _measure_cell(
    spectra: Spectra,
    cell: Cell,
    places: dict[str, Place],
    job: Job[SpectrumSettings],
    settings: Spectrum,
    findings: Findings,
    weighing: Weighing,
) -> None:
    bands, count = job.settings.bands, len(spectra.cells[cell])
    integrals = {name: band_weights(spectra.frequencies, band) for name, band in bands.items()}
    total, within = band_weights(spectra.frequencies, settings.total), {"condition": cell[0], "window": cell[1]}
    powers = {}
    for name, place in places.items():
        each = spectra.of(cell, place.signals).mean(axis=1)
        density = each.mean(axis=0)
        where: dict[str, Any] = within | {"site": name}
        if not density.any():
            findings.exclude("the signal is flat, as that of a reference is", **where)
            continue
        weighing.place(cell, name, each)
        if settings.regions:
            where |= {"region": place.region, "hemisphere": place.hemisphere}
        power = powers[name] = {band: density @ weights for band, weights in integrals.items()}
        for band in settings.bands:
            findings.measure("absolute_power", power[band], "µV²", count, band=band, **where)
            if settings.total[0] <= bands[band][0] and bands[band][1] <= settings.total[1]:
                findings.measure("relative_power", power[band] / (density @ total), "share", count, band=band, **where)
            if settings.per_trial:
                add_trial_values(
                    findings, spectra.rows[cell[0]], "absolute_power", each @ integrals[band], "µV²", band=band, **where
                )
        for ratio, parts in sorted(settings.ratios.items()):
            over, under = (sum(power[band] for band in part) for part in parts)
            findings.measure("power_ratio", over / under, "ratio", count, band=ratio, **where)
        if settings.peak_alpha:
            peak = peak_frequency(spectra.frequencies, density, settings.peak_alpha)
            findings.measure("peak_alpha_frequency", peak, "Hz", count, **where)
    measure = "lesion_asymmetry" if settings.lesion else "asymmetry"
    for region, band in product(sorted(settings.regions), settings.bands):
        sides = [f"{region}_{label}" for label in side_names(settings, job.settings.lesion).values()]
        if sides and all(side in powers for side in sides):
            value = asymmetry(*(powers[side][band] for side in sides))
            findings.measure(measure, value, "ratio", count, **within, site=region, band=band, region=region)
            weighing.asymmetry(cell, measure, [places[side] for side in sides], region, band)


def _stacked(cells: dict[Cell, Array], axes: dict[str, list[Any]], unit: str, trials: Trials) -> NamedArray:
    conditions, windows = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
    absent = np.full(tuple(map(len, axes.values())), np.nan)
    values = np.array([[cells.get((condition, window), absent) for window in windows] for condition in conditions])
    positions = {"channel": trials.positions} if "channel" in axes else {}
    if windows == [NOT_APPLICABLE]:
        return NamedArray(values[:, 0], {"condition": conditions, **axes}, unit, positions)
    return NamedArray(values, {"condition": conditions, "window": windows, **axes}, unit, positions)


def _mean_spectra(
    spectra: Spectra,
    places: dict[str, Place],
    trials: Trials,
    bands: dict[str, Any],
    settings: Spectrum,
    weighing: Weighing,
) -> dict[str, NamedArray]:
    """In decibels, so that a group's mean is not that of its strongest member."""
    shown = spectra.frequencies >= min([settings.total[0], *(band[0] for band in bands.values())])
    for cell in spectra.cells:
        weighing.arrays(cell, places, trials.channels, shown)
    arrays = {}
    if places:
        cells = {
            cell: decibels(
                np.array([spectra.of(cell, one.signals).mean(axis=(0, 1))[shown] for one in places.values()])
            )
            for cell in spectra.cells
        }
        axes = {"site": list(places), "frequency": spectra.frequencies[shown].tolist()}
        arrays["sites"] = _stacked(cells, axes, "dB re 1 µV²/Hz", trials)
    if settings.bands:
        integrals = np.array([band_weights(spectra.frequencies, bands[band]) for band in settings.bands])
        cells = {cell: decibels(integrals @ spectra.of(cell, trials.channels).mean(axis=0).T) for cell in spectra.cells}
        arrays["channels"] = _stacked(
            cells, {"band": settings.bands, "channel": trials.channels}, "dB re 1 µV²", trials
        )
    return arrays


def _r2_maps(
    spectra: Spectra, candidates: list[str], trials: Trials, r2: R2, method: str, findings: Findings, weighing: Weighing
) -> dict[str, NamedArray]:
    inside = in_window(spectra.frequencies, r2.band)
    frequencies, maps = spectra.frequencies[inside], {}
    bins = np.eye(len(inside))[inside]
    if method == "burg":
        bins = np.array([band_weights(spectra.frequencies, (at - r2.bin / 2, at + r2.bin / 2)) for at in frequencies])
    for cell, task in spectra.cells.items():
        rest = (r2.rest_condition or cell[0], r2.rest_window or cell[1])
        if cell == rest:
            continue
        place = {"condition": cell[0], "window": cell[1]}
        if rest not in spectra.cells or not inside.any():
            findings.exclude("there is no r², for want of trials at rest or of frequencies in r2.band", **place)
            continue
        values = signed_r2(task @ bins.T, spectra.cells[rest] @ bins.T)
        weighing.r2((cell, rest), bins, candidates, r2)
        maps[cell] = values[: len(trials.channels)]
        values = values[[spectra.signals.index(name) for name in candidates]]
        strength = r2_strength(values, r2.pick)
        if strength.max(initial=0) <= 0:
            findings.exclude("no r² has the sign that is looked for", **place)
            continue
        site, frequency = divmod(int(strength.argmax()), len(frequencies))
        place["picked_site"] = candidates[site]
        findings.measure("picked_frequency", frequencies[frequency], "Hz", len(task), **place)
        findings.measure("picked_r2", values[site, frequency], "r²", len(task), **place)
    axes = {"channel": trials.channels, "frequency": frequencies.tolist()}
    return {"r2": _stacked(maps, axes, "r²", trials)} if maps else {}
