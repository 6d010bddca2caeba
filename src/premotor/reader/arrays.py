"""All sessions' arrays of an analysis, stacked into one xarray Dataset."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from premotor.core.errors import PremotorError
from premotor.core.labels import natural_key
from premotor.io.arrays import NamedArray, read_arrays
from premotor.io.averaging import mean_positions, session_order
from premotor.reader.folder import Whose

_WHOSE = ("participant_id", "session")
_AXIS_UNITS = {"time": "s", "frequency": "Hz"}


def array_names(paths: Iterable[Path]) -> list[str]:
    names: list[str] = []
    for path in paths:
        with _reading(path), np.load(path) as file:
            names += file.files
    return sorted(set(names) - {"about"})


def stacked(files: Mapping[Whose, Path], names: list[str]) -> xr.Dataset:
    """Each axis has the labels of all sessions, and of all the arrays that share it."""
    participants, sessions = ({whose[place] for whose in files} for place in (0, 1))
    axes: dict[str, list[Any]] = {
        "participant_id": sorted(participants, key=natural_key),
        "session": sorted(sessions, key=session_order),
    }
    found = {name: dict(_read(files, name)) for name in names}
    every = [array for arrays in found.values() for array in arrays.values()]
    for axis in dict.fromkeys(axis for array in every for axis in array.axes):
        axes[axis] = _labels(axis, [array.axes[axis] for array in every if axis in array.axes])
    coordinates: dict[str, Any] = {
        axis: (axis, labels, {"units": _AXIS_UNITS[axis]} if axis in _AXIS_UNITS else {})
        for axis, labels in axes.items()
    }
    for axis in dict.fromkeys(axis for array in every for axis in array.positions):
        placed = [_positions_alone(array, axis) for array in every if axis in array.positions]
        points = np.array(mean_positions(placed, axes)[axis]).reshape(-1, 3)
        coordinates |= {f"{axis}_{way}": (axis, points[:, index], {"units": "m"}) for index, way in enumerate("xyz")}
    return xr.Dataset({name: _variable(name, arrays, axes) for name, arrays in found.items()}, coordinates)


def _read(files: Mapping[Whose, Path], name: str) -> Iterator[tuple[Whose, NamedArray]]:
    for whose, path in sorted(files.items()):
        with _reading(path):
            found = read_arrays([path], name)
        yield from ((whose, one.array) for one in found)


def _labels(axis: str, each: list[list[Any]]) -> list[Any]:
    labels = list(dict.fromkeys(label for own in each for label in own))
    if axis == "condition":
        return sorted(labels, key=natural_key)
    return labels if any(isinstance(label, str) for label in labels) else sorted(labels)


def _positions_alone(array: NamedArray, axis: str) -> NamedArray:
    return NamedArray(array.values, array.axes, array.unit, {axis: array.positions[axis]})


def _variable(name: str, arrays: dict[Whose, NamedArray], axes: dict[str, list[Any]]) -> xr.Variable:
    first = next(iter(arrays.values()))
    if any((list(array.axes), array.unit) != (list(first.axes), first.unit) for array in arrays.values()):
        raise PremotorError(f'The sessions differ in the axes or the unit of "{name}". Let the study run to its end.')
    for axis in _AXIS_UNITS.keys() & first.axes.keys():
        if any(array.axes[axis] != first.axes[axis] for array in arrays.values()):
            message = f'The sessions of "{name}" differ in their points of {axis}. Each is NaN at those of the others.'
            warnings.warn(message, stacklevel=5)
    dimensions = [*_WHOSE, *first.axes]
    places = [{label: index for index, label in enumerate(axes[axis])} for axis in dimensions]
    values = np.full([len(place) for place in places], np.nan, np.result_type(first.values, np.float32))
    for whose, array in arrays.items():
        labels = [*([label] for label in whose), *array.axes.values()]
        values[np.ix_(*([place[label] for label in own] for place, own in zip(places, labels, strict=True)))] = (
            array.values
        )
    return xr.Variable(dimensions, values, {"units": first.unit})


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise PremotorError(f"{path} cannot be read ({error}). Restore it, or run the study again.") from None
