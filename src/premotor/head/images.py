"""Between NIfTI images and lists of points in MNI space, in mm."""

from pathlib import Path
from typing import Any

import nibabel
import numpy as np

from premotor.head.geometry import transformed
from premotor.io.arrays import Array

# The box of the MNI152 template.
_CORNERS = np.array([[-90, -126, -72], [90, 90, 108]])


def grey_matter_grid(spacing: int, probability: float) -> Array:
    """The points on multiples of `spacing` that are probably grey matter."""
    # Imported late, as it takes most of a second, and most jobs that load this module make no grid.
    from nilearn.datasets import load_mni152_gm_template

    image = load_mni152_gm_template()
    volume = np.asarray(image.dataobj)
    first, shape = _box(spacing)
    points = first + spacing * np.indices(shape).reshape(3, -1).T
    return points[_sample(volume, image.affine, points) > probability]


def nearest_labels(path: Path, points: Array, reach: int) -> Array:
    """The label at each point or, where there is none, the nearest within `reach` mm; else 0."""
    image = nibabel.squeeze_image(nibabel.load(path))
    volume = np.rint(np.nan_to_num(np.asarray(image.dataobj))).astype(np.int32)
    steps = np.indices([2 * reach + 1] * 3).reshape(3, -1).T - reach
    lengths = np.linalg.norm(steps, axis=1)
    labels = np.zeros(len(points), dtype=np.int32)
    for step in steps[np.argsort(lengths, kind="stable")][: (lengths <= reach).sum()]:
        missing = labels == 0
        labels[missing] = _sample(volume, image.affine, points[missing] + step)
    return labels


def to_image(values: Array, points: Array) -> Any:
    """Values on a grid as an image that is 0 elsewhere. Maps × voxels give one volume per map."""
    points = np.rint(points).astype(int)
    spacing = int(np.gcd.reduce(points.ravel()))
    first, shape = _box(spacing)
    volume = np.zeros((*shape, *values.shape[:-1]), dtype=np.float32)
    volume[tuple(((points - first) // spacing).T)] = values.T
    affine = np.diag([spacing, spacing, spacing, 1.0])
    affine[:3, 3] = first
    image = nibabel.Nifti1Image(volume, affine)
    image.set_sform(affine, "mni")
    image.set_qform(affine, "mni")
    image.header.set_xyzt_units("mm")
    return image


def _box(spacing: int) -> tuple[Array, list[int]]:
    first, last = np.floor(_CORNERS[0] / spacing).astype(int), np.ceil(_CORNERS[1] / spacing).astype(int)
    return first * spacing, (last - first + 1).tolist()


def _sample(volume: Array, affine: Array, points: Array) -> Array:
    indices = np.rint(transformed(np.linalg.inv(affine), points)).astype(int)
    inside = ((indices >= 0) & (indices < volume.shape)).all(axis=1)
    values = np.zeros(len(points), dtype=volume.dtype)
    values[inside] = volume[tuple(indices[inside].T)]
    return values
