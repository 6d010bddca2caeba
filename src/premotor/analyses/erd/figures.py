"""Time courses, scalp maps, time-frequency maps and the bootstrap masks."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from premotor.analyses._shared.derivation import LATERALISED_MAP
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.erd.settings import Erd
from premotor.core.job import session_label
from premotor.group_figures.cells import Split
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.curves import Curves, add_curves
from premotor.group_figures.looks import image_look, scalp_look
from premotor.group_figures.sites import at_sites, shown_sites
from premotor.group_figures.tiles import add_tiles, tiles_of
from premotor.io.arrays import SessionArray, in_time_order, read_arrays
from premotor.plotting.gallery import Gallery
from premotor.plotting.images import images_over_time
from premotor.plotting.style import DIVERGING, SEQUENTIAL

Windows = dict[str, tuple[float, float]]
# For each array: its figure's colour bar and caption.
_TIME_FREQUENCY = {
    "ersp": ("ERSP (dB)", "Power against the reference, with each participant weighted once."),
    "itc": ("Inter-trial coherence", "Phase locking to the event. Noise gives about 0.89 / √trials."),
    "itc_derived": ("Difference of coherence", "Noise alone gives more coherence to the part with fewer trials."),
    "ersp_mask": (
        "Share of participants",
        "The share of participants whose bootstrap finds a rise of power, less the share in whom it finds a fall.",
    ),
}


def draw(job: StageJob[Erd]) -> None:
    settings, files = job.settings.analysis, job.inputs["arrays"]
    # A reference around the cue has no one place among the times of the trial.
    windows = ({"reference": settings.reference} if isinstance(settings.reference, tuple) else {}) | settings.windows
    windows = in_time_order(windows | ({"rebound": settings.rebound} if settings.rebound else {}))
    with Gallery.of(job) as gallery:
        if courses := read_arrays(files, "sites"):
            _add_courses(gallery, job, courses, windows)
        if maps := read_arrays(files, "maps"):
            _add_maps(gallery, job, maps)
        sites = shown_sites(courses, job.settings.grouping, most_rows=9) if courses else []
        derived = [one.name for one in settings.derivations()]
        for name in _TIME_FREQUENCY:
            array = name.removesuffix("_derived")
            sessions = _at_sites(files, array, sites)
            # Coherence is never negative, so its differences need a scale of their own.
            if sessions := _of_kind(sessions, derived, name != array) if array == "itc" else sessions:
                _add_time_frequency(gallery, job, name, array, sessions, windows)
        if masks := _at_sites(files, "sites_mask", sites):
            _add_masked_courses(gallery, courses, masks)


def _at_sites(files: list[Path], name: str, sites: list[str]) -> list[SessionArray]:
    return [session for file in files for session in at_sites(read_arrays([file], name), sites)]


def _of_kind(sessions: list[SessionArray], derived: list[str], is_derived: bool) -> list[SessionArray]:
    return [
        replace(session, array=session.array.take("condition", own))
        for session in sessions
        if (own := [name for name in session.array.axes["condition"] if (name in derived) == is_derived])
    ]


def _add_courses(gallery: Gallery, job: StageJob[Erd], courses: list[SessionArray], windows: Windows) -> None:
    clusters = Clusters.of(job, "sites")
    bands = job.settings.analysis.bands
    focus = job.settings.grouping.focus
    tested = focus.among("band", bands) if focus else bands
    for band in sorted(job.settings.grouping.in_turn(bands), key=lambda band: band not in tested):
        number = bands.index(band) + 1
        own = [replace(session, array=session.array.take("band", [band])) for session in courses]
        name, how = band if band.isalnum() else number, Curves(f"Change of {band} power (%)", windows=windows)
        caption = f"The {band} band's power against the reference, with 95% confidence bands over participants."
        add_curves(gallery, f"time_course_{name}", own, job.settings.grouping, clusters, how, caption)


def _add_maps(gallery: Gallery, job: StageJob[Erd], sessions: list[SessionArray]) -> None:
    clusters = Clusters.of(job, "maps")
    split = Split(sessions, job.settings.grouping, pooled=bool(clusters))
    if look := scalp_look(split):
        tiles = tiles_of(split, look, clusters)
        caption = "The grand average in each window." + LATERALISED_MAP * bool(job.settings.analysis.lateralised)
        add_tiles(gallery, "scalp_maps", split, tiles, look, "Change of power (%)", caption)


def _add_time_frequency(
    gallery: Gallery, job: StageJob[Erd], name: str, array: str, sessions: list[SessionArray], windows: Windows
) -> None:
    clusters = Clusters.of(job, array)
    split = Split(sessions, job.settings.grouping, sessions_apart=True, pooled=bool(clusters))
    look, (label, caption) = image_look(split, "frequency", "time", windows), _TIME_FREQUENCY[name]
    cmap = SEQUENTIAL if name == "itc" else DIVERGING
    add_tiles(gallery, name, split, tiles_of(split, look, clusters), look, label, caption, cmap)


def _add_masked_courses(gallery: Gallery, courses: list[SessionArray], masks: list[SessionArray]) -> None:
    labels = [session_label(session.participant, session.session) for session in masks]
    course_of = {session_label(session.participant, session.session): session.array for session in courses}
    times = masks[0].array.axes["time"]
    images: dict[tuple[str, str], np.ndarray] = {}
    for row, (label, session) in enumerate(zip(labels, masks, strict=True)):
        axes = session.array.axes
        for band, condition, site in product(axes["band"], axes["condition"], axes["site"]):
            place = {"condition": condition, "site": site, "band": band}
            if not np.isfinite(course_of[label].at(**place)).any():
                continue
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
