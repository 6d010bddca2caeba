"""Images with time along the bottom, such as time-frequency maps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from premotor.io.arrays import Array
from premotor.plotting.grid import add_bar, like_panels
from premotor.plotting.style import DIVERGING, GREY, SEQUENTIAL

MOST_LABELS = 12
MOST_COLUMNS = 4


def images_over_time(
    images: Mapping[tuple[str, str], Array],
    times: Sequence[float],
    heights: Sequence[Any],
    label: str,
    diverging: bool = True,
    limit: float | None = None,
) -> Figure:
    """Images by their row and column, on one colour scale. `heights` are evenly spaced frequencies, or names."""
    rows, columns = (list(dict.fromkeys(names)) for names in zip(*images, strict=True))
    top = limit or max(np.abs(image[np.isfinite(image)]).max(initial=0) for image in images.values()) or 1.0
    scale = {"vmin": -top if diverging else 0, "vmax": top, "cmap": DIVERGING if diverging else SEQUENTIAL}
    named = isinstance(heights[0], str)
    extent = (*edges(times), *edges(range(len(heights)) if named else heights))
    # A page is narrow and long.
    turned = len(columns) > max(len(rows), MOST_COLUMNS)
    shape = (len(columns), len(rows)) if turned else (len(rows), len(columns))
    left = 0.3 + 0.06 * max(map(len, heights)) if named else 0.7
    figure, grid = like_panels(*shape, (min(3.6, 9.4 / shape[1]), 1.5), left, bar=True)
    for (row, column), values in images.items():
        axes = (grid.T if turned else grid)[rows.index(row), columns.index(column)]
        drawn = axes.imshow(values, origin="lower", aspect="auto", extent=extent, interpolation="none", **scale)
        axes.axvline(0, color=GREY, linewidth=0.6)
        axes.set_title(f"{column}, {row}", fontsize=9)
    grid[0, 0].set_xlim(extent[:2])
    if named:
        every = -(-len(heights) // MOST_LABELS)
        grid[0, 0].set_yticks(range(0, len(heights), every), heights[::every])
        grid[0, 0].invert_yaxis()
    for axes in grid[:, 0]:
        axes.set_ylabel("" if named else "Frequency (Hz)")
        axes.tick_params(axis="y", labelsize=7 if named else 9)
    for axes in grid[-1]:
        axes.set_xlabel("Time (s)")
    add_bar(figure, drawn, label)
    return figure


def edges(centres: Sequence[float]) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2 if len(centres) > 1 else 0.5
    return centres[0] - half, centres[-1] + half
