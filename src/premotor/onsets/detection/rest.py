"""Finding the rest in a trace for which none is named."""

import numpy as np

from premotor.io.arrays import Array
from premotor.io.sampling import MAD_TO_SD, blocks, centre_and_spread
from premotor.onsets.definitions.trace import Trace

SHORTEST_REST_S = 1.0
_BLOCK_S = 0.5
_SEED_SHARE = 0.2
_DEVIATIONS = 3
_USUAL, _TIMES_USUAL = 0.75, 2
_MOST_ROUNDS = 20


def quiet_samples(trace: Trace) -> Array:
    """The half seconds whose level is like that of the quietest fifth of them, joined end to end."""
    pieces = blocks(trace.values, trace.length(_BLOCK_S))
    pieces = pieces[np.isfinite(pieces).all(axis=1)]
    if len(pieces) == 0:
        return np.empty(0)
    # Medians, so that a heartbeat does not make a half second look active.
    levels = np.median(pieces, axis=1)
    spreads = MAD_TO_SD * np.median(np.abs(pieces - levels[:, None]), axis=1)
    quiet = levels <= np.quantile(levels, _SEED_SHARE)
    for _ in range(_MOST_ROUNDS):
        centre, spread = centre_and_spread(levels[quiet])
        # The spread within blocks lets the set grow from a seed that is narrower than the rest itself.
        grown = levels <= centre + max(_DEVIATIONS * spread, float(np.median(spreads[quiet])))
        if np.array_equal(grown, quiet):
            break
        quiet = grown
    # A twitch does not move the median either. Heartbeats stay, as they set what is usual.
    peaks = pieces[quiet].max(axis=1) - np.median(levels[quiet])
    return pieces[quiet][peaks <= _TIMES_USUAL * np.quantile(peaks, _USUAL)].ravel()
