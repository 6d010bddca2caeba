"""Whether a single trial decides a pair's coupling."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.node_signals import Node
from premotor.analyses._shared.odd_trials import MOST_ODD
from premotor.core.labels import Row
from premotor.io.arrays import Array

# These take only each trial's phase, so no trial can count for more than its share.
PHASE_ONLY = frozenset({"plv", "ppc"})
# Measuring anew is slow. So only the pairs of this many nodes are looked at, where the trial is oddest, and only
# the pair that it moves most is weighed, if it moves by this much.
_MOST_NODES, _SMALLEST_CHANGE = 8, 0.02


def weigh_pairs(
    influence: Influence,
    rows: Sequence[Row],
    odd: Array,
    nodes: list[Node],
    methods: list[str],
    estimate: Callable[[Array, Sequence[int]], Array],
    **place: str,
) -> None:
    """`odd` is trials × nodes. `estimate` gives methods × pairs, from the trials and the nodes with given indices."""
    measured = cache(lambda trials, among: estimate(np.array(trials), among))
    everyone, scores = tuple(range(len(rows))), odd.max(axis=1)
    suspects = [int(trial) for trial in np.argsort(-scores)[:MOST_ODD] if scores[trial]]
    ordinary = tuple(trial for trial in everyone if trial not in suspects)
    if len(ordinary) < 2:
        return
    weighed = set()
    for trial in suspects:
        among = tuple(sorted(np.argsort(-odd[trial], kind="stable")[:_MOST_NODES].tolist()))
        pairs = list(combinations(among, 2))
        changes = np.abs(measured(tuple(sorted((*ordinary, trial))), among) - measured(ordinary, among))
        changes[:, [nodes[first].original == nodes[second].original for first, second in pairs]] = 0
        for row, method in enumerate(methods):
            pair = pairs[changes[row].argmax()]
            if changes[row].max() > _SMALLEST_CHANGE and (method, pair) not in weighed:
                weighed.add((method, pair))

                def of(chosen: Array, row: int = row, pair: tuple[int, int] = pair) -> float:
                    return measured(tuple(chosen), pair)[row, 0]

                site = "-".join(nodes[node].name for node in pair)
                influence.weigh(rows, odd[:, list(pair)], method, "ratio", of, site=site, **place)
