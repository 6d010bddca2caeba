"""Maps on the scalp, seen from above with the nose up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from premotor.io.arrays import Array
from premotor.plotting.style import DIVERGING, SEQUENTIAL, panels

FEWEST_FOR_A_MAP = 4
# The centre of the template head in MNE's head frame, in metres.
HEAD_CENTRE = np.array([0.0, 0.015, 0.04])


def flatten(positions: Array) -> Array:
    """The azimuthal projection, with the head's equator on the unit circle."""
    x, y, z = (positions - HEAD_CENTRE).T
    radius = np.arctan2(np.hypot(x, y), z) / (np.pi / 2)
    angle = np.arctan2(y, x)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def draw_scalp(axes: Any, values: Array, points: Array, **scale: Any) -> Any:
    """The image, or None where too few channels have a value and a position."""
    from mne.viz import plot_topomap

    known = np.isfinite(values) & np.isfinite(points).all(axis=1)
    if known.sum() < FEWEST_FOR_A_MAP:
        axes.set(xticks=[], yticks=[], frame_on=False)
        return None
    return plot_topomap(values[known], flatten(points[known]), axes=axes, sphere=1.0, contours=0, show=False, **scale)[
        0
    ]


def scalp_maps(
    maps: Array,
    positions: Sequence[Sequence[float]],
    rows: Sequence[str],
    columns: Sequence[str],
    label: str,
    diverging: bool = True,
) -> Figure | None:
    """Rows × columns × channels of values on one colour scale; None where too few channels have a position."""
    points = np.array(positions)
    shown = np.isfinite(maps) & np.isfinite(points).all(axis=1)
    if shown.sum(axis=-1).max() < FEWEST_FOR_A_MAP:
        return None
    low, high = maps[shown].min(), maps[shown].max()
    limit = max(-low, high) or 1.0
    scale = {"vlim": (-limit, limit), "cmap": DIVERGING} if diverging else {"vlim": (low, high), "cmap": SEQUENTIAL}
    if len(columns) == 1 < len(rows):
        maps, rows, columns = maps.swapaxes(0, 1), columns, rows
    figure, grid = panels(len(rows), len(columns), (1.9, 1.8))
    # Maps are square, so spare width does no harm, whereas too little cuts off the rows' labels.
    figure.set_figwidth(figure.get_figwidth() + 0.7)
    image: Any = None
    for (row, column), axes in np.ndenumerate(grid):
        image = draw_scalp(axes, maps[row, column], points, **scale) or image
        axes.set_title(columns[column] if row == 0 else "", fontsize=9)
        axes.set_ylabel(rows[row] if column == 0 else "")
    figure.colorbar(image, ax=grid, label=label, shrink=0.8)
    return figure
