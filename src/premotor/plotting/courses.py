"""Grand averages over time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from premotor.core.labels import NOT_APPLICABLE, natural_key
from premotor.io.averaging import GrandAverage
from premotor.plotting.grid import like_panels
from premotor.plotting.style import GREY, colours

MOST_SITES = 6
MOST_COLUMNS = 4
_FIRST_CHOICE = ("C3", "Cz", "C4", "Fz", "FCz", "Pz")


def shown_sites(sites: list[str]) -> list[str]:
    """All of a few sites; of many, the central ones. The numbers beside the figure hold them all."""
    if len(sites) <= MOST_SITES:
        return sites
    return list(dict.fromkeys([*(site for site in _FIRST_CHOICE if site in sites), *sites]))[:MOST_SITES]


def time_courses(
    averages: Mapping[str, GrandAverage], label: str, windows: Mapping[str, tuple[float, float]], **at: Any
) -> Figure:
    """A panel per session and site, and a line per condition. `at` fixes any further axes."""

    def labels(axis: str) -> list[str]:
        return list(dict.fromkeys(name for average in averages.values() for name in average.mean.axes[axis]))

    sites, colour = shown_sites(labels("site")), colours(sorted(labels("condition"), key=natural_key))
    columns = len(sites) if len(sites) <= MOST_COLUMNS else MOST_SITES // 2
    lines = -(-len(sites) // columns)
    figure, grid = like_panels(len(averages) * lines, columns, (min(5.0, 10.4 / columns - 0.35), 2.2))
    for own, (session, average) in zip(grid.reshape(len(averages), -1), averages.items(), strict=True):
        for axes, site in zip(own, sites, strict=False):
            axes.set_title(site if session == NOT_APPLICABLE else f"{site}, session {session}")
            _mark_windows(axes, windows)
            if site in average.mean.axes["site"]:
                _draw_conditions(axes, average, colour, site=site, **at)
        for axes in own[len(sites) :]:
            axes.set_axis_off()
        # One legend serves the panels that have the same n.
        said = None
        for axes in own:
            if (names := axes.get_legend_handles_labels()[1]) and names != said:
                axes.legend(fontsize=8, loc="lower left", ncols=1 + (len(names) > 3))
                said = names
    _fit_height(grid[0, 0], list(averages.values()), sites, at)
    for axes in grid[:, 0]:
        axes.set_ylabel(label)
    for axes in grid[-1]:
        axes.set_xlabel("Time (s)")
    return figure


def _draw_conditions(axes: Any, average: GrandAverage, colour: Mapping[str, str], **at: Any) -> None:
    times = np.array(average.mean.axes["time"])
    axes.set_xlim(times[0], times[-1])
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.axvline(0, color=GREY, linewidth=0.6)
    for condition in average.mean.axes["condition"]:
        mean, margin, n = (one.at(condition=condition, **at) for one in (average.mean, average.margin, average.n))
        axes.plot(times, mean, color=colour[condition], linewidth=1.2, label=f"{condition} (n = {n.max():.0f})")
        axes.fill_between(times, mean - margin, mean + margin, color=colour[condition], alpha=0.18, linewidth=0)


def _fit_height(axes: Any, averages: list[GrandAverage], sites: list[str], at: Mapping[str, Any]) -> None:
    """To the means and most of their bands: one participant's outburst would flatten all else."""
    shown = [(one, site) for one in averages for site in sites if site in one.mean.axes["site"]]
    means = np.concatenate([one.mean.at(site=site, **at).ravel() for one, site in shown])
    margins = np.nan_to_num(np.concatenate([one.margin.at(site=site, **at).ravel() for one, site in shown]))
    margins = np.minimum(margins, np.quantile(margins, 0.95))
    if np.isfinite(means).any() and (
        height := (high := np.nanmax(means + margins)) - (low := np.nanmin(means - margins))
    ):
        # With room for the legend below, and for the windows' bars above.
        axes.set_ylim(low - 0.2 * height, high + 0.3 * height)


def _mark_windows(axes: Any, windows: Mapping[str, tuple[float, float]]) -> None:
    """Bars along the top, on three levels so that overlapping windows stay apart."""
    top = axes.get_xaxis_transform()
    for index, (name, window) in enumerate(windows.items()):
        height = 0.93 - 0.075 * (index % 3)
        axes.plot(window, [height, height], color=GREY, linewidth=2, solid_capstyle="butt", transform=top)
        axes.text(
            sum(window) / 2,
            height + 0.01,
            name,
            color=GREY,
            fontsize=7,
            ha="center",
            va="bottom",
            transform=top,
        )
