"""The signals whose power makes each site."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from premotor.io.arrays import Array


@dataclass(frozen=True)
class SiteSignals:
    """The signals are all channels, followed by the sites that mix channels before power is taken."""

    mixtures: Array
    """Mixed sites × channels."""
    members: dict[str, list[int]]
    """The signals over which each site's power is averaged."""

    @classmethod
    def of(cls, weights: Mapping[str, Array], regions: Collection[str], channels: int) -> Self:
        """`regions` are the sites that average their electrodes' power."""
        mixtures: list[Array] = []
        members = {}
        for site, row in weights.items():
            members[site] = np.flatnonzero(row).tolist()
            if site not in regions and len(members[site]) > 1:
                members[site] = [channels + len(mixtures)]
                mixtures.append(row)
        return cls(np.reshape(mixtures, (-1, channels)), members)

    def signals(self, data: Array) -> Array:
        """Trials × signals × samples, each without its offset."""
        signals = np.concatenate([data, self.mixtures @ data], axis=1)
        signals -= signals.mean(axis=-1, keepdims=True)
        return signals

    def pooled(self, power: Array) -> Array:
        """Sites in place of the signals on the last axis but one."""
        return np.stack([power[..., members, :].mean(axis=-2) for members in self.members.values()], axis=-2)
