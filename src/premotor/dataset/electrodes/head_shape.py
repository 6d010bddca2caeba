"""Which points cannot be electrodes on the head that the others outline. Names, unit and axes play no part."""

import numpy as np

from premotor.io.arrays import Array

# Lengths are in radii of the sphere that fits the cap, which is about 9 cm. Real heads keep within 0.2 of it.
_OFF_THE_HEAD = 0.3
# Added to that for each unit of the sphere's own uncertainty at a point, which is large outside a small cap.
_UNCERTAIN = 0.15
# The underside of the head: so far from the middle of a cap that covers the top, and so far from any electrode.
_UNDERSIDE_DEGREES, _ALONE = 150, 1.0
_FEWEST_FOR_A_WHOLE_CAP, _MOST_ONE_SIDED = 16, 0.8
# Two electrodes are at one place within this distance, if that is also under this share of the cap's spacing.
_TOUCHING, _OF_THE_SPACING = 0.1, 0.3
_FEWEST = 5
_TRIED_SPHERES = 200
# A cap's radius, in median distances of its points from their middle, is at most this; a flat patch fits any larger.
_WIDEST_SPHERE = 4


def fit_sphere(points: Array) -> tuple[Array, float]:
    design = np.column_stack([2 * points, np.ones(len(points))])
    solution = np.linalg.lstsq(design, (points**2).sum(axis=1))[0]
    centre = solution[:3]
    return centre, float(np.sqrt(solution[3] + centre @ centre))


def off_the_head(points: Array) -> dict[int, str]:
    """The rows of the points that lie off the head, inside it or under it, and which of those."""
    # A placeholder that many electrodes share counts once.
    distinct, rows = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) < _FEWEST or (spherical := _on_the_unit_sphere(distinct)) is None:
        return {}
    scaled, fitted = spherical
    radii = np.linalg.norm(scaled, axis=1)
    directions = scaled / np.maximum(radii, 1e-9)[:, None]
    off = np.abs(radii - 1) > _OFF_THE_HEAD + _UNCERTAIN * _uncertainty(directions, fitted)
    why = {row: "far off the head" if radii[row] > 1 else "inside the head" for row in np.flatnonzero(off)}
    on_it = np.flatnonzero(~off)
    why |= dict.fromkeys(on_it[_underneath(directions[on_it])], "under the head")
    return {row: why[own] for row, own in enumerate(rows.ravel()) if own in why}


def at_one_place(points: Array) -> Array:
    """Points × points: which two are nearer to each other than electrodes can be. All must lie on the head."""
    distinct, limit = np.unique(points, axis=0), 0.0
    if len(distinct) >= _FEWEST:
        limit = min(_TOUCHING * fit_sphere(distinct)[1], _OF_THE_SPACING * np.median(nearest_distances(distinct)))
    return _distances(points) <= limit


def nearest_distances(points: Array) -> Array:
    return _distances(points).min(axis=1)


def _distances(points: Array) -> Array:
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    np.fill_diagonal(distances, np.inf)
    return distances


def _on_the_unit_sphere(points: Array) -> tuple[Array, Array] | None:
    """The points around the sphere that most of them lie on, and which it was fitted to.

    Least squares would follow a single far point. So the sphere starts as the best of many through a few points each.
    """
    points = points - np.median(points, axis=0)
    points /= np.median(np.linalg.norm(points, axis=1))
    rng, size = np.random.default_rng(0), min(len(points) - 1, 6)
    tried = (fit_sphere(points[rng.choice(len(points), size, replace=False)]) for _ in range(_TRIED_SPHERES))
    if not (spheres := [(centre, radius) for centre, radius in tried if radius < _WIDEST_SPHERE]):
        return None

    def misses(sphere: tuple[Array, float]) -> Array:
        return np.abs(np.linalg.norm(points - sphere[0], axis=1) - sphere[1])

    sphere = min(spheres, key=lambda one: float(np.square(np.minimum(misses(one), _OFF_THE_HEAD)).sum()))
    for _ in range(3):
        fitted = misses(sphere) < _OFF_THE_HEAD * sphere[1]
        if fitted.sum() < max(_FEWEST - 1, len(points) / 2):
            return None
        sphere = fit_sphere(points[fitted])
    return (points - sphere[0]) / sphere[1], fitted


def _uncertainty(directions: Array, fitted: Array) -> Array:
    """The standard error of the sphere's surface in each direction, as a multiple of one point's error."""
    design = np.column_stack([directions, np.ones(len(directions))])
    return np.linalg.norm(design @ np.linalg.pinv(design[fitted]), axis=1)


def _underneath(directions: Array) -> Array:
    middle = directions.mean(axis=0)
    if len(directions) < _FEWEST_FOR_A_WHOLE_CAP or np.linalg.norm(middle) > _MOST_ONE_SIDED:
        return np.zeros(len(directions), dtype=bool)
    is_low = directions @ middle < np.cos(np.radians(_UNDERSIDE_DEGREES)) * np.linalg.norm(middle)
    return is_low & (nearest_distances(directions) > _ALONE)
