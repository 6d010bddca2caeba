"""The template head, once it is built. Using it takes NumPy alone."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np

from premotor.head.geometry import Surface
from premotor.io.arrays import Array


@dataclass(frozen=True)
class TemplateHead:
    """The boundary-element method gives the potential at the scalp's vertices, and is linear between them.

    So one head serves every cap, and every set of digitised positions.
    """

    voxels: Array
    """Voxels × 3, in MNI152 mm."""
    regions: Array
    """Each voxel's number in the AAL atlas; 0 for none."""
    gain: Array
    """Scalp vertices × voxels × 3 directions, in V/(A·m), which is also µV/(µA·m)."""
    vertices: Array
    triangles: Array
    electrode_names: Array
    electrode_positions: Array
    """The 10-05 system, in fsaverage's frame."""
    from_head_frame: Array

    @property
    def scalp(self) -> Surface:
        return Surface(self.vertices, self.triangles)

    @property
    def electrodes(self) -> dict[str, Array]:
        return dict(zip(self.electrode_names.tolist(), self.electrode_positions, strict=True))

    def lead_field(self, electrodes: Array) -> Array:
        """Electrodes × voxels × 3, for positions in fsaverage's frame, which are moved onto the scalp."""
        corners, weights = self.scalp.crossings(electrodes)
        return np.array([np.tensordot(w, self.gain[c], axes=1) for c, w in zip(corners, weights, strict=True)])

    def nearest_voxel(self, mni: Array | tuple[float, float, float]) -> int:
        return int(np.linalg.norm(self.voxels - np.asarray(mni), axis=1).argmin())

    def write(self, path: Path) -> None:
        np.savez(path, **{field.name: getattr(self, field.name) for field in fields(self)})

    @classmethod
    def read(cls, path: Path) -> Self:
        with np.load(path) as file:
            return cls(**file)
