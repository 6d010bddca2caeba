"""Putting a cap on the template head."""

import numpy as np

from premotor.core.channels import find_channel, is_numbered_cap
from premotor.dataset.electrodes.alignment import FEWEST_TO_ALIGN, nearest_rotation
from premotor.dataset.electrodes.head_shape import fit_sphere
from premotor.head.geometry import transformed
from premotor.head.template import TemplateHead
from premotor.io.arrays import Array

# The part of the head that every cap covers, and that is close to a sphere: above this height, in metres.
_ABOVE_THE_EARS = -0.02


def place_electrodes(head: TemplateHead, channels: list[str], positions: Array, placed_by: str) -> Array:
    """Channels × 3 on the scalp, in fsaverage's frame, from positions in MNE's head frame.

    A cap that was placed by its names takes the template's own 10-05 positions. A measured one keeps its shape.
    """
    known = {} if is_numbered_cap(channels) else head.electrodes
    matches = {row: match for row, name in enumerate(channels) if (match := find_channel(name, known))}
    named, targets = list(matches), np.array([known[match] for match in matches.values()])
    points = transformed(head.from_head_frame, positions)
    if len(named) >= FEWEST_TO_ALIGN:
        points = transformed(_similarity(points[named], targets), points)
        if placed_by == "template":
            points[named] = targets
    else:
        centre, size = fit_sphere(points)
        head_centre, head_size = fit_sphere(head.vertices[head.vertices[:, 2] > _ABOVE_THE_EARS])
        points = (points - centre) * head_size / size + head_centre
    return head.scalp.project(points)


def _similarity(points: Array, targets: Array) -> Array:
    """The turn, scale and shift that take the points nearest to their targets."""
    source, target = points - points.mean(axis=0), targets - targets.mean(axis=0)
    affine = np.eye(4)
    affine[:3, :3] = nearest_rotation(target.T @ source)
    affine[:3, :3] *= np.linalg.norm(target) / np.linalg.norm(source)
    affine[:3, 3] = targets.mean(axis=0) - affine[:3, :3] @ points.mean(axis=0)
    return affine
