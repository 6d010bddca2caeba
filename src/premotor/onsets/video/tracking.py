"""Following the speckle of a B-mode video from frame to frame (Kanade–Lucas–Tomasi)."""

from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import numpy as np

from premotor.core.errors import PremotorError
from premotor.io.arrays import Array
from premotor.onsets.definitions.settings import Tracking

_NEIGHBOURS = 5
_CORNER_QUALITY = 0.01
_PYRAMID_LEVELS = 2
# Containers round their frame counts; more than this is missing from a damaged file.
_MISSING_FRAMES = 0.02


def read_frames(path: Path, region: tuple[int, int, int, int]) -> Iterator[tuple[float, Array]]:
    """Each frame's time and its region in grey, one at a time."""
    left, top, right, bottom = region
    capture = cv2.VideoCapture(str(path))
    try:
        promised, count = capture.get(cv2.CAP_PROP_FRAME_COUNT), 0
        while (read := capture.read())[0]:
            height, width = read[1].shape[:2]
            if right > width or bottom > height:
                raise PremotorError(f"{path} is {width} × {height} pixels, so video.region reaches outside it.")
            count += 1
            grey = cv2.cvtColor(read[1][top:bottom, left:right], cv2.COLOR_BGR2GRAY)
            yield capture.get(cv2.CAP_PROP_POS_MSEC) / 1000, grey
    finally:
        capture.release()
    if count < 2:
        raise PremotorError(f"{path} cannot be read as a video. It may be damaged; or export it as AVI or MP4.")
    if count < (1 - _MISSING_FRAMES) * promised - 1:
        raise PremotorError(f"{path} is damaged or truncated: only {count} of its {promised:.0f} frames can be read.")


def track(frames: Iterable[tuple[float, Array]], settings: Tracking) -> Array:
    """A row per frame: its time, the probes' mean displacement since the last frame, and six terms of direction.

    The terms are the displacement's mean and its gradients, so that a shear does not cancel. NaN: nothing to follow.
    """
    cv2.setNumThreads(1)
    probes = _probes(settings)
    basis = np.linalg.qr(np.column_stack([np.ones(len(probes)), probes]))[0].T / np.sqrt(len(probes))
    rows, unknown = array("d"), [np.nan] * 7
    last, points = None, np.empty((0, 2), np.float32)
    for index, (time, frame) in enumerate(frames):
        row = unknown
        if last is not None and len(points) >= _NEIGHBOURS:
            before, points = _follow(last, frame, points, settings)
            if len(points) >= _NEIGHBOURS:
                distances = ((probes[:, None] - before) ** 2).sum(axis=-1)
                nearest = np.argpartition(distances, _NEIGHBOURS - 1, axis=1)[:, :_NEIGHBOURS]
                moved = np.median((points - before)[nearest], axis=1)
                row = [np.linalg.norm(moved, axis=1).mean(), *(basis @ moved).ravel()]
        rows.extend([time, *row])
        if index % settings.renew == 0 or len(points) < _NEIGHBOURS:
            points = _features(frame, settings)
        last = frame
    return np.frombuffer(rows).reshape(-1, 8)


def _probes(settings: Tracking) -> Array:
    left, top, right, bottom = settings.region
    rows, columns = ((np.arange(count) + 0.5) / count for count in settings.probes)
    return np.array([(x * (right - left), y * (bottom - top)) for y in rows for x in columns], dtype=np.float32)


def _features(frame: Array, settings: Tracking) -> Array:
    edge = settings.patch // 2
    inside = np.zeros_like(frame)
    inside[edge:-edge, edge:-edge] = 1
    # Keeping features apart spreads them over the region, and not along its brightest band.
    apart = max(np.sqrt(inside.sum() / settings.features) / 1.5, 2)
    corners = cv2.goodFeaturesToTrack(frame, settings.features, _CORNER_QUALITY, apart, mask=inside)
    return np.empty((0, 2), np.float32) if corners is None else corners.reshape(-1, 2)


def _follow(last: Array, frame: Array, points: Array, settings: Tracking) -> tuple[Array, Array]:
    """The features that are found again: where they were, and where they are."""
    patch = (settings.patch, settings.patch)
    moved, found, _ = cv2.calcOpticalFlowPyrLK(
        last, frame, points, points.copy(), winSize=patch, maxLevel=_PYRAMID_LEVELS
    )
    kept = (found.ravel() == 1) & ((moved >= 0) & (moved < frame.shape[::-1])).all(axis=1)
    return points[kept], moved[kept]
