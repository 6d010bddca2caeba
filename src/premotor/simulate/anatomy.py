"""Where the planted sources lie, and what each looks like on the scalp."""

from dataclasses import dataclass

import numpy as np

from premotor.head.geometry import CENTRE, from_mni
from premotor.head.template import TemplateHead
from premotor.io.arrays import Array, seeded
from premotor.simulate.layout import EEG, REFERENCE

Point = tuple[float, float, float]

# In MNI mm. These sources point away from the head's centre.
CNV = (0, -10, 60)
MOTOR = {"left": (-40, -20, 55), "right": (40, -20, 55)}
VISUAL_RESPONSE = (0, -90, 10)
ERROR_RESPONSE = (0, 30, 40)
COUPLED = {"F3": (-35, 35, 35), "P3": (-40, -70, 45)}
NETWORK_NODES: dict[str, list[Point]] = {
    "visual": [(-20, -90, 10), (20, -90, 10)],
    "cingulate": [(5, 35, 30)],
    "temporal": [(60, -25, 0)],
}
# A place and a direction, for maps like the four classes of the literature.
MICROSTATES: dict[str, tuple[Point, Point]] = {
    "A": ((-45, -25, 10), (0.8, 0.6, 0.3)),
    "B": ((45, -25, 10), (-0.8, 0.6, 0.3)),
    "C": ((0, -55, 25), (0.0, 1.0, 0.1)),
    "D": ((0, 0, 40), (0.0, 0.0, 1.0)),
}
BACKGROUND_SOURCES = 80
# Each person's sources are moved by this much along each axis (SD, in mm).
SCATTER = 2.0
# In fsaverage's frame, in metres.
_EYES = np.array([[-0.033, 0.06, -0.035], [0.033, 0.06, -0.035]])
_EYE_DIRECTION = np.array([0.0, 0.7, 0.7])


@dataclass(frozen=True)
class Source:
    mni: Array
    pattern: Array
    """At each EEG channel, against the recording's reference."""

    @property
    def centred(self) -> Array:
        """Against the average reference."""
        return self.pattern - self.pattern.mean()

    def at(self, electrode: str) -> float:
        return float(self.centred[EEG.index(electrode)])

    def one_at(self, electrode: str) -> "Source":
        return self.scaled(1 / self.at(electrode))

    def scaled(self, factor: float) -> "Source":
        return Source(self.mni, self.pattern * factor)


class Anatomy:
    """One person's sources. Against the average reference, a pattern is 1 at its strongest electrode."""

    def __init__(self, head: TemplateHead, seed: int, participant: str) -> None:
        self._head = head
        self._rng = seeded(seed, participant, "anatomy")
        electrodes = np.array([head.electrodes[name] for name in (*EEG, *REFERENCE)])
        self._gain = _referenced(head.lead_field(electrodes))
        self.cnv = self._dipole(CNV).one_at("Cz")
        self.motor = {side: self._dipole(place) for side, place in MOTOR.items()}
        self.coupled = [self._dipole(place) for place in COUPLED.values()]
        self.networks = {name: [self._dipole(place) for place in nodes] for name, nodes in NETWORK_NODES.items()}
        states = {name: self._dipole(*dipole) for name, dipole in MICROSTATES.items()}
        self.microstates = {name: state.scaled(1 / state.centred.std()) for name, state in states.items()}
        self.background = self._background(seeded(seed, "background"))
        self.blink = _blink(electrodes)
        self.visual_response = self._dipole(VISUAL_RESPONSE).one_at("Oz")
        self.error_response = self._dipole(ERROR_RESPONSE).one_at("Fz")

    def _dipole(self, place: Point, direction: Point | None = None) -> Source:
        voxel = self._head.nearest_voxel(place + SCATTER * self._rng.normal(size=3))
        mni = self._head.voxels[voxel]
        source = Source(mni, self._gain[:, voxel] @ (direction or from_mni(mni) - CENTRE))
        return source.scaled(1 / np.abs(source.centred).max())

    def _background(self, everyone: np.random.Generator) -> Array:
        """Channels × sources, whose sum has a variance of 1 at the average electrode."""
        places = everyone.choice(self._head.voxels, BACKGROUND_SOURCES, replace=False)
        patterns = np.array([self._dipole(place, tuple(everyone.normal(size=3))).pattern for place in places]).T
        return patterns / patterns.std(axis=0) / np.sqrt(BACKGROUND_SOURCES)


def _referenced(potentials: Array) -> Array:
    return potentials[: len(EEG)] - potentials[len(EEG) :].mean(axis=0)


def _blink(electrodes: Array) -> Array:
    """The eyes lie outside the skull, and so outside the head model: their field is that in a uniform medium."""
    offsets = electrodes[:, None] - _EYES
    pattern = _referenced((offsets @ _EYE_DIRECTION / np.linalg.norm(offsets, axis=-1) ** 3).sum(axis=1))
    return pattern / (pattern[EEG.index("Fp1")] - pattern.mean())
