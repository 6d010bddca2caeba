"""Brodmann areas from the Talairach atlas, which nilearn downloads where the config asks for it."""

import os
import re

import nibabel
import numpy as np
from nilearn.datasets import fetch_atlas_talairach

from premotor.core.errors import PremotorError
from premotor.core.job import Job, JobSettings
from premotor.dataset.fetching.downloads import download_folder

# From MNI152 to Talairach space, in mm: the pooled transform of Lancaster et al. (2007).
_TO_TALAIRACH = np.array(
    [
        [0.9357, 0.0029, -0.0072, -1.0423],
        [-0.0065, 0.9396, -0.0726, -1.3940],
        [0.0103, 0.0752, 0.8967, 3.6475],
        [0.0, 0.0, 0.0, 1.0],
    ]
)


def write_areas(job: Job[JobSettings]) -> None:
    """An image in MNI space whose values are the areas' numbers."""
    folder = download_folder("nilearn_data", os.environ.get("NILEARN_DATA"), os.environ.get("NILEARN_SHARED_DATA"))
    try:
        atlas = fetch_atlas_talairach("ba", data_dir=folder)
    except OSError as error:
        raise PremotorError(
            f"The Talairach atlas could not be downloaded ({error}). Run this once with a network, "
            "or give head.brodmann the path of a label image."
        ) from None
    matches = [re.fullmatch(r"Brodmann area (\d+)", label) for label in atlas.labels]
    areas = np.array([int(match[1]) if match else 0 for match in matches], dtype=np.uint8)
    volume = areas[np.asarray(atlas.maps.dataobj).astype(int)]
    nibabel.Nifti1Image(volume, np.linalg.inv(_TO_TALAIRACH) @ atlas.maps.affine).to_filename(job.outputs["head"])
