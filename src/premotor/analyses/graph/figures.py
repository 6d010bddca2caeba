"""The graph's measures against density, and the nodes' degrees on the head."""

from dataclasses import replace
from itertools import product

import numpy as np

from premotor.analyses.graph.settings import GraphSettings
from premotor.core.job import Job
from premotor.group_figures.cells import Split
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.curves import Curves, add_curves
from premotor.group_figures.dots import add_dots
from premotor.group_figures.looks import node_look
from premotor.group_figures.summaries import means_against, measure_names
from premotor.group_figures.tiles import add_tiles, tiles_of
from premotor.io.arrays import SessionArray, read_arrays
from premotor.plotting.gallery import Gallery
from premotor.plotting.networks import on_the_head
from premotor.plotting.style import SEQUENTIAL

_SHOWN = ("clustering", "path_length", "global_efficiency", "local_efficiency", "modularity", "small_worldness")
_SHOWN_COUNTS = ("components", "mean_strength")


def draw(job: Job[GraphSettings]) -> None:
    with Gallery.of(job) as gallery:
        if graphs := read_arrays(job.inputs["arrays"], "graphs"):
            _add_measures(gallery, job, graphs)
            _add_degrees(gallery, job)


def _add_measures(gallery: Gallery, job: Job[GraphSettings], graphs: list[SessionArray]) -> None:
    axes, grouping = graphs[0].array.axes, job.settings.grouping
    label = "Density" if job.settings.analysis.threshold is None else "Threshold"
    shown = [name for name in axes["measure"] if name.removeprefix("weighted_") in _SHOWN + _SHOWN_COUNTS]
    for number, (band, window) in enumerate(product(axes["band"], axes["window"]), 1):
        own = [
            replace(one, array=one.array.take("measure", shown).take("band", [band]).take("window", [window]))
            for one in graphs
        ]
        name = f"measures_{band}_{window}" if (band + window).isalnum() else f"measures_{number}"
        about = f"The graphs of {band} in the window {window}"
        caption = f"{about}: means over participants, with 95% confidence intervals."
        split = Split(own, grouping, sessions_apart=True, pooled=True)
        if not split.is_grouped:
            gallery.add(name, means_against(split, "density", label, band=band, window=window), caption, split.rows())
        elif len(axes["density"]) == 1:
            add_dots(gallery, name, split, measure_names(shown), f"{about}.")
        else:
            how = Curves(label, "density", about_zero=False, panels="measure")
            add_curves(gallery, name, own, grouping, Clusters.of(job, "graphs"), how, caption)


def _add_degrees(gallery: Gallery, job: Job[GraphSettings]) -> None:
    sessions, clusters = read_arrays(job.inputs["arrays"], "sites"), Clusters.of(job, "sites")
    degrees = [replace(one, array=one.array.take("measure", ["degree"])) for one in sessions]
    split = Split(degrees, job.settings.grouping, pooled=bool(clusters))
    points = on_the_head(split.positions["site"], job.settings.in_brain)
    if np.isfinite(points).all():
        look = node_look(split.axes["site"], points)
        tiles, caption = tiles_of(split, look, clusters), "Each node's mean degree."
        add_tiles(gallery, "degree", split, tiles, look, "Degree (edges)", caption, SEQUENTIAL, names={"degree": ""})
