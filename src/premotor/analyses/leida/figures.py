"""The states' maps, their occupancy and dwell time, and their transitions."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from premotor.analyses._shared.node_settings import NodeSettings
from premotor.analyses.leida.settings import Leida
from premotor.core.job import Job
from premotor.group_figures.cells import Split
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.dots import add_dots
from premotor.group_figures.looks import draw_matrix, matrix_margins
from premotor.group_figures.summaries import means_against, measure_names
from premotor.group_figures.tiles import Look, Tile, add_tiles, tiles_of
from premotor.io.arrays import NamedArray, SessionArray, read_arrays
from premotor.plotting.gallery import Gallery
from premotor.plotting.job_settings import Grouping
from premotor.plotting.networks import node_maps, on_the_head
from premotor.plotting.numbers import long_rows
from premotor.plotting.style import SEQUENTIAL

_MAPS_IN_A_ROW = 4


def draw(job: Job[NodeSettings[Leida]]) -> None:
    with Gallery.of(job) as gallery:
        for states in read_arrays(job.inputs["states"], "states"):
            dynamics = read_arrays(job.inputs["arrays"], "dynamics")
            n = len({session.participant for session in dynamics})
            grouping = job.settings.grouping
            _add_dynamics(gallery, dynamics, grouping)
            _add_maps(gallery, states.array, bool(job.settings.analysis.regions), n)
            _add_transitions(
                gallery, read_arrays(job.inputs["arrays"], "transitions"), grouping, Clusters.of(job, "transitions")
            )


def _add_maps(gallery: Gallery, states: NamedArray, in_brain: bool, n: int) -> None:
    axes, points = states.axes, on_the_head(states.positions["site"], in_brain)
    if not np.isfinite(points).all():
        return
    titles = [f"{band}, {state}" for band, state in product(axes["band"], axes["state"])]
    places = [(str(index // _MAPS_IN_A_ROW), str(index % _MAPS_IN_A_ROW)) for index in range(len(titles))]
    maps = dict(zip(places, states.values.reshape(len(titles), -1), strict=True))
    figure = node_maps(maps, axes["site"], points, "Eigenvector entry", diverging=True)
    for panel, title in zip(figure.axes, titles, strict=False):
        panel.set_title(title, fontsize=9)
    numbers = long_rows(axes, value=states.values)
    caption = f"Each state's pattern: nodes of one sign are in phase with each other. n = {n}."
    gallery.add("states", figure, caption, numbers)


def _add_dynamics(gallery: Gallery, sessions: list[SessionArray], grouping: Grouping) -> None:
    axes = sessions[0].array.axes
    for number, (band, window) in enumerate(product(axes["band"], axes["window"]), 1):
        own = [replace(one, array=one.array.take("band", [band]).take("window", [window])) for one in sessions]
        split = Split(own, grouping, sessions_apart=True, pooled=True)
        name = f"dynamics_{band}_{window}" if (band + window).isalnum() else f"dynamics_{number}"
        about = f"Occupancy and dwell time of {band} in the window {window}"
        if split.is_grouped:
            add_dots(gallery, name, split, measure_names(axes["measure"]), f"{about}.")
        else:
            figure = means_against(split, "site", "", band=band, window=window)
            gallery.add(name, figure, f"{about}, with 95% confidence intervals.", split.rows())


def _add_transitions(gallery: Gallery, sessions: list[SessionArray], grouping: Grouping, clusters: Clusters) -> None:
    split = Split(sessions, grouping, pooled=bool(clusters))
    states = split.axes["site"]

    def paint(axes: Any, tile: Tile, scale: dict[str, Any]) -> None:
        draw_matrix(axes, tile.values, tile.marked, states, scale)

    look = Look(("site", "to"), (1.6, 1.6), paint, "Dots mark", matrix_margins(states))
    caption = "Where each state (rows) leads when it ends (columns)."
    add_tiles(gallery, "transitions", split, tiles_of(split, look, clusters), look, "Probability", caption, SEQUENTIAL)
