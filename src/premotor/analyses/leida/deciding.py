"""Whether a single trial decides a state's measures."""

from functools import cache
from itertools import permutations

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import loud
from premotor.analyses.leida.measures import Dynamics
from premotor.core.labels import Row
from premotor.io.arrays import Array

UNITS = {"dwell_time": "s", "occupancy": "share", "switch_rate": "1/s", "transition_probability": "share"}


def weigh_states(
    influence: Influence, rows: list[Row], labels: Array, loudness: Array, names: list[str], sfreq: float, **place: str
) -> None:
    """A trial is odd if it is loud in the band, or stays in one state far longer than any other does."""
    longest = [np.diff(np.flatnonzero(np.diff(trial, prepend=-1, append=-1))).max() for trial in labels]
    odd = np.maximum(loudness.max(axis=1), loud(np.square(longest, dtype=float)))
    if not odd.any():
        return

    @cache
    def measured(trials: tuple[int, ...]) -> dict[tuple[str, str | None], float]:
        found = Dynamics.of(labels[list(trials)], len(names), sfreq)
        by_state = {"dwell_time": found.dwell_time, "occupancy": found.occupancy}
        values: dict[tuple[str, str | None], float] = {
            (measure, name): own[row] for measure, own in by_state.items() for row, name in enumerate(names)
        }
        values["switch_rate", None] = found.switch_rate
        for first, second in permutations(range(len(names)), 2):
            values["transition_probability", f"{names[first]}-{names[second]}"] = found.transitions[first, second]
        return values

    for key in measured(tuple(range(len(labels)))):

        def of(chosen: Array, key: tuple[str, str | None] = key) -> float:
            return measured(tuple(chosen))[key]

        influence.weigh(rows, odd, key[0], UNITS[key[0]], of, site=key[1], **place)
