"""Mean spectra, band power on the scalp, and r² maps."""

import math
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from premotor.core.job import Job, session_label
from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.io.arrays import NamedArray, SessionArray, read_arrays
from premotor.io.averaging import GrandAverage, by_session, grand_average
from premotor.io.tables import read_table
from premotor.plotting.courses import shown_sites
from premotor.plotting.gallery import Gallery
from premotor.plotting.job_settings import FigureSettings
from premotor.plotting.numbers import long_rows, n_of, session_rows
from premotor.plotting.scalp import scalp_maps
from premotor.plotting.style import DIVERGING, marks, panels

COLUMNS = 3
MOST_MAPS = 12
MOST_LABELS = 16


def draw(job: Job[FigureSettings]) -> None:
    with Gallery.of(job) as gallery:
        if sites := read_arrays(job.inputs["arrays"], "sites"):
            averages = {session: grand_average(arrays) for session, arrays in by_session(sites).items()}
            numbers = session_rows(averages)
            gallery.add("spectra", _spectra(averages), "Mean spectra with their 95% confidence bands.", numbers)
        if channels := read_arrays(job.inputs["arrays"], "channels"):
            _add_band_maps(gallery, grand_average(channels))
        if maps := read_arrays(job.inputs["arrays"], "r2"):
            _add_r2(gallery, maps, read_table(job.input("table")).rows)


def _cells(array: NamedArray) -> dict[str, dict[str, str]]:
    """Each condition and window, by its label."""
    axes = [axis for axis in ("condition", "window") if axis in array.axes]
    cells = (dict(zip(axes, labels, strict=True)) for labels in product(*(array.axes[axis] for axis in axes)))
    return {", ".join(cell.values()): cell for cell in cells if np.isfinite(array.at(**cell)).any()}


def _spectra(averages: dict[str, GrandAverage]) -> Figure:
    every = list(dict.fromkeys(site for average in averages.values() for site in average.mean.axes["site"]))
    sided = [site for site in every if site.endswith(("_left", "_right", "_lesioned"))]
    sites = shown_sites(sided or every)
    cells = [cell for average in averages.values() for cell in _cells(average.mean).values()]
    mark = marks([(cell["condition"], cell.get("window", "")) for cell in cells])
    figure, grid = panels(len(averages), len(sites), (min(3.6, 12 / len(sites)), 2.4), sharex=True, sharey=True)
    for row, (session, average) in zip(grid, averages.items(), strict=True):
        frequencies = average.mean.axes["frequency"]
        for axes, site in zip(row, sites, strict=True):
            axes.set(title=site if session == NOT_APPLICABLE else f"{site}\nsession {session}", xlabel="Frequency (Hz)")
            for label, cell in _cells(average.mean).items() if site in average.mean.axes["site"] else []:
                mean, margin, n = (one.at(**cell, site=site) for one in (average.mean, average.margin, average.n))
                own = mark[cell["condition"], cell.get("window", "")] | {"marker": ""}
                axes.plot(frequencies, mean, **own, label=f"{label} (n = {n.max():.0f})")
                axes.fill_between(frequencies, mean - margin, mean + margin, color=own["color"], alpha=0.18, lw=0)
            if axes.lines:
                axes.legend(fontsize=7, loc="upper right", frameon=True, edgecolor="none")
        row[0].set_ylabel(f"Power ({average.mean.unit})")
    # The band of two or three participants can be many times as wide as the spectrum.
    means = np.concatenate([line.get_ydata() for axes in grid.flat for line in axes.lines] or [np.zeros(1)])
    grid[0, 0].set_ylim(np.nanmin(means) - 6, np.nanmax(means) + 6)
    return figure


def _add_band_maps(gallery: Gallery, average: GrandAverage) -> None:
    mean, cells = average.mean, _cells(average.mean)
    maps = np.array([mean.at(**cell) for cell in cells.values()])
    maps -= np.nanmean(maps, axis=(0, 2), keepdims=True)
    label = "dB from the band's mean"
    if figure := scalp_maps(maps, mean.positions["channel"], list(cells), mean.axes["band"], label):
        gallery.add("scalp_maps", figure, f"Each band's power, over all sessions. {n_of([average])}.", average.rows())


def _add_r2(gallery: Gallery, sessions: list[SessionArray], rows: list[Row]) -> None:
    average = grand_average(sessions)
    group = [(label, average.mean, cell, None) for label, cell in _cells(average.mean).items()]
    gallery.add(
        "r2",
        _r2_images(group),
        f"The mean signed r² against rest. Blue is desynchronisation. {n_of([average])}.",
        average.rows(),
    )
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
