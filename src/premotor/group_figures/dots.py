"""Each participant's value in each group, beside the differences between the groups."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from premotor.core.labels import NOT_APPLICABLE, Row, to_number
from premotor.group_figures.cells import Cell, Split
from premotor.io.arrays import NamedArray, SessionArray
from premotor.plotting.gallery import Gallery
from premotor.plotting.job_settings import Grouping
from premotor.plotting.style import GREY, MARKERS, colours, panels

# Columns of dots that fit side by side in a panel, and panels for one measure.
_MOST_ACROSS, _MOST_LINES = 40, 6
_CAPTION = "Each participant's value, and each group's mean with its 95% confidence interval."


def add_measures_by_group(
    gallery: Gallery,
    name: str,
    rows: Sequence[Row],
    grouping: Grouping,
    labels: Mapping[str, str],
    columns: Sequence[str] = ("site", "band", "window"),
    chance: float | None = None,
) -> None:
    """From a table of measures, as `<name>_by_group`; nothing without factors. `labels` names the measures to draw."""
    rows = [row for row in rows if row["measure"] in labels and to_number(row["value"]) is not None]
    if not grouping.factors or not rows:
        return
    keys = ["condition", "measure", *(key for key in columns if any(row[key] != NOT_APPLICABLE for row in rows))]
    axes: dict[str, list[Any]] = {key: list(dict.fromkeys(row[key] for row in rows)) for key in keys}
    axes["measure"] = [measure for measure in labels if measure in axes["measure"]]
    arrays: dict[tuple[str, str], NamedArray] = {}
    for row in rows:
        whose = row["participant_id"], row["session"]
        if whose not in arrays:
            arrays[whose] = NamedArray(np.full([len(own) for own in axes.values()], np.nan), axes, "")
        arrays[whose].values[tuple(own.index(row[key]) for key, own in axes.items())] = float(row["value"])
    split = Split([SessionArray(*whose, array) for whose, array in arrays.items()], grouping, pooled=True)
    if split.is_grouped:
        add_dots(gallery, f"{name}_by_group", split, labels, chance=chance)


def add_dots(
    gallery: Gallery, name: str, split: Split, labels: Mapping[str, str], caption: str = "", chance: float | None = None
) -> None:
    """A row for each label of the axis `measure`, with the other axes' labels along the bottom."""
    others = {axis: own for axis, own in split.axes.items() if axis not in ("condition", "measure")}
    others["condition"] = split.conditions
    places = [dict(zip(others, own, strict=True)) for own in product(*others.values())]
    groups = [cell for cell in split.averages if not cell.compared]
    across = max(1, _MOST_ACROSS // max(1, len(groups)))
    lines, hidden = [], 0
    for measure in split.axes["measure"]:
        own = [place | {"measure": measure} for place in places]
        own = [place for place in own if any(split.at(cell, **place) for cell in groups)]
        hidden = max(hidden, len(own) - across * _MOST_LINES)
        lines += [own[start : start + across] for start in range(0, len(own), across)][:_MOST_LINES]
    if lines:
        caption = " ".join(filter(None, [caption, _CAPTION, split.note()]))
        caption += f" The table has {hidden} more places." * (hidden > 0)
        caption += " The dotted line is the median chance level." * (chance is not None)
        gallery.add(name, _draw(lines, split, labels, chance), caption, split.rows())


def _styles(split: Split) -> dict[Cell, dict[str, Any]]:
    """The groups and the differences over the most factors: colour tells the first factor, and shape the others."""
    first = split.factors[0]
    colour = colours([*first.levels, *first.undrawn])
    most = {len(cell.levels): len(cell.compared) for cell in split.averages}
    cells = [cell for cell in split.averages if len(cell.compared) in (0, most[len(cell.levels)])]
    rests = list(dict.fromkeys(cell.without(first.name) for cell in cells))
    return {
        cell: {
            "color": colour.get(cell.labels.get(first.name, ""), "black"),
            "marker": "D"
            if cell.without(first.name).compared
            else MARKERS[rests.index(cell.without(first.name)) % len(MARKERS)],
            "linestyle": "",
        }
        for cell in cells
    }


def _draw(lines: list[list[dict[str, Any]]], split: Split, labels: Mapping[str, str], chance: float | None) -> Figure:
    styles = _styles(split)
    sides = [own for flag in (False, True) if (own := [cell for cell in styles if bool(cell.compared) == flag])]
    every = [place for line in lines for place in line]
    varying = [axis for axis in every[0] if axis != "measure" and len({place[axis] for place in every}) > 1]
    count = max(map(len, lines))
    widths = [max(count * (0.17 * len(cells) + 0.12), 1.5 if cells is sides[0] else 0.9) for cells in sides]
    abreast = max(1, min(len(lines), int(11 / (sum(widths) + 1.3))))
    figure, grid = panels(
        -(-len(lines) // abreast),
        len(sides) * abreast,
        (max(sum(widths) + 1.3, 5.5 / abreast) / len(sides), 2.5),
        width_ratios=widths * abreast,
    )
    pairs, first = grid.reshape(-1, len(sides)), dict[tuple[str, int], Any]()
    for axes in pairs[len(lines) :].flat:
        axes.set_visible(False)
    for pair, places in zip(pairs, lines, strict=False):
        measure = places[0]["measure"]
        names = [", ".join(str(one[axis]) for axis in varying if one[axis] != NOT_APPLICABLE) for one in places]
        for side, (axes, cells) in enumerate(zip(pair, sides, strict=True)):
            if first.setdefault((measure, side), axes) is not axes:
                axes.sharey(first[measure, side])
            for (position, place), (index, cell) in product(enumerate(places), enumerate(cells)):
                centre = position + 0.8 * ((index + 0.5) / len(cells) - 0.5)
                _column(axes, split, cell, place, centre, 0.2 / len(cells), styles[cell])
            ticks = dict[float, str](enumerate(names))
            if not varying:
                # With one place, the groups themselves name the columns. A difference's name would not fit.
                centres = 0.8 * ((np.arange(len(cells)) + 0.5) / len(cells) - 0.5)
                ticks = {} if side else {at: cell.title for at, cell in zip(centres, cells, strict=True)}
                axes.set_xlabel("\n× ".join(cells[0].compared))
            is_tight = any(len(name) * 0.075 > widths[side] / max(count, len(ticks)) for name in ticks.values())
            slant = {"rotation": 45, "ha": "right"} if is_tight else {}
            axes.set_xticks(list(ticks), list(ticks.values()), fontsize=8, **slant)
            axes.set(xlim=(-0.5, count - 0.5), ylabel="Difference" if side else labels.get(measure, measure))
            if side:
                axes.axhline(0, color=GREY, linewidth=0.6)
            elif chance is not None:
                axes.axhline(chance, color=GREY, linewidth=0.9, linestyle=":")
                axes.update_datalim([(0, chance)])
    handles = [Line2D([], [], **style) for style in styles.values()]
    entries = [f"{cell.title or 'everyone'} (n = {split.averages[cell].n.values.max():.0f})" for cell in styles]
    columns = max(1, min(len(entries), int(figure.get_figwidth() / (0.6 + 0.062 * max(map(len, entries))))))
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(entries) // columns))
    figure.legend(handles, entries, loc="outside upper center", ncols=columns, fontsize=8)
    return figure


def _column(
    axes: Any, split: Split, cell: Cell, place: dict[str, Any], centre: float, width: float, style: dict[str, Any]
) -> None:
    if not (found := split.at(cell, **place)):
        return
    if not cell.compared:
        ((_, levels),) = cell.terms()
        index = tuple(own.index(place[axis]) for axis, own in split.averages[cell].n.axes.items())
        values = [own[index] for own in split.people[levels].values()]
        spread = np.linspace(-1.7 * width, 0.2 * width, len(values) + 2)[1:-1]
        axes.plot(centre + spread, values, markersize=3, alpha=0.45, markeredgewidth=0, **style)
        centre += 0.8 * width
    axes.plot([centre] * 2, [found[0] - found[1], found[0] + found[1]], color=style["color"], linewidth=1.2)
    axes.plot(centre, found[0], markersize=5, **style)
