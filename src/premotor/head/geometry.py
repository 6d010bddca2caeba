"""Closed surfaces that every ray from the head's centre meets once. Lengths are metres, in fsaverage's frame."""

from dataclasses import dataclass

import numpy as np

from premotor.io.arrays import Array

CENTRE = np.array([0.0, -0.02, 0.005])
# fsaverage is in MNI305. FreeSurfer's affine takes that to MNI152, in mm.
_TO_MNI152 = np.array(
    [
        [0.9975, -0.0073, 0.0176, -0.0429],
        [0.0146, 1.0009, -0.0024, 1.5496],
        [-0.0130, -0.0093, 0.9971, 1.1840],
        [0.0, 0.0, 0.0, 1.0],
    ]
)
_RAYS_AT_ONCE = 128


@dataclass(frozen=True)
class Surface:
    vertices: Array
    triangles: Array

    def crossings(self, points: Array) -> tuple[Array, Array]:
        """Where the ray from the centre through each point first meets the surface.

        Returns that triangle's three vertices and their weights, which are NaN for a ray that meets nothing.
        """
        to_corners = np.linalg.inv((self.vertices[self.triangles] - CENTRE).swapaxes(1, 2))
        # With the triangles last, NumPy reduces over the corners quickly.
        to_corners = np.ascontiguousarray(to_corners.transpose(2, 1, 0))
        corners, weights = [], []
        for start in range(0, len(points), _RAYS_AT_ONCE):
            shares = np.tensordot(points[start : start + _RAYS_AT_ONCE] - CENTRE, to_corners, axes=1)
            nearness = np.where(shares.min(axis=1) > -1e-9, shares.sum(axis=1), 0)
            first, rays = nearness.argmax(axis=1), np.arange(len(shares))
            total = nearness[rays, first, None]
            corners.append(self.triangles[first])
            weights.append(shares[rays, :, first] / np.where(total > 0, total, np.nan))
        return np.concatenate(corners), np.concatenate(weights)

    def project(self, points: Array) -> Array:
        corners, weights = self.crossings(points)
        return np.einsum("pc,pcx->px", weights, self.vertices[corners])

    def depth(self, points: Array) -> Array:
        """How far inside the surface each point is, along its ray."""
        return radius(self.project(points)) - radius(points)


def radius(points: Array) -> Array:
    return np.linalg.norm(points - CENTRE, axis=-1)


def transformed(affine: Array, points: Array) -> Array:
    return points @ affine[:3, :3].T + affine[:3, 3]


def to_mni(points: Array) -> Array:
    """From fsaverage's frame, in metres, to MNI152, in mm."""
    return transformed(_TO_MNI152, 1000 * points)


def from_mni(points: Array) -> Array:
    return transformed(np.linalg.inv(_TO_MNI152), points) / 1000
