"""The files that go with a source estimate: its grid, and maps as NIfTI."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import nibabel
import numpy as np

from premotor.core.errors import PremotorError
from premotor.core.job import Job
from premotor.core.text import write_json
from premotor.head.grid import NO_VOXELS, Grid, write_grid
from premotor.head.images import nearest_labels, to_image
from premotor.head.map_files import SIDECAR
from premotor.io.arrays import Array, NamedArray

if TYPE_CHECKING:
    from premotor.head.inverse import Inverse

BRODMANN_REACH_MM = 5
LAST_BRODMANN_AREA = 52


def session_grid(job: Job[object], inverse: "Inverse | None") -> Grid:
    """The session's voxels. They are also written to the output `grid`, with the head that they lie in."""
    if inverse is None:
        write_grid(job.outputs["grid"], NO_VOXELS)
        return NO_VOXELS
    areas = _areas(job.input("brodmann"), inverse.voxels) if job.inputs.get("brodmann") else 0 * inverse.regions
    grid = Grid(inverse.voxels, inverse.regions, areas)
    head = {"vertices": inverse.scalp.vertices, "triangles": inverse.scalp.triangles}
    write_grid(job.outputs["grid"], grid, **head, names=[*inverse.electrodes], places=[*inverse.electrodes.values()])
    return grid


def _areas(path: Path, voxels: Array) -> Array:
    from premotor.head.own_files import reading

    with reading(path, "a NIfTI image of labels (head.brodmann)"):
        areas = nearest_labels(path, voxels, BRODMANN_REACH_MM)
    if not areas.any() or areas.min() < 0 or areas.max() > LAST_BRODMANN_AREA:
        raise PremotorError(
            f"{path} holds values from {areas.min()} to {areas.max()} in the grey matter. head.brodmann needs an "
            f"image in MNI space whose values are the areas' own numbers, 1 to {LAST_BRODMANN_AREA}."
        )
    return areas


def write_nifti(stem: Path, maps: Array, voxels: Array, volumes: Sequence[Mapping[str, Any]], unit: str) -> None:
    """Maps × voxels as one 4-D image, with a sidecar that says what each volume is."""
    to_image(maps, voxels).to_filename(f"{stem}.nii.gz")
    write_json(Path(f"{stem}.json"), {"Space": "MNI152", "Units": unit, "Volumes": list(volumes)})


def write_maps(job: Job[object], arrays: Mapping[str, NamedArray]) -> None:
    """Every map that the stage declares with `map_outputs`. One that has no array gets an image without a value."""
    for output, path in job.outputs.items():
        if output.endswith(SIDECAR):
            if array := arrays.get(output.removesuffix(SIDECAR)):
                _write_voxel_array(path.with_suffix(""), array)
            else:
                _write_no_map(path.with_suffix(""))


def _write_voxel_array(stem: Path, array: NamedArray) -> None:
    """An array whose last axis is `voxel`, with a volume for each combination of the others."""
    axes = {axis: labels for axis, labels in array.axes.items() if axis != "voxel"}
    volumes = [dict(zip(axes, labels, strict=True)) for labels in product(*axes.values())]
    voxels = 1000 * np.array(array.positions["voxel"])
    write_nifti(stem, array.values.reshape(len(volumes), -1), voxels, volumes, array.unit)


def _write_no_map(stem: Path) -> None:
    """NIfTI has no image without voxels, so this has one, which is NaN."""
    nibabel.Nifti1Image(np.full((1, 1, 1, 1), np.nan, dtype=np.float32), np.eye(4)).to_filename(f"{stem}.nii.gz")
    write_json(Path(f"{stem}.json"), {"Description": "There is no map. tables/exclusions.tsv says why.", "Volumes": []})
