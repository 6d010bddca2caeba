"""Sites as weights on a session's channels."""

from collections.abc import Mapping, Sequence

import numpy as np

from premotor.core.channels import find_channel
from premotor.core.errors import listing
from premotor.core.findings import Findings
from premotor.epochs.definitions.settings import Site
from premotor.io.arrays import Array


def site_named(name: str, defined: Mapping[str, Site]) -> Site:
    """A name that the config does not define is an electrode's."""
    return defined.get(name) or Site(mean=[name])


def site_weights(
    names: Sequence[str],
    defined: Mapping[str, Site],
    channels: list[str],
    dropped: list[str],
    findings: Findings,
) -> dict[str, Array]:
    """The weights of each site that can be formed. One that needs a dropped or absent channel becomes an exclusion."""
    if list(names) == ["all"]:
        names = channels
    weights = {}
    for name in names:
        site = site_named(name, defined)
        if lost := [electrode for electrode in site.electrodes if find_channel(electrode, dropped)]:
            findings.exclude(f"{listing(lost)} is bad and was not rebuilt", site=name)
            continue
        matches = [find_channel(electrode, channels) for electrode in site.electrodes]
        if lacking := [electrode for electrode, match in zip(site.electrodes, matches, strict=True) if not match]:
            findings.exclude(f"this session has no EEG channel {listing(lacking)}", site=name)
            continue
        weights[name] = np.zeros(len(channels))
        for match, weight in zip(matches, site.weights, strict=True):
            weights[name][channels.index(str(match))] += weight
    return weights
