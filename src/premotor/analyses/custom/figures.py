"""Each participant's value of each measure, with the group's mean."""

import re
from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import stats

from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.custom.returned import PLACES
from premotor.analyses.custom.settings import Custom
from premotor.core.labels import NOT_APPLICABLE, Row, natural_key
from premotor.group_figures.dots import add_measures_by_group
from premotor.io.averaging import session_order
from premotor.io.tables import read_table
from premotor.plotting.gallery import Gallery
from premotor.plotting.networks import row_label
from premotor.plotting.numbers import n_in
from premotor.plotting.style import marks, panels

MOST_MEASURES = 12
MOST_PANELS = 8
# Columns of dots that fit side by side in a panel.
_MOST_ACROSS = 48

Labels = tuple[str, ...]


def draw(job: StageJob[Custom]) -> None:
    by_measure: dict[str, list[Row]] = {}
    for row in read_table(job.input("table")).rows:
        by_measure.setdefault(row["measure"], []).append(row)
    with Gallery.of(job) as gallery:
        for number, (measure, rows) in enumerate(list(by_measure.items())[:MOST_MEASURES], 1):
            figure, n_shown, n_places = _dots(rows)
            caption = f"{measure}: each participant's value, and the mean with its 95% confidence interval."
            caption += f" The first {n_shown} of {n_places} places are shown." * (n_shown < n_places)
            caption += f" The table has {len(by_measure) - number} more measures." * (
                number == MOST_MEASURES < len(by_measure)
            )
            # A measure's name may hold anything, and may differ from another's in case alone.
            name = f"{number}_{re.sub(r'[^A-Za-z0-9]+', '_', measure)[:40]}".rstrip("_")
            label = measure + f" ({rows[0]['unit']})" * (rows[0]["unit"] != NOT_APPLICABLE)
            add_measures_by_group(gallery, name, rows, job.settings.grouping, {measure: label})
            gallery.add(name, figure, f"{caption} {n_in(rows)}.", rows)


def _dots(rows: list[Row]) -> tuple[Figure, int, int]:
    """The figure, the places in it, and the places that there are."""
    values: dict[Labels, dict[tuple[str, str], list[float]]] = {}
    people: dict[tuple[str, str], set[str]] = {}
    for row in rows:
        series = row["condition"], row["session"]
        values.setdefault(tuple(row[column] for column in PLACES), {}).setdefault(series, []).append(
            float(row["value"])
        )
        people.setdefault(series, set()).add(row["participant_id"])
    mark = marks(sorted(people, key=lambda series: (natural_key(series[0]), session_order(series[1]))))
    across = min(max(_MOST_ACROSS // len(mark), 1), len(values))
    places = list(values)[: across * MOST_PANELS]
    varies = [len(set(labels)) > 1 for labels in zip(*places, strict=True)]
    names = [_named(compress(place, varies)) for place in places]
    room = max(0.2 * len(mark) + 0.15, 2.4 / across)
    slanted = max(map(len, names)) * 0.075 > room
    figure, grid = panels(-(-len(places) // across), 1, (room * across + 1.6, 2.6 + 0.5 * slanted), sharey=True)
    unit = rows[0]["unit"]
    for axes, start in zip(grid.flat, range(0, len(places), across), strict=True):
        own = places[start : start + across]
        for position, place in enumerate(own):
            for index, series in enumerate(mark):
                centre = position + 0.8 * ((index + 0.5) / len(mark) - 0.5)
                _column(axes, centre, 0.2 / len(mark), values[place].get(series, []), mark[series])
        slant = {"rotation": 35, "ha": "right"} if slanted else {}
        axes.set_xticks(range(len(own)), names[start : start + across], **slant)
        axes.set(xlim=(-0.5, across - 0.5), ylabel=rows[0]["measure"] + f" ({unit})" * (unit != NOT_APPLICABLE))
    grid[0, 0].set_title(_named(compress(places[0], [not one for one in varies])))
    handles = [Line2D([], [], color=own["color"], marker=own["marker"], linestyle="") for own in mark.values()]
    labels = [f"{row_label(*series)} (n = {len(people[series])})" for series in mark]
    figure.legend(handles, labels, loc="outside right upper")
    return figure, len(places), len(values)


def _named(labels: Iterable[str]) -> str:
    return ", ".join(label for label in labels if label != NOT_APPLICABLE)


def _column(axes: Axes, centre: float, width: float, values: list[float], mark: dict[str, str]) -> None:
    if not values:
        return
    look: dict[str, Any] = {"color": mark["color"], "marker": mark["marker"], "linestyle": ""}
    spread = np.linspace(-1.5 * width, 0.3 * width, len(values) + 2)[1:-1]
    axes.plot(centre + spread, values, markersize=3, alpha=0.45, markeredgewidth=0, **look)
    margin = stats.sem(values) * stats.t.ppf(0.975, len(values) - 1) if len(values) > 1 else None
    axes.errorbar(centre + 0.8 * width, np.mean(values), margin, markersize=5, linewidth=1.2, **look)
