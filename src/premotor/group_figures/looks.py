"""The maps of the scalp, of time and frequency, and of networks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from premotor.group_figures.cells import Split
from premotor.group_figures.tiles import Look, Tile
from premotor.io.arrays import Array
from premotor.plotting.grid import mark_windows
from premotor.plotting.images import edges
from premotor.plotting.networks import draw_head, name_ticks
from premotor.plotting.scalp import FEWEST_FOR_A_MAP, draw_scalp, flatten
from premotor.plotting.style import GREY


def scalp_look(split: Split) -> Look | None:
    """None where too few channels have a position."""
    points = np.array(split.positions["channel"])
    placed = np.isfinite(points).all(axis=1)

    def paint(axes: Any, tile: Tile, scale: dict[str, Any]) -> None:
        draw_scalp(axes, tile.values, points, vlim=(scale["norm"].vmin, scale["norm"].vmax), cmap=scale["cmap"])
        axes.plot(*flatten(points[tile.marked & placed]).T, "o", color="white", mec="black", markersize=3.5, zorder=5)

    return Look(("channel",), (1.65, 1.5), paint, "White electrodes mark") if placed.sum() >= FEWEST_FOR_A_MAP else None


def image_look(split: Split, up: str, across: str, windows: Mapping[str, tuple[float, float]]) -> Look:
    """`across` is time or frequency, evenly spaced; `up` is frequency, or has names."""
    x, labels = split.axes[across], split.axes[up]
    named = isinstance(labels[0], str)
    extent = (*edges(x), *edges(range(len(labels)) if named else labels))

    def paint(axes: Any, tile: Tile, scale: dict[str, Any]) -> None:
        axes.imshow(tile.values, origin="lower", aspect="auto", extent=extent, interpolation="none", **scale)
        outline(axes, tile.marked, extent)
        axes.set(xlim=extent[:2], ylim=extent[2:][:: -1 if named else 1])
        axes.locator_params(nbins=4)
        if windows:
            # The windows get a strip of their own above the image.
            axes.set_yticks([tick for tick in axes.get_yticks() if extent[2] <= tick <= extent[3]])
            axes.set_ylim(extent[2], extent[3] + 0.28 * (extent[3] - extent[2]))
            axes.spines.left.set_bounds(*extent[2:])
        axes.tick_params(labelsize=7, pad=1)
        axes.set_xlabel("Time (s)" if across == "time" else "Frequency (Hz)", fontsize=8)
        axes.xaxis.set_label_coords(0.5, -0.2 / (2.1 if named else 1.5))
        if named:
            name_ticks(axes.yaxis, labels)
        else:
            axes.vlines(0, *extent[2:], color=GREY, linewidth=0.6)
            axes.set_ylabel("Frequency (Hz)", fontsize=8)
            axes.yaxis.set_label_coords(-0.14, 0.5)
        mark_windows(axes, windows, 0.09)

    return Look((up, across), (1.75, 2.1 if named else 1.5), paint, "Outlines mark", (0.42, 0.38))


def outline(axes: Any, mask: Array, extent: Sequence[float], **style: Any) -> None:
    """Around the marked pixels of an image whose origin is at the bottom."""
    if mask.any():
        fine = np.pad(mask.repeat(4, axis=0).repeat(4, axis=1), 1)
        x, y = (
            low + (high - low) * (np.arange(count) - 0.5) / (count - 2)
            for (low, high), count in zip((extent[:2], extent[2:]), fine.shape[::-1], strict=True)
        )
        axes.contour(x, y, fine, [0.5], colors="black", linewidths=0.8, **style)


def node_look(names: Sequence[str], points: Array) -> Look:
    """A coloured dot at each node, with nothing interpolated between them."""

    def paint(axes: Any, tile: Tile, scale: dict[str, Any]) -> None:
        rims = np.where(tile.marked, 1.8, 0.3)
        axes.scatter(*points.T, c=tile.values, s=min(100, 3500 / len(names)), edgecolors="black", lw=rims, **scale)
        draw_head(axes, names, points)

    return Look(("site",), (2.0, 2.0), paint, "Thick rims mark")


def draw_matrix(axes: Any, values: Array, marked: Array, names: Sequence[str], scale: dict[str, Any]) -> None:
    axes.imshow(values, interpolation="none", **scale)
    axes.plot(*np.nonzero(marked)[::-1], "o", color="white", mec="black", mew=0.5, ms=min(4, 60 / len(names)))
    name_ticks(axes.xaxis, names, rotation=90)
    name_ticks(axes.yaxis, names)


def matrix_margins(names: Sequence[str]) -> tuple[float, float]:
    room = 0.2 + 0.055 * max(map(len, names))
    return room, room
