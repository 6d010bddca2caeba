"""Each participant's value of a few measures."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.plotting.style import GREY, colours, panels


def measure_dots(rows: list[Row], labels: Mapping[str, str]) -> Figure:
    """A panel for each measure in `labels`, and a line of dots for each session, condition and site."""
    keys = [key for key in ("session", "condition", "site") if len({row[key] for row in rows}) > 1] or ["condition"]

    def place(row: Row) -> str:
        return ", ".join(row[key] for key in keys if row[key] != NOT_APPLICABLE)

    places = sorted({place(row) for row in rows if row["measure"] in labels})
    conditions = {place(row): row["condition"] for row in rows if row["measure"] in labels}
    colour = colours(list(dict.fromkeys(conditions.values())))
    figure, (grid,) = panels(1, len(labels), (2.9, 1 + 0.25 * len(places)), sharey=True)
    for axes, (measure, label) in zip(grid, labels.items(), strict=True):
        for height, name in enumerate(places):
            values = [float(row["value"]) for row in rows if row["measure"] == measure and place(row) == name]
            spread = np.linspace(-0.2, 0.2, len(values) + 2)[1:-1]
            axes.plot(values, height + spread, "o", color=colour[conditions[name]], markersize=4, alpha=0.7)
            axes.vlines([np.mean(values)] if values else [], height - 0.35, height + 0.35, color=GREY)
        if any(row["measure"] == measure and row["unit"] == "share" for row in rows):
            axes.set_xlim(-0.05, 1.05)
        axes.set(xlabel=label, ylim=(len(places) - 0.4, -0.6))
    grid[0].set_yticks(range(len(places)), places)
    return figure
