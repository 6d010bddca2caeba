"""What a dataset's cap can bear, and which of its electrodes lie over the motor cortex."""

from dataclasses import dataclass

import numpy as np

from premotor.core.channels import is_numbered_cap
from premotor.core.errors import PremotorError, listing
from premotor.dataset.electrodes.caps import likely_montage
from premotor.dataset.electrodes.opposites import opposites
from premotor.dataset.electrodes.positions import TEMPLATE, Positions, cap_positions, find_positions, montage_positions
from premotor.dataset.survey.overview import Dataset, Described

MOTOR_SITES = ["C3", "Cz", "C4"]
# The full 10-20 system. With fewer electrodes an average is no neutral reference, and ICA has too little to part.
FEWEST_FOR_WHOLE_HEAD = 19
FEWEST_FOR_SOURCES = 32
_NEAR_M = 0.045
_SURROUNDS = ("F3 Fz F4 C3 C4 P3 Pz P4", "FC3 FCz FC4 C3 C4 P3 Pz P4", "FC3 FCz FC4 C3 C4 CP3 CPz CP4")


@dataclass(frozen=True)
class Cap:
    """The channels that all recordings of a task have."""

    channels: list[str]
    positions: Positions

    def motor_sites(self) -> tuple[list[str], str | None]:
        """The electrodes to measure at, and what was guessed to find them."""
        named = [] if is_numbered_cap(self.channels) else [name for name in MOTOR_SITES if name in self.channels]
        if len(named) >= 2 or not self.channels:
            return named or MOTOR_SITES, None if named else "no channel names could be read, so C3, Cz and C4 are used."
        nearest = {}
        # MNE draws BioSemi's caps on a sphere of their own, where the 10-20 sites lie elsewhere than on its head.
        biosemi = is_numbered_cap(self.channels) and str(likely_montage(self.channels)).startswith("biosemi")
        for site, target in montage_positions("biosemi64" if biosemi else TEMPLATE, MOTOR_SITES).items():
            distances = {name: float(np.linalg.norm(point - target)) for name, point in self.positions.items()}
            if site == "Cz" and site in self.channels:
                nearest[site] = site
            elif distances and min(distances.values()) < _NEAR_M:
                nearest[min(distances, key=distances.__getitem__)] = site
        if nearest:
            return list(nearest), f"the electrodes nearest to {listing(nearest.values())} are {listing(nearest)}."
        first = self.channels[:3]
        return first, f"no electrode is known to lie over the motor cortex, so {listing(first)} stand in. Choose yours."

    def can_be_mirrored(self) -> bool:
        pairs = opposites(self.channels, self.positions)
        return len(pairs) == len(self.channels) or any(name != opposite.name for name, opposite in pairs.items())

    def laplacian(self) -> list[str] | None:
        """The ring around Cz, if the cap has one."""
        rings = [] if is_numbered_cap(self.channels) else [ring.split() for ring in _SURROUNDS]
        return next((ring for ring in rings if {"Cz", *ring} <= set(self.channels)), None)


def shared_cap(dataset: Dataset, runs: list[Described], montage: str | None) -> Cap:
    runs = [run for run in runs if run.sidecars.eeg_names]
    if not runs:
        return Cap([], {})
    everywhere = set.intersection(*(set(run.sidecars.eeg_names) for run in runs))
    names = runs[0].sidecars.eeg_names
    try:
        positions, _ = find_positions(dataset.root, runs[0].recording, names, montage)
    except PremotorError:
        positions = {}
    channels = [name for name in names if name in everywhere]
    return Cap(channels, {name: positions[name] for name in channels if name in positions})


def needed_montage(dataset: Dataset) -> tuple[str, str] | None:
    """A montage and the reason for it, where the dataset's own positions are missing or wrong."""
    runs = [session[0] for session in dataset.sessions.values() if session[0].sidecars.eeg_names]
    caps = {tuple(run.sidecars.eeg_names) for run in runs}
    guesses = {likely_montage(cap) if is_numbered_cap(cap) else TEMPLATE for cap in caps}
    if len(guesses) != 1 or not (montage := guesses.pop()):
        return None
    try:
        for cap in caps:
            cap_positions(montage, list(cap))
    except PremotorError:
        return None
    try:
        found = [find_positions(dataset.root, run.recording, run.sidecars.eeg_names, None)[0] for run in runs]
    except PremotorError as error:
        return montage, f"template positions are used, because of this: {error}"
    return None if all(found) else (montage, f"the cap is {montage}, by its channels' names alone. Check that it is.")
