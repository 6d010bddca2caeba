"""Like panels with fixed margins. Matplotlib's own layout measures every tick, which takes longer than drawing."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from premotor.plotting.style import GREY

# In inches.
_BOTTOM, _TOP, _BETWEEN, _RIGHT, _BAR = 0.5, 0.3, 0.35, 0.2, 0.95
_LETTER = 0.055
_LEVELS = 3


def like_panels(
    rows: int,
    columns: int,
    size: tuple[float, float],
    left: float = 0.75,
    bar: bool = False,
    title_lines: int = 1,
    own_heights: bool = False,
) -> tuple[Figure, Any]:
    """Panels of `size` inches that share both axes, or with `own_heights` only x. `bar` leaves room for `add_bar`."""
    right, top, between = _BAR if bar else _RIGHT, _TOP + 0.15 * (title_lines - 1), _BETWEEN + 0.2 * own_heights
    width = left + columns * (size[0] + between) - between + right
    height = _BOTTOM + rows * (size[1] + top + 0.1) - 0.1
    room = {"left": left / width, "right": 1 - right / width, "bottom": _BOTTOM / height, "top": 1 - top / height}
    room |= {"wspace": between / size[0], "hspace": (top + 0.1) / size[1]}
    figure = Figure(figsize=(width, height))
    grid = figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=not own_heights, gridspec_kw=room)
    for axes in grid.flat:
        axes.xaxis.set_label_coords(0.5, -0.28 / size[1])
        axes.yaxis.set_label_coords(-(left - 0.25) / size[0], 0.5)
        axes.locator_params(nbins=6)
    return figure, grid


def add_bar(figure: Figure, colours: Any, label: str) -> None:
    width, height = figure.get_size_inches()
    length = min(0.7, 2.8 / height)
    place = (1 - (_BAR - 0.15) / width, (1 - length) / 2, 0.13 / width, length)
    figure.colorbar(colours, cax=figure.add_axes(place), label=label)


def wrapped(title: str, inches: float, fontsize: float) -> str:
    """A title within that width, broken between its parts where that is enough."""
    letters = int(inches * 72 / (0.55 * fontsize))
    lines = []
    for line in title.splitlines():
        parts = line.replace(" × ", "\n× ").replace(", ", ",\n", 1).splitlines() if len(line) > letters else [line]
        lines += [piece for part in parts for piece in textwrap.wrap(part, letters, break_long_words=False)]
    return "\n".join(lines)


def mark_windows(axes: Any, windows: Mapping[str, tuple[float, float]], step: float = 0.08) -> None:
    """Bars along the top. One that would touch another, with its name, goes a level lower."""
    top, (left, right) = axes.get_xaxis_transform(), axes.get_xlim()
    letter = _LETTER * (right - left) / (axes.get_position().width * axes.figure.get_figwidth())
    ends = [-math.inf] * _LEVELS
    for name, (start, end) in windows.items():
        middle, half = (start + end) / 2, max(end - start, letter * len(name)) / 2
        level = next((index for index, last in enumerate(ends) if last < middle - half), ends.index(min(ends)))
        ends[level], height = middle + half, 1 - step * (1 + level)
        axes.plot([start, end], [height, height], color=GREY, linewidth=2, solid_capstyle="butt", transform=top)
        axes.text(middle, height + 0.01, name, color="#333333", fontsize=7, ha="center", va="bottom", transform=top)
