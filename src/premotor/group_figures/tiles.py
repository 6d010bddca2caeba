"""A small map for each group, and for the differences: of the scalp, the brain, a network, or time and frequency."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from premotor.core.labels import NOT_APPLICABLE
from premotor.group_figures.cells import Cell, Split
from premotor.group_figures.clusters import Clusters, Place
from premotor.io.arrays import Array
from premotor.plotting.gallery import Gallery
from premotor.plotting.grid import wrapped
from premotor.plotting.style import DIVERGING

# In inches: the widest figure, and the room for the colour bars, a row's heading and a map's title.
_WIDTH, _BARS, _HEADING, _TITLE = 11.0, 0.65, 0.25, 0.36
_LINE = 0.13


@dataclass(frozen=True)
class Tile:
    cell: Cell
    condition: str
    place: Place
    values: Array
    n: Array
    marks: Mapping[str, Array]
    """Each test's significant points."""

    @property
    def size(self) -> str:
        """Its n, as a range where some of the points that are drawn rest on fewer people."""
        drawn = self.n[np.isfinite(self.values)] if self.n.shape == self.values.shape else self.n
        least, most = drawn[drawn > 0].min(initial=self.n.max()), self.n.max()
        return f"n = {least:.0f} to {most:.0f}" if least < most else f"n = {most:.0f}"

    @property
    def marked(self) -> Array:
        return np.any([np.zeros(self.values.shape, dtype=bool), *self.marks.values()], axis=0)


@dataclass(frozen=True)
class Look:
    """How a kind of map is drawn."""

    along: tuple[str, ...]
    """The array's axes that lie within one map, in the array's order."""
    size: tuple[float, float]
    paint: Callable[[Any, Tile, dict[str, Any]], None]
    """Takes the axes, the tile, and the `norm` and `cmap` of its scale."""
    mark: str
    """What marks significant points, for the caption."""
    margins: tuple[float, float] = (0.1, 0.05)
    """The room for ticks to the left and below, in inches."""


def tiles_of(
    split: Split, look: Look, clusters: Clusters, as_tested: Callable[[Place], Place] = dict
) -> Iterator[Tile]:
    """Every group, the differences over the most factors, and whatever else a test marks."""
    others = {axis: labels for axis, labels in split.axes.items() if axis not in ("condition", *look.along)}
    along = {axis: split.axes[axis] for axis in look.along}
    for labels, condition in product(product(*others.values()), split.conditions):
        place, own = dict(zip(others, labels, strict=True)), []
        for cell in split.averages:
            if found := split.at(cell, condition=condition, **place):
                marks = clusters.on(split, [(cell, condition)], as_tested(place), along)
                own.append(Tile(cell, condition, place, found[0], found[2], marks))
        is_mean = condition not in (*split.axes["condition"], NOT_APPLICABLE)
        if own and (not is_mean or any(tile.marks for tile in own)):
            yield from (
                tile for tile in own if len(tile.cell.compared) in (0, len(own[-1].cell.compared)) or tile.marks
            )


def add_tiles(
    gallery: Gallery,
    name: str,
    split: Split,
    tiles: Iterator[Tile] | list[Tile],
    look: Look,
    label: str,
    caption: str,
    cmap: str = DIVERGING,
    numbers: Iterator[dict[str, Any]] | None = None,
    names: Mapping[Any, str] | None = None,
) -> None:
    """The groups share one colour scale, and the differences another. `names` rewords the labels of places."""
    if not (tiles := list(tiles)):
        return
    if tests := list(dict.fromkeys(test for tile in tiles for test in tile.marks)):
        caption += f" {look.mark} what the test {' or '.join(tests)} found significant."
    if look.along == ("channel",):
        is_short = np.any([(tile.n > 0) & (tile.n < tile.n.max()) for tile in tiles], axis=0)
        if short := ", ".join(np.array(split.axes["channel"])[is_short]):
            caption += f" Where n is a range, not everyone has {short}; the table gives each electrode's n."
    if numbers is None:
        drawn = {tile.condition for tile in tiles}
        cells = list(dict.fromkeys(tile.cell for tile in tiles))
        hidden = set(split.conditions) - drawn - set(split.axes["condition"])
        numbers = (row for row in split.rows(cells) if row["condition"] not in hidden)
    figure = _draw(_rows(tiles, split, names or {}), split, look, label, cmap)
    gallery.add(name, figure, f"{caption} {split.note()}".strip(), numbers)


def less(tiles: list[Tile], level: Callable[[Tile], Any]) -> list[Tile]:
    """Each group's map less a level. A difference has none."""
    return [tile if tile.cell.compared else replace(tile, values=tile.values - level(tile)) for tile in tiles]


def _rows(tiles: list[Tile], split: Split, names: Mapping[Any, str]) -> dict[str, list[tuple[str, Tile]]]:
    """Each heading, with its tiles and their titles."""
    rows: dict[str, list[tuple[str, Tile]]] = {}
    for tile in tiles:
        place = ", ".join(filter(None, (names.get(label, str(label)) for label in tile.place.values())))
        condition = "" if tile.condition == NOT_APPLICABLE else names.get(tile.condition, tile.condition)
        about, title = (place, tile.cell.title) if split.is_grouped else (split.title(tile.cell), place)
        rows.setdefault(", ".join(filter(None, [condition, about])), []).append((title, tile))
    if all(len(row) == 1 for row in rows.values()) and len({row[0][0] for row in rows.values()}) == 1:
        return {next(iter(rows.values()))[0][0]: [(heading, row[0][1]) for heading, row in rows.items()]}
    return rows


def _scale(tiles: list[Tile], cmap: str) -> dict[str, Any]:
    known = np.concatenate([tile.values[np.isfinite(tile.values)] for tile in tiles])
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    limit = max(-low, high) or 1.0
    return {"norm": Normalize(*((-limit, limit) if cmap == DIVERGING else (low, high))), "cmap": mpl.colormaps[cmap]}


def _draw(rows: dict[str, list[tuple[str, Tile]]], split: Split, look: Look, label: str, cmap: str) -> Figure:
    across_one = look.size[0] + look.margins[0]
    titles = {title: wrapped(title, across_one, 8) for row in rows.values() for title, _ in row}
    title_room = _TITLE + _LINE * max(title.count("\n") for title in titles.values())
    step = across_one, look.size[1] + look.margins[1] + title_room
    widest, most = max(map(len, rows.values())), max(2, int(_WIDTH / step[0]))
    columns = -(-widest // -(-widest // most))
    if widest > most and split.is_grouped and len(split.factors) > 1 and len(split.factors[-1].levels) <= most:
        columns = len(split.factors[-1].levels) * (most // len(split.factors[-1].levels))
    # Short rows stand side by side.
    abreast = max(1, min(len(rows), most // columns)) if split.is_grouped and len(rows) > 3 else 1
    heights = [_HEADING + -(-len(row) // columns) * step[1] for row in rows.values()]
    heights = [max(heights[start : start + abreast]) for start in range(0, len(rows), abreast)]
    block = columns * step[0] + 0.25
    width, height = max(abreast * block, 5.0), _BARS + sum(heights)
    figure = Figure(figsize=(width, height))

    def box(left: float, top: float, across: float, down: float) -> tuple[float, float, float, float]:
        return left / width, 1 - (top + down) / height, across / width, down / height

    tiles, scales = [tile for row in rows.values() for _, tile in row], {}
    for is_difference, (own_map, own_label) in enumerate([(cmap, label), (DIVERGING, "Difference")]):
        if own := [tile for tile in tiles if bool(tile.cell.compared) == is_difference]:
            scales[is_difference] = _scale(own, own_map)
            bar = figure.add_axes(box(0.3 + 2.4 * is_difference, 0.27, 2.0, 0.1))
            figure.colorbar(ScalarMappable(**scales[is_difference]), cax=bar, orientation="horizontal")
            bar.set_title(own_label, fontsize=8, pad=3)
            bar.tick_params(labelsize=7)
            bar.locator_params(nbins=5)
    for number, (heading, row) in enumerate(rows.items()):
        left, top = number % abreast * block, _BARS + sum(heights[: number // abreast])
        figure.text(*box(left + 0.1, top, 0, 0.17)[:2], heading, fontweight="bold")
        for index, (title, tile) in enumerate(row):
            down, across = divmod(index, columns)
            corner = left + across * step[0] + look.margins[0], top + _HEADING + down * step[1] + title_room
            axes = figure.add_axes(box(*corner, *look.size))
            look.paint(axes, tile, scales[bool(tile.cell.compared)])
            axes.set_title(f"{titles[title]}\n{tile.size}".strip(), fontsize=8, pad=3)
            if across:
                axes.set_ylabel("")
    return figure
