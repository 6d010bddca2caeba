"""Finding the positions in an electrodes.tsv that must not be used."""

import numpy as np

from premotor.core.errors import listing
from premotor.dataset.electrodes.alignment import (
    FEWEST_TO_ALIGN,
    WORST_ELECTRODE,
    WORST_FIT,
    Positions,
    aligned,
    misses_of,
    typical,
)
from premotor.dataset.electrodes.head_shape import at_one_place, nearest_distances, off_the_head

# In metres. A point that is this near the place of its name is on the head, whatever a sphere says.
_AS_USUAL = 0.025
# Names whose standard places are this near, as T3 and T7, may share a point.
_ONE_PLACE = 0.012
# In a cap's own spacing: a point that is this near another lies among electrodes, where there is no room for one.
_CROWDED = 0.6


def find_strays(measured: Positions, standard: Positions, names_bind: bool) -> dict[str, str]:
    """Where each stray point lies, in words. The points are held against each other, and then against the `standard`.

    10-05 names bind: they say where an electrode is. A maker's numbers do not, as a lab may move an electrode.
    """
    names, points = list(measured), np.array(list(measured.values()))
    strays = {names[row]: where for row, where in off_the_head(points).items()}
    on_it = [name for name in names if name not in strays]
    points = np.array([measured[name] for name in on_it])
    twins = {
        name: [on_it[other] for other in np.flatnonzero(row)]
        for name, row in zip(on_it, at_one_place(points), strict=True)
    }
    misses = _misses(measured, standard, [name for name in on_it if not twins[name]])
    if misses and typical(misses) <= WORST_FIT:
        strays = {name: where for name, where in strays.items() if misses.get(name, np.inf) > _AS_USUAL}
        gaps = nearest_distances(points)
        crowded = {name for name, gap in zip(on_it, gaps, strict=True) if gap < _CROWDED * np.median(gaps)}
        far = [name for name in on_it if misses.get(name, 0) > WORST_ELECTRODE]
        strays |= {name: "far from the usual place" for name in far if names_bind or name in crowded}
    else:
        misses = {}
    for name, others in twins.items():
        if others and not _owns_the_place(name, others, misses, standard):
            strays[name] = "on another electrode"
    return {name: strays[name] for name in names if name in strays}


def stray_text(strays: dict[str, str], positions: Positions) -> str:
    places = dict.fromkeys(strays.values())
    named = (f"{listing(name for name in strays if strays[name] == where)} {where}" for where in places)
    text = f"electrodes.tsv puts {'; '.join(named)}. Such a position is not used."
    if replaced := [name for name in strays if name in positions]:
        text += f" The standard cap's is used for {listing(replaced)}."
    if unplaced := [name for name in strays if name not in positions]:
        text += (
            f" No other is known for {listing(unplaced)}. An electrode without one is dropped if it is bad. If good, "
            "it has no part in maps or in rebuilding others, and rules out ICLabel, sources and the Laplacian."
        )
    return text


def _misses(measured: Positions, standard: Positions, trusted: list[str]) -> dict[str, float]:
    """Each point's distance from the standard, once the trusted ones that agree with it are laid over it."""
    by = [name for name in trusted if name in standard]
    if len(by) < FEWEST_TO_ALIGN:
        by = [name for name in measured if name in standard]
    while len(by) >= FEWEST_TO_ALIGN:
        misses = misses_of(aligned(measured, standard, set(by)), standard)
        worst = max(by, key=misses.__getitem__)
        if misses[worst] <= WORST_ELECTRODE or len(by) == FEWEST_TO_ALIGN:
            return misses
        by.remove(worst)
    return {}


def _owns_the_place(name: str, others: list[str], misses: dict[str, float], standard: Positions) -> bool:
    """Of the electrodes at one place, that whose name fits it best."""
    if misses.get(name, np.inf) > WORST_ELECTRODE:
        return False
    rivals = [
        other for other in others if other in misses and np.linalg.norm(standard[other] - standard[name]) > _ONE_PLACE
    ]
    return all(misses[name] < misses[other] for other in rivals)
