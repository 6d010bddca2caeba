"""Mean spectra, band power on the scalp, and r² maps."""

import math
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from premotor.core.job import Job, session_label
from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.group_figures.cells import Split
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.curves import Curves, add_curves
from premotor.group_figures.looks import image_look, scalp_look
from premotor.group_figures.tiles import Tile, add_tiles, less, tiles_of
from premotor.io.arrays import NamedArray, SessionArray, read_arrays
from premotor.io.tables import read_table
from premotor.plotting.gallery import Gallery
from premotor.plotting.job_settings import FigureSettings, Grouping
from premotor.plotting.numbers import long_rows
from premotor.plotting.style import DIVERGING, panels

COLUMNS = 3
MOST_MAPS = 12
MOST_LABELS = 16


def draw(job: Job[FigureSettings]) -> None:
    grouping = job.settings.grouping
    with Gallery.of(job) as gallery:
        if sites := read_arrays(job.inputs["arrays"], "sites"):
            every = {site for session in sites for site in session.array.axes["site"]}
            sided = [site for site in every if site.endswith(("_left", "_right", "_lesioned"))]
            how = Curves(f"Power ({sites[0].array.unit})", "frequency", about_zero=False)
            caption = "Mean spectra with their 95% confidence bands."
            among = [*sided, *grouping.first] if sided else []
            add_curves(gallery, "spectra", sites, grouping, Clusters.of(job, "sites"), how, caption, among)
        if channels := read_arrays(job.inputs["arrays"], "channels"):
            _add_band_maps(gallery, channels, grouping, Clusters.of(job, "channels"))
        if maps := read_arrays(job.inputs["arrays"], "r2"):
            clusters = Clusters.of(job, "r2")
            split = Split(maps, grouping, pooled=bool(clusters))
            look = image_look(split, "channel", "frequency", {})
            caption = "The mean signed r² against rest. Blue is desynchronisation."
            add_tiles(gallery, "r2", split, tiles_of(split, look, clusters), look, "Signed r²", caption)
            _add_r2_of_sessions(gallery, maps, read_table(job.input("table")).rows)


def _cells(array: NamedArray) -> dict[str, dict[str, str]]:
    """Each condition and window, by its label."""
    axes = [axis for axis in ("condition", "window") if axis in array.axes]
    cells = (dict(zip(axes, labels, strict=True)) for labels in product(*(array.axes[axis] for axis in axes)))
    return {", ".join(cell.values()): cell for cell in cells if np.isfinite(array.at(**cell)).any()}


def _add_band_maps(gallery: Gallery, sessions: list[SessionArray], grouping: Grouping, clusters: Clusters) -> None:
    split = Split(sessions, grouping, pooled=bool(clusters))
    if look := scalp_look(split):
        tiles = list(tiles_of(split, look, clusters))
        groups = [tile for tile in tiles if not tile.cell.compared]

        def band_mean(tile: Tile) -> float:
            return float(np.nanmean([one.values for one in groups if one.place["band"] == tile.place["band"]]))

        label = "dB from the band's mean"
        add_tiles(gallery, "scalp_maps", split, less(tiles, band_mean), look, label, "Each band's power.")


def _add_r2_of_sessions(gallery: Gallery, sessions: list[SessionArray], rows: list[Row]) -> None:
    picks = {
        (row["participant_id"], row["session"], row["condition"], row["window"]): row
        for row in rows
        if row["measure"] == "picked_frequency"
    }
    each = [
        (
            f"{session_label(one.participant, one.session)}\n{label}",
            one.array,
            cell,
            picks.get((one.participant, one.session, cell["condition"], cell.get("window", NOT_APPLICABLE))),
        )
        for one in sessions
        for label, cell in _cells(one.array).items()
    ]
    caption = f"The first {MOST_MAPS} maps of single sessions. A ring marks a picked electrode and frequency."
    numbers = (
        {"map": title.replace("\n", ", ")} | row
        for title, array, cell, _ in each[:MOST_MAPS]
        for row in long_rows({axis: array.axes[axis] for axis in ("channel", "frequency")}, r2=array.at(**cell))
    )
    gallery.add("r2_sessions", _r2_images(each[:MOST_MAPS]), caption, numbers)


def _r2_images(maps: list[tuple[str, NamedArray, dict[str, str], Any]]) -> Figure:
    figure, grid = panels(math.ceil(len(maps) / COLUMNS), min(len(maps), COLUMNS), (3.4, 2.8))
    limit = max(np.nanmax(np.abs(array.at(**cell))) for _, array, cell, _ in maps)
    for axes, (title, array, cell, pick) in zip(grid.flat, maps, strict=False):
        channels, every = array.axes["channel"], math.ceil(len(array.axes["channel"]) / MOST_LABELS)
        image = axes.pcolormesh(
            array.axes["frequency"],
            range(len(channels)),
            array.at(**cell),
            cmap=DIVERGING,
            vmin=-limit,
            vmax=limit,
            rasterized=True,
        )
        axes.set_yticks(range(0, len(channels), every), channels[::every], fontsize=7)
        axes.set(title=title, xlabel="Frequency (Hz)", ylim=(len(channels) - 0.5, -0.5))
        if pick:
            axes.set_title(f"{title}: {pick['picked_site']}, {float(pick['value']):g} Hz")
        if pick and pick["picked_site"] in channels:
            axes.plot(float(pick["value"]), channels.index(pick["picked_site"]), "o", mfc="none", mec="black", ms=9)
    for axes in grid.flat[len(maps) :]:
        axes.set_visible(False)
    figure.colorbar(image, ax=grid, label="Signed r²", shrink=min(0.9, 1.5 / len(grid)))
    return figure
