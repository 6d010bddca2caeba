"""The ICA of the group, or of one participant's trials."""

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import far
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.source_ica.measures import Components, TooFewRows, cluster_maps, spatial_ica, weighted_by_power
from premotor.analyses.source_ica.rows import Rows, gather_rows
from premotor.analyses.source_ica.settings import SourceIca
from premotor.core.errors import PremotorError, listing
from premotor.core.findings import Findings, read_findings
from premotor.head.atlas import NO_LOCATION
from premotor.head.grid import Grid, read_grid
from premotor.head.outputs import write_maps
from premotor.io.arrays import NamedArray, SessionArray, read_arrays, seeded, write_arrays

UNIT = "z"


def decompose(job: StageJob[SourceIca]) -> None:
    settings = job.settings.analysis
    findings = Findings(job.participant)
    sessions = read_arrays(job.inputs["of_trial_maps" if settings.over == "trials" else "of_arrays"], "power")
    arrays = {}
    try:
        arrays = _analyse(job, settings, sessions, findings)
    except TooFewRows as lack:
        if settings.over != "trials":
            raise PremotorError(f"After exclusions, {lack}. Lower `components`.") from None
        findings.exclude(str(lack))
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["maps"], job.participant, job.session, arrays)
    write_maps(job, arrays)


def _analyse(
    job: StageJob[SourceIca], settings: SourceIca, sessions: list[SessionArray], findings: Findings
) -> dict[str, NamedArray]:
    if not sessions:
        raise TooFewRows("there is no source estimate to decompose")
    rows = gather_rows(sessions)
    values = rows.values
    if flat := [about["participant_id"] for about, row in zip(rows.about, values, strict=True) if np.isnan(row).any()]:
        raise PremotorError(f"A flat signal has no log power. Leave out: {listing(dict.fromkeys(flat))}.")
    if settings.weighting == "power":
        values = weighted_by_power(values, level_rows=settings.over == "participants")
    else:
        findings.note("With  weighting: none, strong networks can mix even in stable components. " + NO_LOCATION)
    rng = seeded(job.settings.seed, job.participant, "source_ica")
    found = spatial_ica(values.reshape(len(values), -1), settings.components, settings.restarts, rng, settings.contrast)
    # No two participants' components are the same thing, so no test may take them for one site.
    prefix = f"{job.participant}_" if settings.over == "trials" else ""
    names = [f"{prefix}IC{number}" for number in range(1, settings.components + 1)]
    kept = _judge(found, names, settings, findings)
    _add_loadings(job, rows, found, {names[index]: index for index in kept}, findings)

    grid = read_grid(job.inputs["of_grid"]).take(rows.voxels)
    maps = found.maps.reshape(len(names), len(rows.bands), -1)
    for (index, column), _ in np.ndenumerate(maps[..., 0]):
        grid.list_extremes(findings, maps[index, column], UNIT, map=names[index], band=rows.bands[column])
    arrays = {"components": grid.array(maps, {"component": names, "band": rows.bands}, UNIT)}
    if settings.clusters:
        chosen = arrays["components"].take("component", [names[index] for index in kept])
        arrays["clusters"] = _add_clusters(chosen, settings, int(rng.integers(2**31)), grid, findings)
    return arrays


def _judge(found: Components, names: list[str], settings: SourceIca, findings: Findings) -> list[int]:
    """The components that the user keeps."""
    excluded, code = settings.excluded(findings.participant), settings.fit_code(findings.participant)
    if excluded and code is None:
        findings.note(f"Add the code {found.code} under `fit`, so that a new ICA cannot renumber `exclude` unseen.")
    elif excluded and code != found.code:
        raise PremotorError(
            f"`exclude` names components of the fit {code}, but data or settings have changed, and the fit is now "
            f"{found.code}. Take `exclude` and `fit` out, run again, and choose the components anew from the report."
        )
    for index, name in enumerate(names):
        scores = {"variance": found.variance[index], "stability": found.stability[index]}
        findings.add_row("components", component=name, **scores, excluded=index + 1 in excluded, fit=found.code)
        if index + 1 in excluded:
            findings.exclude("the config excludes this component", site=name)
    kept = [index for index in range(len(names)) if index + 1 not in excluded]
    if shaky := [names[index] for index in kept if found.stability[index] < settings.stable]:
        findings.note(f"These components change between restarts: {listing(shaky)}. Fewer would be steadier.")
    if not found.converged:
        findings.note("ICA converged from none of its starts. Ask for fewer components.")
    return kept


def _add_loadings(
    job: StageJob[SourceIca], rows: Rows, found: Components, kept: dict[str, int], findings: Findings
) -> None:
    keys = ("participant_id", "session", "condition", "window")
    cells: dict[tuple[str, ...], list[int]] = {}
    for index, about in enumerate(rows.about):
        cells.setdefault(tuple(about[key] for key in keys), []).append(index)
        for name, column in kept.items() if "onset" in about else ():
            loading = found.loadings[index, column]
            findings.add_row("trials", **about, site=name, measure="loading", value=loading, unit="dB")
    measured = (row for earlier in read_findings(job.inputs["of_findings"]) for row in earlier.measures)
    counts = {tuple(row[key] for key in keys): int(row["n_trials"]) for row in measured}
    influence = Influence(findings)
    for cell, indices in cells.items():
        place = dict(zip(keys, cell, strict=True))
        for name, column in kept.items():
            each = found.loadings[indices, column]
            findings.measure("loading", each.mean(), "dB", counts[cell], site=name, **place)
            # Over participants a row is a session's mean, whose trials the source power has weighed.
            if "trial" in rows.about[0]:
                where = {"condition": place["condition"], "window": place["window"], "site": name}
                own = [rows.about[index] for index in indices]
                influence.weigh_average(own, far(each), "loading", "dB", float, each, **where)
    influence.note()


def _add_clusters(maps: NamedArray, settings: SourceIca, seed: int, grid: Grid, findings: Findings) -> NamedArray:
    components, bands = maps.axes["component"], maps.axes["band"]
    k = settings.clusters if isinstance(settings.clusters, int) else None
    flat = maps.values.reshape(len(components) * len(bands), -1).astype(float)
    found = cluster_maps(flat, k, settings.max_clusters, settings.cluster_restarts, seed)
    names = [f"cluster{number}" for number in range(1, len(found.centres) + 1)]
    for size, (variance, criterion) in found.criterion.items():
        findings.add_row("criterion", k=size, variance=variance, criterion=criterion, chosen=size == len(names))
    if k is None and len(names) == settings.max_clusters:
        findings.note("The criterion is lowest at the most clusters tried. Raise max_clusters, or give a number.")
    labels = found.labels.reshape(len(components), len(bands))
    for ((row, column), label), correlation in zip(np.ndenumerate(labels), found.correlations, strict=True):
        member = {"component": components[row], "band": bands[column]}
        findings.add_row("members", **member, cluster=names[label], correlation=correlation)
    for number, name in enumerate(names):
        for band, among in [("all", labels), *zip(bands, labels.T, strict=True)]:
            inside = among == number
            findings.add_row("clusters", cluster=name, band=band, probability=inside.mean(), n_maps=inside.sum())
        grid.list_extremes(findings, found.centres[number], UNIT, map=name, band=None)
    return grid.array(found.centres, {"cluster": names}, UNIT)
