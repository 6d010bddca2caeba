"""What stands beside a figure: how many it rests on, and its numbers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from premotor.core.labels import Row
from premotor.io.arrays import Array


def n_in(rows: Iterable[Row]) -> str:
    return f"n = {len({row['participant_id'] for row in rows})}"


def long_rows(axes: Mapping[str, Sequence[Any]], **values: Array) -> Iterator[dict[str, Any]]:
    """A row for each point of arrays that have these axes."""
    columns = (array.ravel().tolist() for array in values.values())
    for labels, *cells in zip(product(*axes.values()), *columns, strict=True):
        yield dict(zip([*axes, *values], [*labels, *cells], strict=True))


def voxel_rows(maps: Array, voxels: Array, titles: Sequence[str]) -> Iterator[dict[str, Any]]:
    """A row for each voxel (MNI mm), and a column for each map."""
    for place, values in zip(voxels.round(3).tolist(), maps.T.tolist(), strict=True):
        yield dict(zip(["x", "y", "z", *titles], [*place, *values], strict=True))
