"""Every value of a measure as a point, by site and condition."""

from typing import Any

from premotor.core.labels import Row
from premotor.plotting.numbers import n_in
from premotor.plotting.style import colours


def strips(axes: Any, rows: list[Row], sites: list[str], conditions: list[str]) -> None:
    for number, (condition, colour) in enumerate(colours(conditions).items()):
        own = [row for row in rows if row["condition"] == condition]
        shift = 0.6 * ((number + 0.5) / len(conditions) - 0.5)
        places = [sites.index(row["site"]) + shift for row in own]
        axes.plot(
            places,
            [float(row["value"]) for row in own],
            ".",
            color=colour,
            label=f"{condition} ({n_in(own)})",
            alpha=0.7,
        )
    axes.set(xticks=range(len(sites)), xticklabels=sites, xlim=(-0.5, len(sites) - 0.5))
