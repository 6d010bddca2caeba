"""Electrodes mirrored from left to right, and laid on a dense grid."""

import math

import numpy as np

from premotor.core.errors import PremotorError, listing
from premotor.dataset.electrodes.opposites import opposites
from premotor.io.arrays import Array

FEWEST_ON_A_GRID = 4
EMPTY = -1


def mirror_order(sites: list[str]) -> list[int]:
    """For each electrode, the index of the one across the midline: C4 for C3, and Cz for Cz."""
    pairs = opposites(sites, {})
    if lone := [site for site in sites if site not in pairs or pairs[site].sign < 0]:
        raise PremotorError(
            f"mcl_swt mirrors the cap, and finds no electrode opposite {listing(lone)}. "
            "List pairs by their 10-05 names, as in  sites: [C3, Cz, C4]."
        )
    return [sites.index(pairs[site].name) for site in sites]


def dense_grid(sites: list[str], positions: Array) -> Array:
    """Rows (front to back) × columns (left to right) of indices into the sites, each moved as little as can be.

    An odd number of columns keeps a midline. Without Iz, a cap of 64 fills 7 × 9 cells, as in Adolf et al. (2024).
    """
    from scipy.optimize import linear_sum_assignment

    if unplaced := [site for site, point in zip(sites, positions, strict=True) if not np.isfinite(point).all()]:
        raise PremotorError(
            f"Networks on the electrode grid need positions, and {listing(unplaced)} has none. "
            "Leave it out of `sites`, or set cleaning.montage."
        )
    used = np.array([index for index, site in enumerate(sites) if len(sites) != 64 or site != "Iz"])
    columns = math.ceil(math.sqrt(len(used))) | 1
    rows = math.ceil(len(used) / columns)
    points = positions[used, :2]
    points = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)
    cells = np.array([(x, y) for y in np.linspace(1, 0, rows) for x in np.linspace(0, 1, columns)])
    which, where = linear_sum_assignment(((points[:, None] - cells) ** 2).sum(axis=-1))
    grid = np.full(rows * columns, EMPTY)
    grid[where] = used[which]
    return grid.reshape(rows, columns)
