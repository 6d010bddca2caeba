"""Grand averages and scalp maps."""

from dataclasses import replace

import numpy as np

from premotor.analyses._shared.derivation import LATERALISED_MAP
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.potential.settings import Potential
from premotor.group_figures.cells import Split
from premotor.group_figures.clusters import Clusters
from premotor.group_figures.curves import Curves, add_curves
from premotor.group_figures.looks import scalp_look
from premotor.group_figures.tiles import add_tiles, tiles_of
from premotor.io.arrays import SessionArray, in_time_order, in_window, read_arrays
from premotor.plotting.gallery import Gallery


def draw(job: StageJob[Potential]) -> None:
    settings = job.settings.analysis
    mapped = {name: peak.window for name, peak in settings.peaks.items()} | settings.means
    searched = {name: latency.window for name, latency in (settings.onsets | settings.areas).items()}
    windows = in_time_order(searched | settings.slopes | mapped)
    with Gallery.of(job) as gallery:
        if sites := read_arrays(job.inputs["arrays"], "sites"):
            caption = "Grand averages, with each participant weighted once, and their 95% confidence bands."
            how = Curves("Amplitude (µV)", windows=windows)
            add_curves(gallery, "grand_average", sites, job.settings.grouping, Clusters.of(job, "sites"), how, caption)
        _add_maps(gallery, job, in_time_order(mapped))


def _add_maps(gallery: Gallery, job: StageJob[Potential], windows: dict[str, tuple[float, float]]) -> None:
    files = job.inputs["arrays"] if windows else []
    if not (sessions := [_in_windows(one, windows) for file in files for one in read_arrays([file], "channels")]):
        return
    clusters = Clusters.of(job, "channels")
    split = Split(sessions, job.settings.grouping, pooled=bool(clusters))
    if look := scalp_look(split):
        look = replace(look, mark="White electrodes mark, at any time in the window,")
        tiles = tiles_of(split, look, clusters, lambda place: {"time": windows[place["window"]]})
        names = {name: f"{name}, {start:g} to {end:g} s" for name, (start, end) in windows.items()}
        caption = "The grand average in each window." + LATERALISED_MAP * bool(job.settings.analysis.laterality)
        add_tiles(gallery, "scalp_maps", split, tiles, look, "Mean amplitude (µV)", caption, names=names)


def _in_windows(session: SessionArray, windows: dict[str, tuple[float, float]]) -> SessionArray:
    array = session.array
    times = np.array(array.axes["time"])
    means = np.stack([array.values[..., in_window(times, window)].mean(axis=-1) for window in windows.values()], 1)
    axes = {"condition": array.axes["condition"], "window": list(windows), "channel": array.axes["channel"]}
    return replace(session, array=replace(array, values=means, axes=axes))
