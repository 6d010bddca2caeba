"""Matrices, connections on the head and time courses."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from premotor.analyses._shared.node_pairs import pair_labels
from premotor.analyses._shared.node_settings import NodeSettings
from premotor.analyses.connectivity.settings import SIGNED, Connectivity
from premotor.core.job import Job
from premotor.group_figures.cells import Split
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.curves import Curves, add_curves
from premotor.group_figures.looks import draw_matrix, matrix_margins
from premotor.group_figures.sites import MOST_SITES
from premotor.group_figures.tiles import Look, Tile, add_tiles, tiles_of
from premotor.io.arrays import Array, NamedArray, SessionArray, read_arrays
from premotor.io.averaging import grand_average
from premotor.plotting.gallery import Gallery
from premotor.plotting.networks import STRONGEST, draw_head, on_the_head
from premotor.plotting.style import DIVERGING, GREY, SEQUENTIAL


def draw(job: Job[NodeSettings[Connectivity]]) -> None:
    settings = job.settings.analysis
    files = job.inputs["arrays"]
    with Gallery.of(job) as gallery:
        if not (everyone := read_arrays(files, "nodes")):
            return
        nodes = grand_average(everyone).mean
        for method in settings.method:
            # A session whose only nodes are copies of each other has no value.
            if sessions := [one for one in read_arrays(files, method) if _has_values(one)]:
                _add_networks(gallery, job, method, sessions, nodes)
                _add_courses(gallery, job, method, few=len(pair_labels(nodes.axes["site"])) <= MOST_SITES)


def _has_values(session: SessionArray) -> bool:
    return bool(np.isfinite(session.array.values).any())


def _add_networks(
    gallery: Gallery, job: Job[NodeSettings[Connectivity]], method: str, sessions: list[SessionArray], nodes: NamedArray
) -> None:
    names, signed, clusters = nodes.axes["site"], method == SIGNED, Clusters.of(job, method)
    split = Split(sessions, job.settings.grouping, sessions_apart=True, pooled=bool(clusters))
    points = on_the_head(nodes.positions["site"], bool(job.settings.analysis.regions))
    # A node that the first session lacks comes last here, so its pairs may be named either way round.
    index = {name.replace("-", "\N{NON-BREAKING HYPHEN}"): place for place, name in enumerate(names)}
    first, second = np.array([[index[name] for name in pair.split("-")] for pair in split.axes["pair"]]).T

    def square(values: Array, mirror: int = 1) -> Array:
        matrix, known = np.full((len(names), len(names)), np.nan), np.isfinite(values)
        matrix[first[known], second[known]] = values[known]
        matrix[second[known], first[known]] = mirror * values[known]
        return matrix

    def paint_matrix(axes: Any, tile: Tile, scale: dict[str, Any]) -> None:
        marked = square(np.where(tile.marked, 1.0, np.nan)) == 1
        draw_matrix(axes, square(tile.values, -1 if signed else 1), marked, names, scale)

    def paint_head(axes: Any, tile: Tile, scale: dict[str, Any]) -> None:
        drawn = np.flatnonzero(np.isfinite(tile.values))
        drawn = drawn[np.argsort(_strength(tile)[drawn], kind="stable")]
        segments = list(np.stack([points[first[drawn]], points[second[drawn]]], axis=1))
        widths = np.where(tile.marked[drawn], 3.5, 1.3).tolist()
        axes.add_collection(LineCollection(segments, array=tile.values[drawn], linewidths=widths, **scale))
        axes.scatter(*points.T, s=8, color=GREY, zorder=3)
        draw_head(axes, names, points)

    look = Look(("pair",), (2.2, 2.2), paint_matrix, "Dots mark", matrix_margins(names))
    tiles = list(tiles_of(split, look, clusters))
    caption = f"The mean {method} of every pair, with each participant weighted once."
    add_tiles(gallery, f"{method}_matrix", split, tiles, look, method, caption, DIVERGING if signed else SEQUENTIAL)
    if np.isfinite(points).all():
        look = Look(("pair",), (2.05, 2.05), paint_head, "Thick lines mark")
        tiles = [_strongest(tile, signed) for tile in tiles]
        caption = f"Each mean's strongest connections, at most {STRONGEST}. That choice is no test."
        add_tiles(
            gallery, f"{method}_head", split, tiles, look, f"|{method}|" if signed else method, caption, SEQUENTIAL
        )


def _strength(tile: Tile) -> Array:
    return np.abs(tile.values) if tile.cell.compared else tile.values


def _strongest(tile: Tile, signed: bool) -> Tile:
    """With those that a test marks, and no other edges. A line shows no direction, so a group's have no sign."""
    tile = replace(tile, values=np.abs(tile.values)) if signed and not tile.cell.compared else tile
    kept = tile.marked
    kept[np.argsort(np.nan_to_num(_strength(tile), nan=-np.inf), kind="stable")[-STRONGEST:]] = True
    return replace(tile, values=np.where(kept, tile.values, np.nan))


def _add_courses(gallery: Gallery, job: Job[NodeSettings[Connectivity]], method: str, few: bool) -> None:
    if method == SIGNED and not few:
        return
    settings, array = job.settings.analysis, f"{method}_courses"
    courses = [
        _as_sites(session, few)
        for file in job.inputs["arrays"]
        for session in filter(_has_values, read_arrays([file], array))
    ]
    clusters = Clusters.of(job, array)
    for number, band in enumerate(settings.bands if courses else [], 1):
        own = [replace(session, array=session.array.take("band", [band])) for session in courses]
        how = Curves(
            f"{method}, {band}",
            windows=settings.windows,
            about_zero=method == SIGNED,
            as_tested=lambda place: {"pair": place["site"], "band": place["band"]},
        )
        name = f"{method}_course_{band if band.isalnum() else number}"
        caption = f"{method} over trials in the {band} band, with 95% confidence bands over participants."
        add_curves(gallery, name, own, job.settings.grouping, clusters, how, caption)


def _as_sites(session: SessionArray, few: bool) -> SessionArray:
    """Each of a few pairs, or the mean of many."""
    values, axes = session.array.values, session.array.axes
    sites = axes["pair"] if few else ["all pairs"]
    axes = {"condition": axes["condition"], "site": sites, "band": axes["band"], "time": axes["time"]}
    return replace(
        session, array=NamedArray(values if few else np.nanmean(values, axis=1, keepdims=True), axes, "ratio")
    )
