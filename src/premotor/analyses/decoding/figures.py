"""Accuracies against their chance bound, confusion matrices, and scalp patterns."""

from dataclasses import replace
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from premotor.analyses.decoding.options import ALL
from premotor.analyses.decoding.settings import Decoding, DecodingSettings
from premotor.core.job import Job
from premotor.core.labels import NOT_APPLICABLE, Row, natural_key, to_number
from premotor.group_figures.cells import Split
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.dots import add_measures_by_group
from premotor.group_figures.looks import scalp_look
from premotor.group_figures.tiles import add_tiles, tiles_of
from premotor.io.arrays import Array, read_arrays
from premotor.io.tables import read_table
from premotor.plotting.gallery import Gallery
from premotor.plotting.numbers import n_in
from premotor.plotting.style import GREY, MUTED, SEQUENTIAL, panels

_MOST_COLUMNS = 4
_WHOLE = (ALL, NOT_APPLICABLE)


def draw(job: Job[DecodingSettings]) -> None:
    settings, classes = job.settings.analysis, job.settings.classes
    rows = [row for row in read_table(job.input("table")).rows if row["measure"] == "accuracy"]
    with Gallery.of(job) as gallery:
        if not rows:
            return
        models: list[str] = [model for model in settings.models if any(row["model"] == model for row in rows)]
        whole = [row for row in rows if row["site"] in _WHOLE and row["band"] in _WHOLE]
        caption = f"Accuracy on held-out trials: a dot for each participant, and a bar at their mean ({n_in(whole)})."
        if any(row["chance_bound"] != NOT_APPLICABLE for row in whole):
            caption += (
                " Filled dots pass their own chance bound. The dashed line is the median of those bounds, and the "
                "dotted line that of the chance levels."
            )
        grouping = job.settings.grouping
        # A decoder's conditions are its classes, which no accuracy or pattern is split by.
        grouping = replace(
            grouping, factors=[one for one in grouping.factors if not one.of_conditions], pools=[], first=[]
        )
        levels = [level for row in whole if (level := to_number(row["chance_level"])) is not None]
        chance = float(np.median(levels)) if levels else None
        add_measures_by_group(gallery, "accuracy", whole, grouping, {"accuracy": "Accuracy"}, ["model"], chance)
        gallery.add("accuracy", _accuracies(whole, models, settings.stage_column), caption, whole)
        for part in settings.each:
            if own := [row for row in rows if row[part] not in _WHOLE]:
                _add_parts(gallery, own, part)
        _add_confusions(gallery, read_table(job.input("table_confusion")).rows, models, classes)
        for model in models:
            if found := read_arrays(job.inputs.get(settings.patterns_output, []), f"pattern_{model}"):
                _add_pattern(gallery, model, Split(found, grouping), settings)


def _accuracies(rows: list[Row], models: list[str], stage_column: str | None) -> Figure:
    def stage(row: Row) -> str:
        labels = [("session", row["session"]), (stage_column, row["condition"])]
        return ", ".join(f"{name} {label}" for name, label in labels if label != NOT_APPLICABLE)

    stages = sorted({stage(row) for row in rows}, key=natural_key)
    places = list(product(models, stages))
    figure, ((axes,),) = panels(1, 1, (4.8, 0.9 + 0.3 * len(places)))
    for height, place in enumerate(places):
        own = [row for row in rows if (row["model"], stage(row)) == place]
        values = np.array([float(row["value"]) for row in own])
        passes = values > np.array([to_number(row["chance_bound"]) or -1 for row in own])
        heights = height + np.linspace(-0.25, 0.25, len(own) + 2)[1:-1]
        colour = MUTED[stages.index(place[1]) % len(MUTED)]
        axes.scatter(values, heights, 16, np.where(passes, colour, "white"), edgecolors=colour, linewidths=0.8)
        axes.vlines([values.mean()] if own else [], height - 0.4, height + 0.4, color="black")
    for column, style in {"chance_bound": "--", "chance_level": ":"}.items():
        if known := [value for row in rows if (value := to_number(row[column])) is not None]:
            axes.axvline(np.median(known), color=GREY, linestyle=style, linewidth=0.9, zorder=0)
    axes.set_yticks(range(len(places)), [", ".join(filter(None, place)) for place in places])
    axes.set(xlabel="Accuracy", xlim=(-0.02, 1.02), ylim=(len(places) - 0.4, -0.6))
    return figure


def _add_parts(gallery: Gallery, rows: list[Row], part: str) -> None:
    models, labels = (list(dict.fromkeys(row[column] for row in rows)) for column in ("model", part))
    cells: dict[tuple[str, str], dict[str, list[float]]] = {cell: {} for cell in product(models, labels)}
    for row in rows:
        cells[row["model"], row[part]].setdefault(row["participant_id"], []).append(float(row["value"]))
    means = {cell: np.mean([np.mean(own) for own in people.values()]) for cell, people in cells.items()}
    figure, ((axes,),) = panels(1, 1, (2 + 0.25 * len(labels), 1.1 + 0.25 * len(models)))
    image = axes.imshow(np.reshape(list(means.values()), (len(models), -1)), cmap=SEQUENTIAL, aspect="auto")
    axes.set_xticks(range(len(labels)), labels, rotation=90)
    axes.set_yticks(range(len(models)), models)
    figure.colorbar(image, label="Accuracy")
    numbers = [{"model": model, part: label, "mean": mean} for (model, label), mean in means.items()]
    caption = f"The mean accuracy from each {part} alone, with each participant weighted once ({n_in(rows)})."
    gallery.add(f"accuracy_by_{part}", figure, caption, numbers)


def _add_confusions(gallery: Gallery, rows: list[Row], models: list[str], classes: list[str]) -> None:
    counts = np.zeros((len(models), len(classes), len(classes)))
    for row in rows:
        if row["site"] in _WHOLE and row["band"] in _WHOLE:
            cell = models.index(row["model"]), classes.index(row["true"]), classes.index(row["predicted"])
            counts[cell] += float(row["count"])
    shares = counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1e-9)
    numbers = [
        {"model": models[model], "true": classes[true], "predicted": classes[predicted], "share": share}
        for (model, true, predicted), share in np.ndenumerate(shares)
    ]
    caption = f"The share of each class's held-out trials that was taken for each class, over everyone ({n_in(rows)})."
    gallery.add("confusion", _matrices(shares, models, classes), caption, numbers)


def _matrices(shares: Array, models: list[str], classes: list[str]) -> Figure:
    columns, side = min(len(models), _MOST_COLUMNS), 1.3 + 0.35 * len(classes)
    figure, grid = panels(-(-len(models) // columns), columns, (side, side))
    for axes in grid.flat[len(models) :]:
        axes.set_visible(False)
    for axes, model, matrix in zip(grid.flat, models, shares, strict=False):
        axes.imshow(matrix, vmin=0, vmax=1, cmap="Blues")
        for (row, column), share in np.ndenumerate(matrix):
            axes.text(column, row, f"{share:.2f}", ha="center", va="center", color="white" if share > 0.6 else "black")
        axes.set_xticks(range(len(classes)), classes, rotation=45 if len(classes) > 2 else 0)
        axes.set_yticks(range(len(classes)), classes)
        axes.set(title=model, xlabel="Predicted", ylabel="True")
    return figure


def _add_pattern(gallery: Gallery, model: str, split: Split, settings: Decoding) -> None:
    classes = split.conditions
    names = {"passband": "{:g} to {:g} Hz".format(*settings.passband) if settings.passband else "All frequencies"}
    if look := scalp_look(split):
        tiles = list(tiles_of(split, look, Clusters()))
        if len(classes) == 2:
            # One's pattern is the other's negative.
            tiles = [tile for tile in tiles if tile.condition == classes[1]]
            names[classes[1]] = f"{classes[1]} against {classes[0]}"
        caption = (
            f"The pattern of {model}: how power at each electrode changes as the model's evidence for a class rises by "
            "one SD, in the training trials, averaged over folds and participants. "
            "It means little for a model at chance."
        )
        add_tiles(gallery, f"pattern_{model}", split, tiles, look, "Power (dB per SD)", caption, names=names)
