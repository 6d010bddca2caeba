"""The rectified EMG around the stimulus, and each participant's reflex."""

from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.reflex.settings import Reflex
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.curves import Curves, add_curves
from premotor.group_figures.dots import add_measures_by_group
from premotor.io.arrays import read_arrays
from premotor.io.tables import read_table
from premotor.plotting.dots import measure_dots
from premotor.plotting.gallery import Gallery
from premotor.plotting.numbers import n_in


def draw(job: StageJob[Reflex]) -> None:
    settings = job.settings.analysis
    with Gallery.of(job) as gallery:
        if waves := read_arrays(job.inputs["arrays"], "sites"):
            windows, grouping = {"baseline": settings.baseline, "reflex": settings.window}, job.settings.grouping
            # The stimulus's artefact would dwarf the reflex.
            how = Curves("EMG / baseline RMS", windows=windows, fitted=settings.window)
            caption = "The rectified EMG around the stimulus, with its 95% confidence band over participants."
            add_curves(gallery, "rectified_emg", waves, grouping, Clusters.of(job, "sites"), how, caption)
            labels = {"reflex_size": "Size (ratio)", "reflex_present": "Trials with a reflex (share)"}
            rows = [row for row in read_table(job.input("table")).rows if row["measure"] in labels]
            add_measures_by_group(gallery, "participants", rows, grouping, labels)
            caption = f"Each participant's value, and their mean. {n_in(rows)}."
            gallery.add("participants", measure_dots(rows, labels), caption, rows)
