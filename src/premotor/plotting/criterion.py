"""How a clustering fares against its number of clusters."""

from matplotlib.figure import Figure

from premotor.core.labels import Row
from premotor.plotting.style import GREY, MUTED, panels


def criterion_curves(rows: list[Row]) -> Figure:
    """From rows with the columns k, variance, criterion and chosen."""
    figure, (grid,) = panels(1, 2)
    sizes = [int(row["k"]) for row in rows]
    labels = {"variance": "Explained variance (share)", "criterion": "Cross-validation criterion"}
    for axes, (column, label) in zip(grid, labels.items(), strict=True):
        axes.plot(sizes, [float(row[column]) for row in rows], "o-", color=MUTED[0])
        axes.axvline(next(int(row["k"]) for row in rows if row["chosen"] == "true"), color=GREY, linestyle=":")
        axes.set(xlabel="Number of clusters", ylabel=label, xticks=sizes)
    return figure
