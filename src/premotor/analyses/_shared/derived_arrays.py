"""Derived conditions in an analysis's arrays."""

from collections.abc import Mapping, Sequence

import numpy as np

from premotor.dataset.electrodes.opposites import opposites
from premotor.epochs.reading.trials import Trials
from premotor.io.arrays import Array


def across_midline(values: Array, trials: Trials, is_power: bool = False) -> Array:
    """Each channel, on axis 0, minus the one opposite it: zero on the midline, and NaN where there is none."""
    channels, places = trials.channels, np.array(trials.positions)
    positions = {name: place for name, place in zip(channels, places, strict=True) if np.isfinite(place).all()}
    mirrored = np.full(values.shape, np.nan)
    for name, opposite in opposites(channels, positions).items():
        mirrored[channels.index(name)] = (1 if is_power else opposite.sign) * values[channels.index(opposite.name)]
    return values - mirrored


def on_all_sites(conditions: Mapping[str, tuple[Sequence[str], Array]]) -> tuple[list[str], Array]:
    """From each condition's sites and values: all the sites, and conditions × those, NaN where one has no such site."""
    sites = list(dict.fromkeys(site for own, _ in conditions.values() for site in own))
    _, first = next(iter(conditions.values()))
    stacked = np.full((len(conditions), len(sites), *first.shape[1:]), np.nan, first.dtype)
    for row, (own, values) in zip(stacked, conditions.values(), strict=True):
        row[[sites.index(site) for site in own]] = values
    return sites, stacked
