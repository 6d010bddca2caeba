"""The graph's measures against density, and the nodes' degrees on the head."""

from dataclasses import replace
from itertools import product

import numpy as np

from premotor.analyses.graph.settings import GraphSettings
from premotor.core.job import Job
from premotor.io.arrays import SessionArray, read_arrays
from premotor.io.averaging import by_session, grand_average
from premotor.plotting.gallery import Gallery
from premotor.plotting.networks import node_maps, on_the_head
from premotor.plotting.numbers import n_of, session_rows
from premotor.plotting.summaries import means_against

_SHOWN = ("clustering", "path_length", "global_efficiency", "local_efficiency", "modularity", "small_worldness")
_SHOWN_COUNTS = ("components", "mean_strength")


def draw(job: Job[GraphSettings]) -> None:
    settings = job.settings.analysis
    with Gallery.of(job) as gallery:
        if graphs := read_arrays(job.inputs["arrays"], "graphs"):
            _add_measures(gallery, graphs, "Density" if settings.threshold is None else "Threshold")
            _add_degrees(gallery, read_arrays(job.inputs["arrays"], "sites"), job.settings.in_brain)


def _add_measures(gallery: Gallery, graphs: list[SessionArray], label: str) -> None:
    axes = graphs[0].array.axes
    shown = [name for name in axes["measure"] if name.removeprefix("weighted_") in _SHOWN + _SHOWN_COUNTS]
    graphs = [replace(session, array=session.array.take("measure", shown)) for session in graphs]
    averages = {session: grand_average(arrays) for session, arrays in by_session(graphs).items()}
    rows = session_rows(averages)
    for number, (band, window) in enumerate(product(axes["band"], axes["window"]), 1):
        gallery.add(
            f"measures_{band}_{window}" if (band + window).isalnum() else f"measures_{number}",
            means_against(averages, "density", label, band=band, window=window),
            f"The graphs of {band} in the window {window}: means over participants, with 95% confidence intervals.",
            [row for row in rows if (row["band"], row["window"]) == (band, window)],
        )


def _add_degrees(gallery: Gallery, sessions: list[SessionArray], in_brain: bool) -> None:
    average = grand_average([replace(one, array=one.array.take("measure", ["degree"])) for one in sessions])
    axes, points = average.mean.axes, on_the_head(average.mean.positions["site"], in_brain)
    if np.isfinite(points).all():
        maps = {
            (condition, f"{band}, {window}"): average.mean.at(condition=condition, band=band, window=window)[0]
            for condition, band, window in product(axes["condition"], axes["band"], axes["window"])
        }
        figure = node_maps(maps, axes["site"], points, "Degree (edges)")
        gallery.add("degree", figure, f"Each node's mean degree, over all sessions. {n_of([average])}.", average.rows())
