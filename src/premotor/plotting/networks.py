"""Networks as matrices, and as nodes and lines on the head."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from premotor.core.labels import NOT_APPLICABLE
from premotor.io.arrays import Array
from premotor.plotting.scalp import flatten
from premotor.plotting.style import DIVERGING, GREY, SEQUENTIAL, panels

STRONGEST = 60
_MOST_LABELS = 22
_MOST_IN_A_ROW = 4
# The middle of the brain, and half its width and length with a margin, in MNI metres.
_BRAIN_CENTRE, _BRAIN_SIZE = np.array([0, -0.018]), np.array([0.075, 0.092])

Panels = Mapping[tuple[str, str], Array]
"""What to draw, by the labels of its row and its column."""


def row_label(condition: str, session: str) -> str:
    return condition if session == NOT_APPLICABLE else f"{condition}, session {session}"


def on_the_head(positions: Sequence[Sequence[float]], in_brain: bool) -> Array:
    """Points in the unit circle, seen from above: of electrodes, or of places in the brain."""
    points = np.array(positions)
    return (points[:, :2] - _BRAIN_CENTRE) / _BRAIN_SIZE if in_brain else flatten(points)


def name_ticks(axis: Any, names: Sequence[str], **style: Any) -> None:
    every = -(-len(names) // _MOST_LABELS)
    axis.set_ticks(range(0, len(names), every), names[::every], fontsize=6, **style)


def matrices(shown: Panels, names: Sequence[str], label: str, diverging: bool = False) -> Figure:
    figure, grid = _grid(shown, (2.9, 2.9))
    scale = _scale(list(shown.values()), diverging)
    for axes, matrix in _each(shown, grid):
        image = axes.imshow(matrix, interpolation="none", **scale)
        name_ticks(axes.xaxis, names, rotation=90)
        name_ticks(axes.yaxis, names)
    figure.colorbar(image, ax=grid, label=label, shrink=min(0.8, 4 / figure.get_figheight()))
    return figure


def connections(
    shown: Panels, names: Sequence[str], points: Array, label: str, diverging: bool = False, most: int = STRONGEST
) -> Figure:
    """The strongest edges of each matrix, as lines between its nodes."""
    first, second = np.triu_indices(len(names), 1)
    strongest = {}
    for place, matrix in shown.items():
        edges = matrix[first, second]
        known = np.flatnonzero(np.isfinite(edges))
        strongest[place] = known[np.argsort(np.abs(edges[known]) if diverging else edges[known], kind="stable")][-most:]
    values = {place: shown[place][first, second][edges] for place, edges in strongest.items()}
    scale = _scale(list(values.values()), diverging)
    figure, grid = _grid(shown, (2.8, 2.8))
    for (axes, edges), sizes in zip(_each(strongest, grid), values.values(), strict=True):
        segments = list(np.stack([points[first[edges]], points[second[edges]]], axis=1))
        lines = axes.add_collection(LineCollection(segments, array=sizes, linewidths=1.6, **scale))
        axes.scatter(*points.T, s=8, color=GREY, zorder=3)
        draw_head(axes, names, points)
    figure.colorbar(lines, ax=grid, label=label, shrink=min(0.8, 4 / figure.get_figheight()))
    return figure


def node_maps(shown: Panels, names: Sequence[str], points: Array, label: str, diverging: bool = False) -> Figure:
    """A coloured dot at each node, with nothing interpolated between them."""
    figure, grid = _grid(shown, (2.2, 2.2))
    scale = _scale(list(shown.values()), diverging)
    for axes, values in _each(shown, grid):
        dots = axes.scatter(*points.T, c=values, s=min(120, 4500 / len(names)), edgecolors=GREY, lw=0.3, **scale)
        draw_head(axes, names, points)
    figure.colorbar(dots, ax=grid, label=label, shrink=min(0.8, 4 / figure.get_figheight()))
    return figure


def _labels(shown: Panels) -> tuple[list[str], list[str]]:
    rows, columns = (list(dict.fromkeys(labels)) for labels in zip(*shown, strict=True))
    return rows, columns


def _grid(shown: Panels, size: tuple[float, float]) -> tuple[Figure, Any]:
    rows, columns = _labels(shown)
    if len(columns) == 1 and len(rows) <= _MOST_IN_A_ROW:
        figure, grid = panels(1, len(rows), size)
        grid = grid.T
    else:
        figure, grid = panels(len(rows), len(columns), size)
    for (row, column), axes in np.ndenumerate(grid):
        axes.set_visible((rows[row], columns[column]) in shown)
        axes.set_title(f"{rows[row]}\n{columns[column]}".strip(), fontsize=9)
    return figure, grid


def _each(shown: Panels, grid: Any) -> Iterator[tuple[Any, Array]]:
    rows, columns = _labels(shown)
    for (row, column), values in shown.items():
        yield grid[rows.index(row), columns.index(column)], values


def _scale(arrays: list[Array], diverging: bool) -> dict[str, Any]:
    known = np.concatenate([values[np.isfinite(values)] for values in arrays])
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    if diverging:
        return {"norm": Normalize(-max(-low, high), max(-low, high)), "cmap": DIVERGING}
    return {"norm": Normalize(low, high), "cmap": SEQUENTIAL}


def draw_head(axes: Any, names: Sequence[str], points: Array) -> None:
    radius = max(1.0, 1.08 * np.hypot(*points.T).max())
    axes.add_patch(Circle((0, 0), radius, fill=False, color=GREY, linewidth=0.8))
    axes.plot(radius * np.array([-0.1, 0, 0.1]), radius * np.array([0.995, 1.1, 0.995]), color=GREY, linewidth=0.8)
    for name, point in zip(names, points, strict=True) if len(names) <= _MOST_LABELS else []:
        axes.annotate(name, point, (0, 6), textcoords="offset points", ha="center", fontsize=6)
    limits = (-1.12 * radius, 1.12 * radius)
    axes.set(xlim=limits, ylim=limits, aspect="equal", xticks=[], yticks=[], frame_on=False)
