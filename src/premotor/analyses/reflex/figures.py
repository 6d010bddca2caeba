"""The rectified EMG around the stimulus, and each participant's reflex."""

import numpy as np

from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.reflex.settings import Reflex
from premotor.io.arrays import in_window, read_arrays
from premotor.io.averaging import by_session, grand_average
from premotor.io.tables import read_table
from premotor.plotting.courses import time_courses
from premotor.plotting.dots import measure_dots
from premotor.plotting.gallery import Gallery
from premotor.plotting.numbers import n_in, session_rows


def draw(job: StageJob[Reflex]) -> None:
    settings = job.settings.analysis
    with Gallery.of(job) as gallery:
        if waves := read_arrays(job.inputs["arrays"], "sites"):
            averages = {session: grand_average(arrays) for session, arrays in by_session(waves).items()}
            windows = {"baseline": settings.baseline, "reflex": settings.window}
            figure = time_courses(averages, "EMG / baseline RMS", windows)
            # The stimulus's artefact would dwarf the reflex.
            means = [
                one.mean.values[..., in_window(np.array(one.mean.axes["time"]), settings.window)]
                for one in averages.values()
            ]
            figure.axes[0].set_ylim(0, 1.6 * max(np.nanmax(mean) for mean in means))
            gallery.add(
                "rectified_emg",
                figure,
                "The rectified EMG around the stimulus, with its 95% confidence band over participants.",
                numbers=session_rows(averages),
            )
            labels = {"reflex_size": "Size (ratio)", "reflex_present": "Trials with a reflex (share)"}
            rows = [row for row in read_table(job.input("table")).rows if row["measure"] in labels]
            caption = f"Each participant's value, and their mean. {n_in(rows)}."
            gallery.add("participants", measure_dots(rows, labels), caption, rows)
