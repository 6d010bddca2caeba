"""What the user overrules of one detector's finds, in the decisions file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from premotor.dataset.bids.moments import InRecording


class Overrule(InRecording):
    """A change to one detected movement, or a movement to add. Times count from the recording's start."""

    at: float | None = None
    """The detected onset to change, as the figure labels it. Without it, a movement is added."""
    onset: float | None = None
    """The right onset."""
    offset: float | None = None
    """The right offset."""
    kind: Literal["contraction", "twitch", "none"] | None = Field(None, alias="class")
    """The right class; `none` removes the detection."""

    @model_validator(mode="after")
    def _says_enough(self) -> Self:
        if self.at is None and (self.onset is None or self.kind in (None, "none")):
            raise ValueError("give `at`, the detected onset to change, or an `onset` and a `class` to add a movement.")
        if (self.onset, self.offset, self.kind) == (None, None, None):
            raise ValueError("give the right `onset`, `offset` or `class`.")
        return self
