"""Matrices, connections on the head and time courses."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from premotor.analyses._shared.node_pairs import as_matrix, pair_labels
from premotor.analyses._shared.node_settings import NodeSettings
from premotor.analyses.connectivity.settings import SIGNED, Connectivity
from premotor.core.job import Job
from premotor.io.arrays import NamedArray, SessionArray, read_arrays
from premotor.io.averaging import GrandAverage, by_session, grand_average
from premotor.plotting.courses import MOST_SITES, time_courses
from premotor.plotting.gallery import Gallery
from premotor.plotting.networks import STRONGEST, connections, matrices, on_the_head, row_label
from premotor.plotting.numbers import n_of, session_rows


def draw(job: Job[NodeSettings[Connectivity]]) -> None:
    settings = job.settings.analysis
    files = job.inputs["arrays"]
    with Gallery.of(job) as gallery:
        if not (everyone := read_arrays(files, "nodes")):
            return
        nodes = grand_average(everyone).mean
        for method in settings.method:
            # A session whose only nodes are copies of each other has no value.
            if not (sessions := by_session([one for one in read_arrays(files, method) if _has_values(one)])):
                continue
            averages = {session: grand_average(arrays) for session, arrays in sessions.items()}
            _add_networks(gallery, method, averages, nodes, bool(settings.regions))
            _add_courses(gallery, method, files, settings, few=len(pair_labels(nodes.axes["site"])) <= MOST_SITES)


def _has_values(session: SessionArray) -> bool:
    return bool(np.isfinite(session.array.values).any())


def _add_networks(
    gallery: Gallery, method: str, averages: dict[str, GrandAverage], nodes: NamedArray, in_brain: bool
) -> None:
    names, signed = nodes.axes["site"], method == SIGNED
    mirror, panels = -1 if signed else 1, {}
    for session, average in averages.items():
        axes = average.mean.axes
        for condition, band, window in product(axes["condition"], axes["band"], axes["window"]):
            known = dict(zip(axes["pair"], average.mean.at(condition=condition, band=band, window=window), strict=True))
            # A node that the first session lacks comes last here, so its pairs may be named the other way round.
            edges = [
                known.get(pair, mirror * known.get("-".join(pair.split("-")[::-1]), np.nan))
                for pair in pair_labels(names)
            ]
            panels[row_label(condition, session), f"{band}, {window}"] = as_matrix(
                np.array(edges), len(names), np.nan, mirror
            )
    numbers = session_rows(averages)
    caption = (
        f"The group's mean {method} of every pair, with each participant weighted once. {n_of(averages.values())}."
    )
    gallery.add(f"{method}_matrix", matrices(panels, names, method, signed), caption, numbers)
    points = on_the_head(nodes.positions["site"], in_brain)
    if np.isfinite(points).all():
        sizes = {place: np.abs(matrix) if signed else matrix for place, matrix in panels.items()}
        caption = f"The mean's strongest connections, at most {STRONGEST}. This is no test. {n_of(averages.values())}."
        gallery.add(
            f"{method}_head", connections(sizes, names, points, f"|{method}|" if signed else method), caption, numbers
        )


def _add_courses(gallery: Gallery, method: str, files: list[Path], settings: Connectivity, few: bool) -> None:
    if method == SIGNED and not few:
        return
    courses = [
        _as_sites(session, few)
        for file in files
        for session in filter(_has_values, read_arrays([file], f"{method}_courses"))
    ]
    for number, band in enumerate(settings.bands if courses else [], 1):
        own = [replace(session, array=session.array.take("band", [band])) for session in courses]
        averages = {session: grand_average(arrays) for session, arrays in by_session(own).items()}
        gallery.add(
            f"{method}_course_{band if band.isalnum() else number}",
            time_courses(averages, f"{method}, {band}", settings.windows, band=band),
            f"{method} over trials in the {band} band, with 95% confidence bands over participants.",
            session_rows(averages),
        )


def _as_sites(session: SessionArray, few: bool) -> SessionArray:
    """Each of a few pairs, or the mean of many."""
    values, axes = session.array.values, session.array.axes
    sites = axes["pair"] if few else ["all pairs"]
    axes = {"condition": axes["condition"], "site": sites, "band": axes["band"], "time": axes["time"]}
    return replace(
        session, array=NamedArray(values if few else np.nanmean(values, axis=1, keepdims=True), axes, "ratio")
    )
