"""Grand averages and scalp maps."""

import numpy as np

from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.potential.settings import Potential
from premotor.io.arrays import in_window, read_arrays
from premotor.io.averaging import GrandAverage, by_session, grand_average
from premotor.plotting.courses import time_courses
from premotor.plotting.gallery import Gallery
from premotor.plotting.numbers import session_rows
from premotor.plotting.scalp import scalp_maps


def draw(job: StageJob[Potential]) -> None:
    settings = job.settings.analysis
    windows = {name: peak.window for name, peak in settings.peaks.items()} | settings.means
    windows = dict(sorted(windows.items(), key=lambda entry: entry[1]))
    with Gallery.of(job) as gallery:
        if sites := read_arrays(job.inputs["arrays"], "sites"):
            averages = {session: grand_average(arrays) for session, arrays in by_session(sites).items()}
            gallery.add(
                "grand_average",
                time_courses(averages, "Amplitude (µV)", windows),
                "Grand averages, with each participant weighted once, and their 95% confidence bands.",
                numbers=session_rows(averages),
            )
        if windows and (channels := read_arrays(job.inputs["arrays"], "channels")):
            _add_maps(gallery, grand_average(channels), windows)


def _add_maps(gallery: Gallery, average: GrandAverage, windows: dict[str, tuple[float, float]]) -> None:
    mean = average.mean
    times = np.array(mean.axes["time"])
    maps = np.stack([mean.values[..., in_window(times, window)].mean(axis=-1) for window in windows.values()], 1)
    rows = [f"{name}\nn = {average.n.at(condition=name).max():.0f}" for name in mean.axes["condition"]]
    columns = [f"{name}\n{start:g} to {end:g} s" for name, (start, end) in windows.items()]
    if figure := scalp_maps(maps, mean.positions["channel"], rows, columns, "Mean amplitude (µV)"):
        numbers = [
            {"condition": condition, "window": window, "channel": channel, "mean": maps[row, column, index]}
            for row, condition in enumerate(mean.axes["condition"])
            for column, window in enumerate(windows)
            for index, channel in enumerate(mean.axes["channel"])
        ]
        gallery.add("scalp_maps", figure, "The grand average in each window, over all sessions.", numbers)
