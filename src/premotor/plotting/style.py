"""One look for all figures."""

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from itertools import cycle
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from premotor.core.labels import natural_key
from premotor.plotting.palette import MUTED, PALETTE

__all__ = ["CONDITION_COLOURS", "DIVERGING", "GREY", "MUTED", "PALETTE", "SEQUENTIAL", "colours", "marks", "panels"]

DIVERGING = "RdBu_r"
SEQUENTIAL = "viridis"
GREY = "#666666"
MARKERS, DASHES = "os^vP*Xh", ("-", "--", ":", "-.")
# An open gallery sets these, so that every figure in it gives a condition the colour that it has in the study.
CONDITION_COLOURS: ContextVar[Mapping[str, str]] = ContextVar("condition_colours")

mpl.rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 10,
        # Finding a place for each title would measure its panel at every drawing.
        "axes.titley": 1.0,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "savefig.dpi": 110,
        # Labels are the user's text: a dollar sign in one is no formula.
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "premotor",
    }
)


def panels(rows: int, columns: int, size: tuple[float, float] = (3.6, 2.6), **options: Any) -> tuple[Figure, Any]:
    """A figure and its rows × columns of axes, each `size` inches. No display is needed."""
    figure = Figure(figsize=(size[0] * columns + 0.9, size[1] * rows + 0.4), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def marks(series: Sequence[tuple[str, str]]) -> dict[tuple[str, str], dict[str, str]]:
    """How to draw each condition and what else sets a series apart: the first by colour, the second by shape."""
    conditions, others = (list(dict.fromkeys(labels)) for labels in zip(*series, strict=True))
    colour = colours(conditions)
    return {
        (condition, other): {
            "color": colour[condition],
            "marker": MARKERS[others.index(other) % len(MARKERS)],
            "linestyle": DASHES[others.index(other) % len(DASHES)],
        }
        for condition, other in series
    }


def colours(labels: Sequence[str]) -> dict[str, str]:
    """Conditions get their own colours, and any other labels those that no condition is given first."""
    own = CONDITION_COLOURS.get({})
    # By name, as each test may put the same levels in another order.
    ordered = sorted(labels, key=natural_key)
    if not any(label in own for label in labels):
        return {label: MUTED[ordered.index(label) % len(MUTED)] for label in labels}
    # Conditions that an analysis derives stand beside those of the epochs.
    unused = [colour for colour in ("#000000", *PALETTE, *MUTED) if colour not in own.values()]
    spare = cycle(dict.fromkeys(unused or MUTED))
    chosen = {label: own.get(label) or next(spare) for label in ordered}
    return {label: chosen[label] for label in labels}
