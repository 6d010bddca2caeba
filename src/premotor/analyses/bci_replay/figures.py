"""The rates of each participant, and the course of the first sessions."""

import math

from matplotlib.figure import Figure

from premotor.core.job import Job, session_label
from premotor.core.labels import Row
from premotor.group_figures.dots import add_measures_by_group
from premotor.io.tables import read_table
from premotor.plotting.dots import measure_dots
from premotor.plotting.gallery import Gallery
from premotor.plotting.job_settings import FigureSettings
from premotor.plotting.numbers import n_in
from premotor.plotting.style import GREY, MUTED, panels

MOST_SESSIONS = 12
COLUMNS = 3
RATES = {
    "accuracy": "Accuracy",
    "true_positive_rate": "True-positive rate",
    "false_positive_rate": "False-positive rate",
}
STYLES = {
    "rest_amplitude": ("rest", ".", MUTED[1]),
    "task_amplitude": ("task", ".", MUTED[0]),
    "threshold": ("threshold", "_", GREY),
}


def draw(job: Job[FigureSettings]) -> None:
    rows = read_table(job.input("table")).rows
    with Gallery.of(job) as gallery:
        if any(row["measure"] == "accuracy" for row in rows):
            rates = [row for row in rows if row["measure"] in RATES]
            add_measures_by_group(gallery, "rates", rates, job.settings.grouping, RATES)
            gallery.add(
                "rates", measure_dots(rates, RATES), f"Each participant's rates, and their mean. {n_in(rates)}.", rates
            )
            caption = f"Each trial against its threshold, in the first {MOST_SESSIONS} sessions."
            trials = read_table(job.input("table_trials")).rows
            gallery.add("trials", _courses(trials), caption, (row for row in trials if row["measure"] in STYLES))


def _courses(rows: list[Row]) -> Figure:
    sessions: dict[str, dict[str, dict[int, float]]] = {}
    for row in rows:
        measures = sessions.setdefault(session_label(row["participant_id"], row["session"]), {})
        measures.setdefault(row["measure"], {})[int(row["trial"])] = float(row["value"])
    shown = list(sessions)[:MOST_SESSIONS]
    figure, grid = panels(math.ceil(len(shown) / COLUMNS), min(len(shown), COLUMNS), (3.8, 2.1))
    for axes, label in zip(grid.flat, shown, strict=False):
        for measure, (name, marker, colour) in STYLES.items():
            points = sessions[label].get(measure, {})
            axes.plot(list(points), list(points.values()), marker, color=colour, label=name)
        axes.set(title=label, xlabel="Trial", ylabel="Amplitude (µV)")
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=len(STYLES))
    return figure
