"""Laying measured points over a standard cap, by their names."""

from collections.abc import Collection

import numpy as np

from premotor.io.arrays import Array

Positions = dict[str, Array]

FEWEST_TO_ALIGN = 5
# Distances from the standard, in metres, past which names and positions disagree: for a cap, and for one electrode.
WORST_FIT = 0.035
WORST_ELECTRODE = 0.06


def aligned(measured: Positions, standard: Positions, by: Collection[str] | None = None) -> Positions:
    """Turn, shift and scale, but never mirror, the points so that they, or those named in `by`, meet the standard."""
    shared = [name for name in measured if name in standard and (by is None or name in by)]
    source, target = (np.array([points[name] for name in shared]) for points in (measured, standard))
    origin, target_origin = source.mean(axis=0), target.mean(axis=0)
    source, target = source - origin, target - target_origin
    rotation = nearest_rotation(source.T @ target)
    rotation *= np.linalg.norm(target) / (np.linalg.norm(source) or 1)
    return {name: (point - origin) @ rotation + target_origin for name, point in measured.items()}


def nearest_rotation(matrix: Array) -> Array:
    """The nearest turn that does not mirror. Of two sets' cross-products, it is the one that aligns them (Kabsch)."""
    left, _, right = np.linalg.svd(matrix)
    return left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right


def misses_of(placed: Positions, standard: Positions) -> dict[str, float]:
    return {name: float(np.linalg.norm(point - standard[name])) for name, point in placed.items() if name in standard}


def typical(misses: dict[str, float]) -> float:
    return float(np.median(list(misses.values())))
