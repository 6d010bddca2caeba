"""Time courses, scalp maps, time-frequency maps and the bootstrap masks."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.erd.settings import Erd
from premotor.core.job import session_label
from premotor.core.labels import NOT_APPLICABLE
from premotor.io.arrays import SessionArray, read_arrays
from premotor.io.averaging import by_session, grand_average
from premotor.plotting.courses import shown_sites, time_courses
from premotor.plotting.gallery import Gallery
from premotor.plotting.images import images_over_time
from premotor.plotting.numbers import n_of, session_rows
from premotor.plotting.scalp import scalp_maps

# For each array: its figure's colour bar and caption.
_TIME_FREQUENCY = {
    "ersp": ("ERSP (dB)", "Power against the reference, with each participant weighted once."),
    "itc": ("Inter-trial coherence", "Phase locking to the event. Noise gives about 0.89 / √trials."),
    "ersp_mask": (
        "Share of participants",
        "The share of participants whose bootstrap finds a rise of power, less the share in whom it finds a fall.",
    ),
}


def draw(job: StageJob[Erd]) -> None:
    settings = job.settings.analysis
    files = job.inputs["arrays"]
    with Gallery.of(job) as gallery:
        if courses := read_arrays(files, "sites"):
            _add_courses(gallery, courses, settings)
        if maps := read_arrays(files, "maps"):
            _add_maps(gallery, maps)
        for name in _TIME_FREQUENCY:
            if sessions := _at_shown_sites(files, name, courses):
                _add_time_frequency(gallery, name, sessions)
        if masks := _at_shown_sites(files, "sites_mask", courses):
            _add_masked_courses(gallery, courses, masks)


def _at_shown_sites(files: list[Path], name: str, courses: list[SessionArray]) -> list[SessionArray]:
    shown = shown_sites(list(dict.fromkeys(site for session in courses for site in session.array.axes["site"])))
    return [
        replace(session, array=session.array.take("site", own))
        for file in files
        for session in read_arrays([file], name)
        if (own := [site for site in shown if site in session.array.axes["site"]])
    ]


def _add_courses(gallery: Gallery, courses: list[SessionArray], settings: Erd) -> None:
    # A reference around the cue has no one place among the times of the trial.
    windows = ({"reference": settings.reference} if isinstance(settings.reference, tuple) else {}) | settings.windows
    windows |= {"rebound": settings.rebound} if settings.rebound else {}
    windows = dict(sorted(windows.items(), key=lambda entry: entry[1]))
    for number, band in enumerate(settings.bands, 1):
        own = [replace(session, array=session.array.take("band", [band])) for session in courses]
        averages = {session: grand_average(arrays) for session, arrays in by_session(own).items()}
        gallery.add(
            f"time_course_{band if band.isalnum() else number}",
            time_courses(averages, f"Change of {band} power (%)", windows, band=band),
            f"The {band} band's power against the reference, with 95% confidence bands over participants.",
            numbers=session_rows(averages),
        )


def _add_maps(gallery: Gallery, sessions: list[SessionArray]) -> None:
    average = grand_average(sessions)
    axes = average.mean.axes
    maps = np.moveaxis(average.mean.values, 1, -1).reshape(len(axes["condition"]), -1, len(axes["channel"]))
    rows = [f"{name}\nn = {average.n.at(condition=name).max():.0f}" for name in axes["condition"]]
    columns = [f"{band}, {window}" for band, window in product(axes["band"], axes["window"])]
    if figure := scalp_maps(maps, average.mean.positions["channel"], rows, columns, "Change of power (%)"):
        gallery.add("scalp_maps", figure, "The grand average in each window, over all sessions.", average.rows())


def _add_time_frequency(gallery: Gallery, name: str, sessions: list[SessionArray]) -> None:
    averages = {session: grand_average(arrays) for session, arrays in by_session(sessions).items()}
    images = {
        (condition if session == NOT_APPLICABLE else f"{condition}, session {session}", site): average.mean.at(
            condition=condition, site=site
        )
        for session, average in averages.items()
        for condition, site in product(average.mean.axes["condition"], average.mean.axes["site"])
    }
    axes, (label, caption) = sessions[0].array.axes, _TIME_FREQUENCY[name]
    figure = images_over_time(images, axes["time"], axes["frequency"], label, diverging=name != "itc")
    numbers = session_rows(averages)
    gallery.add(name, figure, f"{caption} {n_of(averages.values())}.", numbers)


def _add_masked_courses(gallery: Gallery, courses: list[SessionArray], masks: list[SessionArray]) -> None:
    labels = [session_label(session.participant, session.session) for session in masks]
    course_of = {session_label(session.participant, session.session): session.array for session in courses}
    times = masks[0].array.axes["time"]
    images: dict[tuple[str, str], np.ndarray] = {}
    for row, (label, session) in enumerate(zip(labels, masks, strict=True)):
        axes = session.array.axes
        for band, condition, site in product(axes["band"], axes["condition"], axes["site"]):
            place = {"condition": condition, "site": site, "band": band}
            image = images.setdefault((f"{condition}, {band}", site), np.full((len(labels), len(times)), np.nan))
            image[row] = course_of[label].at(**place) * np.abs(session.array.at(**place))
    gallery.add(
        "significant",
        images_over_time(images, times, labels, "Change of power (%)", limit=100),
        "Each session's time course where its own bootstrap finds a change, with no correction over time. "
        f"n = {len({session.participant for session in masks})}.",
        _masked_rows(images, labels, times),
    )


def _masked_rows(
    images: dict[tuple[str, str], np.ndarray], labels: list[str], times: list[float]
) -> Iterator[dict[str, Any]]:
    """The coloured points alone, as most are not."""
    for (panel, site), image in images.items():
        for row, column in zip(*np.nonzero(np.nan_to_num(image)), strict=True):
            place = {"session": labels[row], "panel": panel, "site": site, "time": times[column]}
            yield place | {"change_percent": float(image[row, column])}
