"""The settings of `kind: movement`."""

from collections.abc import Iterator
from typing import Literal

from premotor.analyses._shared.base import Analysis, Context, Stage
from premotor.core.errors import unknown
from premotor.core.settings import OneOrMore, Problem


class Movements(Analysis):
    """What the detectors under `onsets` found, as measures. Every trial counts, whatever became of its EEG."""

    kind: Literal["movement"] = "movement"
    epochs: str
    """The name of a set of epochs, whose conditions are summed up."""
    detectors: OneOrMore[str]
    """Names under `onsets`. Each becomes a `site`."""

    reads_eeg = False
    title = "Classes of movement and reaction times"
    drawing = "premotor.analyses.movement.figures:draw"
    methods = "premotor.analyses.movement.methods:describe"
    measures = {
        "contraction_share": "The share of trials with a contraction.",
        "twitch_share": "The share of trials with a twitch and no contraction.",
        "none_share": "The share of trials without a movement.",
        "reaction_time": "The median time from the cue to the onset, over trials with a movement.",
    }

    def stages(self) -> list[Stage]:
        return [Stage("measure", "premotor.analyses.movement.steps:measure", outputs={"findings": "findings.json"})]

    def problems(self, context: Context) -> Iterator[Problem]:
        for name in self.detectors:
            if name not in context.onsets:
                yield Problem("detectors", unknown("detector", name, context.onsets))
        yield from context.fixed_length_problems(self.epochs)
