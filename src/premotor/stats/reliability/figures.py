"""Reliability against the number of trials."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from premotor.core.job import Job
from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.group_figures.sites import central_sites
from premotor.io.tables import read_table
from premotor.plotting.gallery import Gallery
from premotor.plotting.job_settings import FigureSettings
from premotor.plotting.style import GREY, marks, panels

MOST_PANELS = 6
PANELS_PER_ROW = 3
MOST_LINES = 8
# The level that is commonly asked of a measure of individual differences.
GOOD = 0.8


def draw(job: Job[FigureSettings]) -> None:
    rows = read_table(job.input("reliability")).rows
    with Gallery.of(job) as gallery:
        for analysis, own in _grouped(rows, "analysis").items():
            gallery.add(
                analysis,
                _curves(own),
                f"Split-half reliability of {analysis} against the number of trials, with 95% intervals where a panel "
                f"has up to two lines. Diamonds stand for all of everyone's trials, and the dotted line is {GOOD:g}. "
                "Hollow points lack the participants who have fewer trials. The table holds whatever is not shown. "
                f"n = {max(int(row['n']) for row in own)}.",
                own,
            )


def _curves(rows: list[Row]) -> Figure:
    sites = central_sites(list(_grouped(rows, "site")))
    rows = [row for row in rows if row["site"] in sites]
    measures = list(_grouped(rows, "measure", "band", "window").items())[:MOST_PANELS]
    varying = [column for column in ("site", "condition", "session") if len(_grouped(rows, column)) > 1] or ["site"]
    others = [column for column in varying if column != "condition"]
    series = {
        label: (own[0]["condition"], ", ".join(own[0][column] for column in others))
        for label, own in list(_grouped(rows, *varying).items())[:MOST_LINES]
    }
    mark = marks(list(series.values()))
    columns = 2 if len(measures) == 4 else min(len(measures), PANELS_PER_ROW)
    figure, grid = panels(-(-len(measures) // columns), columns, (3.3, 2.5), sharey=True)
    lines = {}
    for axes, (title, own) in zip(grid.flat, measures, strict=False):
        for label, points in _grouped(own, *varying).items():
            if label in series:
                lines[label] = _curve(axes, points, mark[series[label]], with_interval=len(series) <= 2)
        axes.axhline(GOOD, color=GREY, linewidth=0.8, linestyle=":")
        axes.set(title=title, xlabel="Trials", xlim=(0, None), ylim=(-0.03, 1.03))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    for axes in grid.flat[len(measures) :]:
        axes.set_axis_off()
    for axes in grid[:, 0]:
        axes.set_ylabel("Reliability")
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=min(len(lines), columns + 1))
    return figure


def _curve(axes: Any, points: list[Row], mark: dict[str, Any], with_interval: bool) -> Any:
    def numbers(trials: str, *columns: str) -> list[list[float]]:
        defined = [point for point in points if point["trials"] == trials and point["reliability"] != NOT_APPLICABLE]
        return [[float(point[column]) for point in defined] for column in ("n_trials", *columns)]

    colour = mark["color"]
    if with_interval:
        axes.fill_between(*numbers("subset", "ci_low", "ci_high"), color=colour, alpha=0.15, linewidth=0)
    axes.plot(*numbers("all", "reliability"), color=colour, marker="D", markersize=5, linestyle="")
    trials, values, counts = numbers("subset", "reliability", "n")
    fills = [colour if count == max(counts) else "white" for count in counts]
    axes.scatter(trials, values, s=16, marker=mark["marker"], facecolors=fills, edgecolors=colour, zorder=3)
    axes.plot(trials, values, linewidth=1.2, **mark | {"marker": ""})
    return Line2D([], [], markersize=4, linewidth=1.2, **mark)


def _grouped(rows: list[Row], *columns: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        label = ", ".join(row[column] for column in columns if row[column] != NOT_APPLICABLE)
        groups.setdefault(label, []).append(row)
    return groups
