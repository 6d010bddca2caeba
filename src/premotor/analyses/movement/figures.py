"""Each participant's shares and reaction time."""

from premotor.core.job import Job
from premotor.group_figures.dots import add_measures_by_group
from premotor.io.tables import read_table
from premotor.plotting.dots import measure_dots
from premotor.plotting.gallery import Gallery
from premotor.plotting.job_settings import FigureSettings
from premotor.plotting.numbers import n_in

LABELS = {"contraction_share": "Contractions (share)", "twitch_share": "Twitches (share)"}
LABELS |= {"reaction_time": "Reaction time (s)"}


def draw(job: Job[FigureSettings]) -> None:
    with Gallery.of(job) as gallery:
        if rows := read_table(job.input("table")).rows:
            add_measures_by_group(gallery, "classes", rows, job.settings.grouping, LABELS)
            gallery.add(
                "classes", measure_dots(rows, LABELS), f"Each participant's value, and their mean. {n_in(rows)}.", rows
            )
