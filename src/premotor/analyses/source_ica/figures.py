"""The components' and the clusters' maps, the loadings, and the criterion for k."""

import numpy as np

from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.source_ica.settings import SourceIca
from premotor.core.findings import Findings, read_findings
from premotor.group_figures.dots import add_measures_by_group
from premotor.io.arrays import NamedArray, read_arrays
from premotor.plotting.brain import glass_brains
from premotor.plotting.criterion import criterion_curves
from premotor.plotting.gallery import Gallery
from premotor.plotting.numbers import n_in, voxel_rows
from premotor.plotting.strips import strips
from premotor.plotting.style import panels

LABEL = "Map (SD)"


def draw(job: StageJob[SourceIca]) -> None:
    settings = job.settings.analysis
    with Gallery.of(job) as gallery:
        for path, findings in zip(job.inputs["maps"], read_findings(job.inputs["findings"]), strict=True):
            whose = f"{findings.participant}_" if settings.over == "trials" else ""
            if not whose:
                labels = {row["measure"]: "Loading (dB)" for row in findings.measures[:1]}
                add_measures_by_group(
                    gallery, "loadings", findings.measures, job.settings.grouping, labels, ["site", "window"]
                )
            for found in read_arrays([path], "components"):
                _add_components(gallery, whose, found.array, findings)
                _add_loadings(gallery, whose, findings)
            for found in read_arrays([path], "clusters"):
                _add_clusters(gallery, whose, found.array, findings)


def _add_components(gallery: Gallery, whose: str, maps: NamedArray, findings: Findings) -> None:
    shown, titles = [], []
    for values, row in zip(maps.values, findings.tables["components"], strict=True):
        about = "excluded" if row["excluded"] == "true" else f"stability {float(row['stability']):.2f}"
        for band in [values.var(axis=1).argmax()] if whose else range(len(values)):
            shown.append(values[band])
            titles.append(f"{row['component']}, {maps.axes['band'][band]} ({float(row['variance']):.0%}; {about})")
    bands = len(maps.axes["band"])
    voxels = 1000 * np.array(maps.positions["voxel"])
    figure = glass_brains(np.array(shown), voxels, titles, LABEL, 3 if whose or bands == 1 else bands)
    which = "in its strongest band" if whose else "in each band"
    caption = f"Each component {which}, with its share of the variance. The fit's code is {row['fit']}."
    caption += f" {n_in(findings.measures)}."
    gallery.add(f"{whose}components", figure, caption, voxel_rows(np.array(shown), voxels, titles))


def _add_loadings(gallery: Gallery, whose: str, findings: Findings) -> None:
    rows = findings.tables.get("trials", findings.measures)
    sites, conditions = (list(dict.fromkeys(row[key] for row in rows)) for key in ("site", "condition"))
    figure, ((axes,),) = panels(1, 1, (max(4, 0.5 * len(sites)), 2.6))
    strips(axes, rows, sites, conditions)
    axes.set_xticks(range(len(sites)), [site.removeprefix(whose) for site in sites])
    axes.set_ylabel("Loading (dB)")
    figure.legend(loc="outside right upper")
    each = f"trial of {findings.participant}" if whose else "session"
    gallery.add(f"{whose}loadings", figure, f"The loadings of each {each}, by condition.", rows)


def _add_clusters(gallery: Gallery, whose: str, maps: NamedArray, findings: Findings) -> None:
    overall = findings.tables["clusters"][:: len(findings.tables["clusters"]) // len(maps.values)]
    titles = [f"{row['cluster']} (probability {float(row['probability']):.2f})" for row in overall]
    voxels = 1000 * np.array(maps.positions["voxel"])
    figure = glass_brains(maps.values, voxels, titles, LABEL, 2 if len(titles) == 4 else 3)
    caption = f"The centres of the clusters of maps. Their sign has no meaning. {n_in(findings.measures)}."
    gallery.add(f"{whose}clusters", figure, caption, voxel_rows(maps.values, voxels, titles))
    caption, rows = "The number of clusters. The line marks the one used.", findings.tables["criterion"]
    gallery.add(f"{whose}criterion", criterion_curves(rows), caption, rows)
