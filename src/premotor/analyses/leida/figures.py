"""The states' maps, their occupancy and dwell time, and their transitions."""

from itertools import product

import numpy as np

from premotor.analyses._shared.node_settings import NodeSettings
from premotor.analyses.leida.settings import Leida
from premotor.core.job import Job
from premotor.io.arrays import NamedArray, SessionArray, read_arrays
from premotor.io.averaging import by_session, grand_average
from premotor.plotting.gallery import Gallery
from premotor.plotting.networks import matrices, node_maps, on_the_head
from premotor.plotting.numbers import long_rows, n_of, session_rows
from premotor.plotting.summaries import means_against

_MAPS_IN_A_ROW = 4


def draw(job: Job[NodeSettings[Leida]]) -> None:
    with Gallery.of(job) as gallery:
        for states in read_arrays(job.inputs["states"], "states"):
            dynamics = read_arrays(job.inputs["arrays"], "dynamics")
            n = len({session.participant for session in dynamics})
            _add_maps(gallery, states.array, bool(job.settings.analysis.regions), n)
            _add_dynamics(gallery, dynamics)
            _add_transitions(gallery, read_arrays(job.inputs["arrays"], "transitions"))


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


def _add_dynamics(gallery: Gallery, sessions: list[SessionArray]) -> None:
    averages = {session: grand_average(arrays) for session, arrays in by_session(sessions).items()}
    rows = session_rows(averages)
    axes = sessions[0].array.axes
    for number, (band, window) in enumerate(product(axes["band"], axes["window"]), 1):
        gallery.add(
            f"dynamics_{band}_{window}" if (band + window).isalnum() else f"dynamics_{number}",
            means_against(averages, "site", "", band=band, window=window),
            f"Occupancy and dwell time of {band} in the window {window}, with 95% confidence intervals.",
            [row for row in rows if (row["band"], row["window"]) == (band, window)],
        )


def _add_transitions(gallery: Gallery, sessions: list[SessionArray]) -> None:
    average = grand_average(sessions)
    axes = average.mean.axes
    shown = {
        (condition, f"{band}, {window}"): average.mean.at(condition=condition, band=band, window=window)
        for condition, band, window in product(axes["condition"], axes["band"], axes["window"])
    }
    caption = f"Where each state (rows) leads when it ends (columns), over all sessions. {n_of([average])}."
    gallery.add("transitions", matrices(shown, axes["site"], "Probability"), caption, average.rows())
