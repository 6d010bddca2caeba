"""Group means with their confidence intervals, against a number or a category."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from premotor.core.labels import NOT_APPLICABLE
from premotor.group_figures.cells import Split
from premotor.plotting.networks import row_label
from premotor.plotting.style import marks, panels

_MOST_COLUMNS = 4
# The other measures are pure numbers.
_UNITS = {"occupancy": " (share)", "dwell_time": " (s)", "components": " (count)"}


def measure_names(measures: list[str]) -> dict[str, str]:
    return {measure: measure.replace("_", " ") + _UNITS.get(measure, "") for measure in measures}


def means_against(split: Split, across: str, label: str, **at: Any) -> Figure:
    """A panel per label of the axis `measure`, and a series per session and condition. `at` fixes further axes."""
    series = {
        (condition, cell.labels.get("session", NOT_APPLICABLE)): average
        for cell, average in split.averages.items()
        for condition in split.conditions
        if split.at(cell, condition=condition)
    }
    measures = split.axes["measure"]
    columns, mark = min(len(measures), _MOST_COLUMNS), marks(list(series))
    figure, grid = panels(-(-len(measures) // columns), columns, (2.7, 2.2) if columns > 2 else (4.2, 2.8))
    for axes in grid.flat[len(measures) :]:
        axes.set_visible(False)
    for (axes, measure), (index, (condition, session)) in product(
        zip(grid.flat, measures, strict=False), enumerate(series)
    ):
        average, own = series[condition, session], mark[condition, session]
        name = f"{row_label(condition, session)} (n = {average.n.at(condition=condition).max():.0f})"
        mean, margin = (one.at(condition=condition, measure=measure, **at) for one in (average.mean, average.margin))
        places = average.mean.axes[across]
        if isinstance(places[0], str) or len(places) == 1:
            shifted = np.arange(len(places)) + 0.6 * ((index + 0.5) / len(series) - 0.5)
            axes.errorbar(shifted, mean, margin, markersize=4, linewidth=1, label=name, **own | {"linestyle": ""})
            axes.set_xticks(range(len(places)), map(str, places), rotation=45 if len(places) > 4 else 0)
            axes.set_xlim(-0.5, len(places) - 0.5)
        else:
            axes.plot(places, mean, markersize=3, label=name, **own)
            axes.fill_between(places, mean - margin, mean + margin, color=own["color"], alpha=0.18, linewidth=0)
        axes.set(ylabel=measure_names(measures)[measure], xlabel=label)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=min(len(series), 4))
    return figure
