"""The section `cleaning.stimulation`."""

from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from premotor.core.settings import OneOrMore, Positive, Settings, Window
from premotor.dataset.bids.matching import Pattern, without_rules

LONGEST_WINDOW_S = 0.5


class Stimulation(Settings):
    """The pulses of a stimulator, each of which is replaced by a straight line before any filter."""

    events: Annotated[dict[str, OneOrMore[str] | Pattern] | None, BeforeValidator(without_rules)] = None
    """The columns of the events that mark the pulses. Without it, the pulses are found in the signal."""
    window: Window
    """The seconds around each pulse to replace, such as [-0.001, 0.006]."""
    rate: Positive | None = None
    """Where an event marks a whole train: the pulses per second, which go on through the event's duration."""

    @model_validator(mode="after")
    def _leaves_some_signal(self) -> Self:
        length = self.window[1] - self.window[0]
        if length > LONGEST_WINDOW_S:
            raise ValueError(
                f"the window is {length:g} s long, and a bridge of over {LONGEST_WINDOW_S:g} s would be measured as "
                "if it were EEG. Write it in seconds, or mark long artefacts as BAD_ spans."
            )
        if self.rate and not self.events:
            raise ValueError("`rate` repeats the pulses of `events`. Name those, or leave it out.")
        if self.rate and length * self.rate >= 1:
            raise ValueError(f"at {self.rate:g} pulses a second, this window leaves no signal. Shorten it.")
        return self
