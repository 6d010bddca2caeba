"""The group's maps in a glass brain."""

from itertools import product

import numpy as np

from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.source_power.settings import SourcePower
from premotor.head.group import mean_maps
from premotor.io.arrays import read_arrays
from premotor.plotting.brain import add_electrodes, glass_brains
from premotor.plotting.gallery import Gallery
from premotor.plotting.numbers import voxel_rows


def draw(job: StageJob[SourcePower]) -> None:
    settings = job.settings.analysis
    with Gallery.of(job) as gallery:
        if sessions := read_arrays(job.inputs["arrays"], settings.main_array):
            mean, counts = mean_maps(sessions)
            voxels = 1000 * np.array(mean.positions["voxel"])
            for number, window in enumerate(mean.axes["window"], 1):
                places = list(product(mean.axes["band"], mean.axes["condition"]))
                maps = np.array([mean.at(condition=name, band=band, window=window) for band, name in places])
                titles = [f"{band}, {name} (n = {counts[name]})" for band, name in places]
                if settings.reference:
                    label, what = "Change of power (%)", "The change from the reference; blue is desynchronisation"
                else:
                    maps = np.maximum(maps - np.nanmedian(maps, axis=1, keepdims=True), 0)
                    label, what = "Above the median (dB)", "Power above each map's median voxel"
                figure = glass_brains(maps, voxels, titles, label, columns=min(max(len(counts), 2), 3))
                caption = f'{what}. The window "{window}", over all sessions, with each participant weighted once.'
                gallery.add(f"maps_{number}", figure, caption, voxel_rows(maps, voxels, titles))
        add_electrodes(gallery, job.inputs["grid"])
