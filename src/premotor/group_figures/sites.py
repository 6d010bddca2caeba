"""Which of many sites a figure shows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from premotor.io.arrays import SessionArray
from premotor.plotting.job_settings import Grouping

MOST_SITES = 6
_FEWEST_SITES = 3
_FIRST_CHOICE = ("C3", "Cz", "C4", "Fz", "FCz", "Pz")


def central_sites(sites: list[str], most: int = MOST_SITES, first: Sequence[str] = ()) -> list[str]:
    """All of a few sites; of many, those that come `first` and the central ones."""
    if len(sites) <= most:
        return sites
    return list(dict.fromkeys(site for site in [*first, *_FIRST_CHOICE, *sites] if site in sites))[:most]


def shown_sites(
    sessions: list[SessionArray], grouping: Grouping, most_rows: int = 18, among: Sequence[str] = ()
) -> list[str]:
    """Those that tests name come first. Groups leave room for fewer sites, as each condition takes a row."""
    held: dict[str, dict[str, None]] = {}
    of_each: list[list[str]] = []
    for session in sessions:
        axes, values = session.array.axes, session.array.values
        for condition, own in zip(axes["condition"], np.moveaxis(values, list(axes).index("site"), 1), strict=True):
            known = np.isfinite(own).reshape(len(own), -1).any(axis=1)
            of_each.append([site for site, is_known in zip(axes["site"], known, strict=True) if is_known])
            held.setdefault(condition, {}).update(dict.fromkeys(of_each[-1]))
    every = list(dict.fromkeys(site for sites in held.values() for site in sites))
    sites = [site for site in every if site in among] or every
    most = MOST_SITES
    if grouping.factors:
        most = min(most, max(_FEWEST_SITES, most_rows // (len(held) + len(grouping.pools))))
    sites = grouping.in_turn(central_sites(sites, most, grouping.first))
    # A derived condition may have a site of its own, and so may a group, such as those without a lesion.
    for own_sites in of_each:
        sites += [] if set(own_sites) & set(sites) else central_sites(own_sites, 1, grouping.first)
    return sites


def at_sites(sessions: list[SessionArray], sites: list[str]) -> list[SessionArray]:
    return [
        replace(session, array=session.array.take("site", own))
        for session in sessions
        if (own := [site for site in sites if site in session.array.axes["site"]])
    ]
