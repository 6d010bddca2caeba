"""The settings of `kind: leida`."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from premotor.analyses._shared.base import PADDED_COLUMN, RESULTS, Context, Stage
from premotor.analyses._shared.node_settings import NodeAnalysis
from premotor.core.settings import Count, Positive, Problem

FEWEST_NODES = 3


class Leida(NodeAnalysis):
    """Recurring patterns of phase alignment, found over the group in each band."""

    kind: Literal["leida"] = "leida"
    k: Annotated[int, Field(ge=2)] = 8
    """The number of states."""
    sign: Literal["majority", "ignore"] = "majority"
    """majority: each eigenvector is turned so that most of its entries are negative, as in the literature.
    ignore: a pattern and its negative are one state."""
    max_samples: Annotated[int, Field(ge=100)] = 2000
    """The most samples of each session, drawn at random, that the states are fitted to. All are then labelled."""
    restarts: Count = 10
    """Runs of k-means, of which the best counts."""
    min_visit: Annotated[float, Field(ge=0)] = 0.0
    """A visit shorter than this many seconds goes to its neighbours. By default, every sample counts as labelled."""
    transition: Positive = 2.0
    """Hertz over which the FIR band-pass falls off, outside each edge of a band."""
    min_cycles: Positive = 3.0
    """A window with fewer cycles of a band's lowest frequency gets a warning."""

    title = "Phase-locking states"
    drawing = "premotor.analyses.leida.figures:draw"
    methods = "premotor.analyses.leida.methods:describe"
    measures = {
        "occupancy": "The share of the samples that are in the state.",
        "dwell_time": "The mean length of a visit: the time spent in the state over the times that it was left.",
        "transition_probability": "Of the times that the first state was left, the share that led to the second.",
        "switch_rate": "Changes of state per second.",
    }
    columns = {
        **PADDED_COLUMN,
        "rebuilt": "Whether any node holds a channel that was interpolated from its neighbours.",
    }

    def stages(self) -> list[Stage]:
        steps, head = "premotor.analyses.leida.steps", self.needed_head
        sampling = frozenset(type(self).model_fields) - {"k", "sign", "restarts", "min_visit"}
        return [
            Stage(
                "sample",
                f"{steps}:sample",
                outputs={"phases": "phases.npz", "findings": "nodes.json"},
                reads=sampling,
                head=head,
            ),
            Stage(
                "cluster",
                "premotor.analyses.leida.group:cluster",
                per="group",
                outputs={"states": "states.npz", "findings": RESULTS["findings"]},
                reads_trials=False,
            ),
            Stage("measure", f"{steps}:measure", outputs=RESULTS, head=head),
        ]

    def problems(self, context: Context) -> Iterator[Problem]:
        yield from super().problems(context)
        key, nodes = ("regions", self.regions) if self.regions else ("sites", self.sites)
        if len(nodes) == FEWEST_NODES - 1:
            yield Problem(key, f"patterns need at least {FEWEST_NODES} nodes. List more, or write `all`.")
        if self.regions:
            yield Problem(
                "regions", "a region's sign is set by a convention, and the states' maps depend on it.", fatal=False
            )
        for name, (start, end) in self.named_windows(context.epochs[self.epochs].extent).items():
            for band in filter(context.bands.__contains__, self.bands):
                if (end - start) * context.bands[band][0] + 1e-9 < self.min_cycles:
                    yield Problem(
                        f"windows.{name}" if self.windows else "epochs",
                        f'{end - start:g} s is too short for the band "{band}": its phases come largely from outside '
                        f"it. Make it {self.min_cycles / context.bands[band][0]:.3g} s or longer.",
                        fatal=False,
                    )
