"""Means with their confidence bands, over time, frequency or density."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from premotor.core.labels import NOT_APPLICABLE
from premotor.group_figures.cells import Cell, Split
from premotor.group_figures.clusters import Clusters, Place
from premotor.group_figures.sites import MOST_SITES, at_sites, shown_sites
from premotor.io.arrays import Array, SessionArray, in_window
from premotor.plotting.gallery import TESTED, Gallery
from premotor.plotting.grid import like_panels, mark_windows, wrapped
from premotor.plotting.job_settings import Focus, Grouping
from premotor.plotting.style import DASHES, GREY, colours

_MOST_COLUMNS = 5
_MOST_LONE_ROWS = 4
_AXIS_NAMES = {"time": "Time (s)", "frequency": "Frequency (Hz)"}
# For the differences at each level of another factor, which must not look like the groups.
_DIFFERENCE_COLOURS = ("#000000", "#E69F00", "#56B4E9", "#009E73", "#D55E00", "#0072B2", "#CC79A7", "#999999")


@dataclass(frozen=True)
class Curves:
    """How a kind of curve is drawn."""

    label: str
    along: str = "time"
    windows: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    about_zero: bool = True
    """Whether the values lie around zero, so that their differences can share their scale."""
    fitted: tuple[float, float] | None = None
    """The span to which the height is fitted; by default, all."""
    panels: str = "site"
    """The axis whose labels have panels of their own. Those of `measure` have their own scales too."""
    as_tested: Callable[[Place], Place] = dict
    """A panel's place, in the axes of the array that tests read."""


@dataclass(frozen=True)
class _Line:
    cell: Cell
    condition: str
    place: Place
    name: str
    style: Mapping[str, str]
    mean: Array
    margin: Array
    n: int


@dataclass(frozen=True)
class _Panel:
    title: str
    lines: list[_Line]


def add_curves(
    gallery: Gallery,
    name: str,
    sessions: list[SessionArray],
    grouping: Grouping,
    clusters: Clusters,
    how: Curves,
    caption: str,
    among: Sequence[str] = (),
) -> None:
    """The first factor's levels as lines, beside their difference. With no factor, the lines are the conditions."""
    labels = list(dict.fromkeys(label for session in sessions for label in session.array.axes[how.panels]))
    shown = shown_sites(sessions, grouping, among=among) if how.panels == "site" else labels
    whole, plain_caption = sessions, caption
    if len(shown) < len(labels):
        caption += f" {len(shown)} of {len(labels)} sites are shown."
        sessions = at_sites(sessions, shown) if grouping.factors and shown else sessions
    split = Split(sessions, grouping, sessions_apart=True, pooled=True)
    if not (rows := _rows(split, shown, split.conditions, how)):
        return
    focus = grouping.focus if how.panels == "site" else None
    if focus and (tested := _tested(whole, grouping, focus, shown, how)) and _count(tested[1]) < _count(rows):
        own, own_rows = tested
        conditions = own.conditions_of(focus)
        numbers = (row for row in own.rows() if row["condition"] in conditions or NOT_APPLICABLE in conditions)
        windows = {window: how.windows[window] for window in focus.among("window", how.windows)}
        figure, said = _draw(own_rows, own, clusters, replace(how, windows=windows or how.windows))
        said = f'The sites and conditions of the test "{focus.test}". {plain_caption}{said} {own.note(conditions)}'
        gallery.add(name + TESTED, figure, said.strip(), numbers)
        if len(rows) > _MOST_LONE_ROWS and not clusters and any(cell.compared for cell in split.averages):
            rows = [[one for one in row if one.lines and not one.lines[0].cell.compared] for row in rows]
            caption += " The differences are in the table."
    figure, said = _draw(rows, split, clusters, how)
    gallery.add(name, figure, f"{caption}{said} {split.note()}".strip(), split.rows())


def _tested(
    sessions: list[SessionArray], grouping: Grouping, focus: Focus, shown: list[str], how: Curves
) -> tuple[Split, list[list[_Panel]]] | None:
    """The groups and the panels of just what a test selects; None if these curves hold nothing of it."""
    every = dict.fromkeys(site for session in sessions for site in session.array.axes["site"])
    sites = focus.among("site", every)[:MOST_SITES] if "site" in focus.where else shown
    sessions = at_sites(sessions, sites)
    for axis in ("band", "window"):
        if sessions and axis in sessions[0].array.axes:
            sessions = [
                replace(session, array=session.array.take(axis, own))
                for session in sessions
                if (own := focus.among(axis, session.array.axes[axis]))
            ]
    if not sessions:
        return None
    split = Split(sessions, grouping, sessions_apart=True, pooled=True)
    rows = _rows(split, sites, split.conditions_of(focus), how)
    return (split, [[panel for panel in row if panel.lines] for row in rows]) if rows else None


def _rows(split: Split, shown: list[str], conditions: list[str], how: Curves) -> list[list[_Panel]]:
    rows = (_by_group if split.is_grouped else _by_condition)(split, shown, conditions, how)
    return [row for row in rows if any(panel.lines for panel in row)]


def _count(rows: list[list[_Panel]]) -> int:
    return sum(len(panel.lines) for row in rows for panel in row)


def _places(split: Split, label: str, how: Curves) -> list[dict[str, Any]]:
    others = {axis: own for axis, own in split.axes.items() if axis not in ("condition", how.panels, how.along)}
    return [{how.panels: label, **dict(zip(others, own, strict=True))} for own in product(*others.values())]


def _named(*labels: Any) -> str:
    return ", ".join(str(label) for label in labels if label not in ("", NOT_APPLICABLE))


def _varying(split: Split, place: Place, how: Curves) -> list[str]:
    return [label for axis, label in place.items() if axis != how.panels and len(split.axes[axis]) > 1]


def _line(split: Split, cell: Cell, condition: str, place: Place, name: str, **style: str) -> Iterator[_Line]:
    if found := split.at(cell, condition=condition, **place):
        yield _Line(cell, condition, place, name, style, found[0], found[1], int(found[2].max()))


def _by_condition(split: Split, shown: list[str], conditions: list[str], how: Curves) -> list[list[_Panel]]:
    colour = colours(split.conditions)

    def lines(cell: Cell, label: str) -> Iterator[_Line]:
        for condition, (index, place) in product(conditions, enumerate(_places(split, label, how))):
            name, dash = _named(condition, *_varying(split, place, how)), DASHES[index % len(DASHES)]
            yield from _line(split, cell, condition, place, name, color=colour[condition], linestyle=dash)

    return [
        [_Panel(_named(label, split.title(cell)), list(lines(cell, label))) for label in shown]
        for cell in split.averages
    ]


def _by_group(split: Split, shown: list[str], conditions: list[str], how: Curves) -> list[list[_Panel]]:
    first = split.factors[0]
    colour = colours([*first.levels, *first.undrawn])
    rows = []
    for label, condition in product(shown, conditions):
        cells = [cell for cell, average in split.averages.items() if condition in average.n.axes["condition"]]
        across = [cell for cell in cells if first.name in cell.compared]
        across = [cell for cell in across if len(cell.compared) == len(across[-1].compared)]
        for place in _places(split, label, how):
            about = _named(
                label.replace("_", " ") if how.panels == "measure" else label, *_varying(split, place, how), condition
            )
            panels: dict[str, list[_Line]] = {}
            for cell in (cell for cell in cells if first.name not in cell.compared):
                own = cell.only(first.name)
                hue = colour.get(own.labels.get(first.name, ""), GREY)
                lines = _line(split, cell, condition, place, own.title or condition, color=hue)
                panels.setdefault(cell.without(first.name).title, []).extend(lines)
            for index, cell in enumerate(across):
                own, hue = cell.only(*cell.compared), _DIFFERENCE_COLOURS[index % len(_DIFFERENCE_COLOURS)]
                lines = _line(
                    split, cell, condition, place, cell.without(*cell.compared).title or "difference", color=hue
                )
                panels.setdefault(own.title, []).extend(lines)
            rows.append([_Panel(f"{about}\n{title}".strip(), lines) for title, lines in panels.items()])
    return rows


def _draw(rows: list[list[_Panel]], split: Split, clusters: Clusters, how: Curves) -> tuple[Figure, str]:
    """The figure, and what its caption must say of the marks."""
    if split.is_grouped and len(rows) > _MOST_LONE_ROWS and len({len(row) for row in rows}) == 1 and len(rows[0]) <= 2:
        # Short rows stand side by side.
        abreast = 4 // len(rows[0])
        rows = [
            [panel for row in rows[start : start + abreast] for panel in row] for start in range(0, len(rows), abreast)
        ]
    widest = max(map(len, rows))
    columns = -(-widest // -(-widest // (_MOST_COLUMNS if split.is_grouped else _MOST_COLUMNS - 1)))
    lines = [row[start : start + columns] for row in rows for start in range(0, len(row), columns)]
    is_shared = how.panels == "site" and (how.about_zero or not any(cell.compared for cell in split.averages))
    size = (min(5.0, 10.4 / columns - 0.35) if columns < 4 else 2.45, 2.2)
    titles = {panel.title: wrapped(panel.title, size[0] + 0.3, 9) for row in rows for panel in row}
    # One line more leaves room for the ticks of the row above.
    title_lines = 1 + max(title.count("\n") for title in titles.values()) + (len(lines) > 1)
    figure, grid = like_panels(len(lines), columns, size, title_lines=title_lines, own_heights=not is_shared)
    x = np.array(split.axes[how.along])

    def scale(panel: _Panel) -> tuple[Any, bool]:
        line = panel.lines[0]
        return line.place.get("measure"), bool(line.cell.compared) and not how.about_zero

    scales: dict[tuple[Any, bool], list[_Line]] = {}
    for panel in (panel for row in rows for panel in row if panel.lines):
        scales.setdefault(scale(panel), []).extend(panel.lines)
    limits = {key: _limits(own, x, how) for key, own in scales.items()}
    is_marked = False
    for own_axes, panels in zip(grid, lines, strict=True):
        said = None
        for index, axes in enumerate(own_axes):
            if index >= len(panels) or not (panel := panels[index]).lines:
                axes.set_axis_off()
                continue
            axes.set_title(titles[panel.title], fontsize=9)
            _draw_panel(axes, panel, x, how)
            axes.tick_params(labelbottom=True)
            axes.set_ylim(limits[scale(panel)])
            is_marked |= _mark(axes, panel, x, split, clusters, how)
            if said is None:
                axes.set_ylabel("" if how.panels == "measure" else how.label)
                axes.tick_params(labelleft=True)
            # Without groups, one legend serves the panels that have the same n.
            if (names := axes.get_legend_handles_labels()[1]) != said or split.is_grouped:
                corner = "lower left" if how.along == "time" else "upper right"
                room = {"handlelength": 1.2, "columnspacing": 0.8, "labelspacing": 0.25, "borderpad": 0.2}
                axes.legend(fontsize=7.5, loc=corner, ncols=1 + (len(names) > 3), borderaxespad=0.9, **room)
                said = names
    for axes in grid[-1]:
        axes.set_xlabel(_AXIS_NAMES.get(how.along, how.label))
    return figure, " A bar along the bottom marks what the test named on it found significant." * is_marked


def _draw_panel(axes: Any, panel: _Panel, x: Array, how: Curves) -> None:
    axes.set_xlim(x[0], x[-1])
    if how.about_zero or panel.lines[0].cell.compared:
        axes.axhline(0, color=GREY, linewidth=0.6)
    if how.along == "time":
        axes.axvline(0, 0.2, 0.82 if how.windows else 1, color=GREY, linewidth=0.6)
    mark_windows(axes, how.windows)
    for line in panel.lines:
        axes.plot(x, line.mean, linewidth=1.1, label=f"{line.name} (n = {line.n})", **line.style)
        low, high = line.mean - line.margin, line.mean + line.margin
        axes.fill_between(x, low, high, color=line.style["color"], alpha=0.18, linewidth=0)


def _limits(lines: list[_Line], x: Array, how: Curves) -> tuple[float, float]:
    """Fitted to the means and most of their bands: one participant's outburst would flatten all else."""
    inside = in_window(x, how.fitted or (x[0], x[-1]))
    means = np.concatenate([line.mean[inside] for line in lines])
    margins = np.nan_to_num(np.concatenate([line.margin[inside] for line in lines]))
    if not np.isfinite(means).any():
        return -1, 1
    # The band of two or three participants can be many times as high as the curve.
    widest = np.inf if lines[0].cell.compared else (np.nanmax(means) - np.nanmin(means)) / 2 or np.inf
    margins = np.minimum(margins, min(np.quantile(margins, 0.75), widest))
    low, high = np.nanmin(means - margins), np.nanmax(means + margins)
    low, high = (min(low, 0), max(high, 0)) if how.about_zero or lines[0].cell.compared else (low, high)
    # With room for the legend, and for the windows' bars above.
    height = high - low or 1.0
    return low - (0.2 if how.along == "time" else 0.1) * height, high + 0.2 * height


def _mark(axes: Any, panel: _Panel, x: Array, split: Split, clusters: Clusters, how: Curves) -> bool:
    """A test of one line is marked in its colour, and one between the panel's lines in black."""
    sets = [([line], line.style["color"]) for line in panel.lines]
    if len(panel.lines) > 1 and all(line.place == panel.lines[0].place for line in panel.lines):
        sets.append((panel.lines, "black"))
    half, level, bottom = np.median(np.diff(x)) / 2, 0, axes.get_xaxis_transform()
    for lines, colour in sets:
        shown, place = [(line.cell, line.condition) for line in lines], how.as_tested(lines[0].place)
        for test, mask in clusters.on(split, shown, place, {how.along: x.tolist()}).items():
            edges = np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)
            spans = [(x[start] - half, x[end - 1] - x[start] + 2 * half) for start, end in edges]
            height = 0.005 + 0.075 * level
            axes.broken_barh(spans, (height, 0.025), color=colour, linewidth=0, transform=bottom)
            axes.text(
                0.99, height + 0.03, test, color=colour, fontsize=7, ha="right", va="bottom", transform=axes.transAxes
            )
            level += 1
    return level > 0
