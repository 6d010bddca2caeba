"""Building a head, from the surfaces that MNE ships or a person's own, and the grey matter that nilearn ships."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import scipy.spatial
from mne.io.constants import FIFF

from premotor.core.borrowed import (
    AAL_IMAGE,
    FSAVERAGE_FROM_HEAD_FRAME,
    FSAVERAGE_INNER_SKULL,
    FSAVERAGE_SCALP,
    BorrowedFile,
)
from premotor.core.errors import PremotorError
from premotor.core.job import Job
from premotor.head.geometry import CENTRE, Surface, from_mni, radius, transformed
from premotor.head.images import grey_matter_grid, nearest_labels
from premotor.head.own_files import read_talairach, reading
from premotor.head.settings import TemplateSettings
from premotor.head.template import TemplateHead
from premotor.io.arrays import Array

MONTAGE = "fsaverage_1005"
VERTICES = 642
# Skull and scalp together, in metres. The upper limit closes the head below the face and above the neck.
THICKNESS = (0.008, 0.03)
# Nearer to the skull than this, in metres, the boundary-element method is inexact.
SHALLOWEST = 0.003
ATLAS_REACH_MM = 5
_LAYERS = (FIFF.FIFFV_BEM_SURF_ID_BRAIN, FIFF.FIFFV_BEM_SURF_ID_SKULL, FIFF.FIFFV_BEM_SURF_ID_HEAD)
_POINTS_AT_ONCE = 200


def write_template(job: Job[TemplateSettings]) -> None:
    build_head(job.settings, template_layers(VERTICES)).write(job.outputs["head"])


def write_freesurfer(job: Job[TemplateSettings]) -> None:
    """The same grid and scalp vertices in a person's own head, which the Talairach affine maps to fsaverage."""
    to_fsaverage = read_talairach(job.inputs["talairach"][0])
    sphere = _even_sphere(VERTICES)
    layers: list[Surface] = []
    for path in job.inputs["surfaces"]:
        with reading(path, "a FreeSurfer surface"):
            vertices, triangles = mne.read_surface(path, verbose="error")
        surface = Surface(transformed(to_fsaverage, vertices / 1000), triangles)
        layer = Surface(surface.project(CENTRE + sphere.vertices), sphere.triangles)
        if not (radius(layer.vertices) > (radius(layers[-1].vertices) if layers else 0)).all():
            raise PremotorError(
                f"{path} is not closed around the brain, or crosses the surface inside it. "
                "Look at it with mne.viz.plot_bem, and check talairach.xfm."
            )
        layers.append(layer)
    build_head(job.settings, layers, to_fsaverage).write(job.outputs["head"])


def build_head(settings: TemplateSettings, layers: list[Surface], to_fsaverage: Array | None = None) -> TemplateHead:
    """The layers are given in fsaverage's frame; the fields are computed in the head's true shape."""
    to_true = np.eye(4) if to_fsaverage is None else np.linalg.inv(to_fsaverage)
    voxels = grey_matter_grid(settings.spacing, settings.grey_matter)
    voxels = voxels[layers[0].depth(from_mni(voxels)) >= SHALLOWEST]
    if not len(voxels):
        raise PremotorError("No voxel is left in the grid. Lower head.grey_matter.")
    true_layers = [Surface(transformed(to_true, layer.vertices), layer.triangles) for layer in layers]
    from_head_frame = mne.read_trans(FSAVERAGE_FROM_HEAD_FRAME.path())["trans"]
    electrodes = mne.channels.make_standard_montage(MONTAGE).get_positions()["ch_pos"]
    return TemplateHead(
        voxels=voxels,
        regions=nearest_labels(AAL_IMAGE.path(), voxels, ATLAS_REACH_MM),
        gain=scalp_gain(solve_bem(true_layers, settings.conductivity), transformed(to_true, from_mni(voxels))),
        vertices=layers[-1].vertices,
        triangles=layers[-1].triangles,
        electrode_names=np.array(list(electrodes)),
        electrode_positions=np.array(list(electrodes.values())),
        from_head_frame=from_head_frame,
    )


def template_layers(vertices: int) -> list[Surface]:
    """The inner skull, an outer skull halfway to the scalp, and the scalp."""
    sphere = _even_sphere(vertices)
    inner, outer = (
        radius(_surface(file).project(CENTRE + sphere.vertices)) for file in (FSAVERAGE_INNER_SKULL, FSAVERAGE_SCALP)
    )
    thickness = np.clip(np.nan_to_num(outer - inner, nan=np.inf), *THICKNESS)
    return [
        Surface(CENTRE + sphere.vertices * (inner + share * thickness)[:, None], sphere.triangles)
        for share in (0, 0.5, 1)
    ]


def solve_bem(layers: Sequence[Surface], conductivity: Sequence[float]) -> Any:
    """MNE's three-layer solution, from surfaces and conductivities listed from the inside out."""
    surfaces = [
        {
            "id": kind,
            "sigma": sigma,
            "rr": layer.vertices,
            "tris": layer.triangles,
            "np": len(layer.vertices),
            "ntri": len(layer.triangles),
            "coord_frame": FIFF.FIFFV_COORD_MRI,
        }
        for layer, sigma, kind in zip(layers, conductivity, _LAYERS, strict=True)
    ]
    return mne.make_bem_solution(surfaces[::-1], verbose="error")


def scalp_gain(bem: Any, points: Array) -> Array:
    """Scalp vertices × points × 3: MNE's forward solution, without its slow search for each electrode's triangle."""
    # MNE does not document the solution's keys. Its version is bounded, and a test holds the result equal to its own.
    vertices = np.concatenate([surface["rr"] for surface in bem["surfs"]])
    counts = [surface["np"] for surface in bem["surfs"]]
    transfer = bem["solution"][: counts[0]] * np.repeat(bem["source_mult"], counts) / (4 * np.pi)
    gain = np.empty((counts[0], len(points), 3), dtype=np.float32)
    for start in range(0, len(points), _POINTS_AT_ONCE):
        offsets = vertices[:, None] - points[start : start + _POINTS_AT_ONCE]
        in_infinite_medium = offsets / np.einsum("vpx,vpx->vp", offsets, offsets)[..., None] ** 1.5
        gain[:, start : start + _POINTS_AT_ONCE] = np.tensordot(transfer, in_infinite_medium, axes=1)
    return gain


def _surface(file: BorrowedFile) -> Surface:
    (surface,) = mne.read_bem_surfaces(file.path(), verbose="error")
    return Surface(surface["rr"], surface["tris"])


def _even_sphere(count: int) -> Surface:
    """A Fibonacci lattice on the unit sphere, with its triangles facing outwards."""
    height = 1 - (2 * np.arange(count) + 1) / count
    angle = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    vertices = np.column_stack([np.sqrt(1 - height**2) * np.cos(angle), np.sqrt(1 - height**2) * np.sin(angle), height])
    triangles = scipy.spatial.ConvexHull(vertices).simplices
    inwards = np.linalg.det(vertices[triangles]) < 0
    triangles[inwards] = triangles[inwards, ::-1]
    return Surface(vertices, triangles)
