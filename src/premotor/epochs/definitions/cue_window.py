"""A baseline or reference that counts from the trial's event, wherever `lock` puts time zero."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from premotor.core.settings import Problem, Settings, Window


class CueWindow(Settings):
    """A window around each trial's event (its cue), whatever the epochs' `lock`. It may lie outside the epoch."""

    window: Window
    """Seconds around the event, both ends included."""
    origin: Literal["event"] = Field(alias="from")
    """What the seconds count from: the event that the condition selects."""

    def problems(self, key: str, fixed_length: bool, sfreq: float | None) -> Iterator[Problem]:
        if fixed_length:
            yield Problem(key, f"epochs of a fixed length have no event to count from. Write {list(self.window)}.")
        elif sfreq and (self.window[1] - self.window[0]) * sfreq < 2:
            yield Problem(key, f"{list(self.window)} is shorter than two samples at {sfreq:g} Hz. Widen it.")


ReferenceWindow = Window | CueWindow


def seconds_of(reference: ReferenceWindow) -> tuple[float, float]:
    """Its two ends, whatever they count from."""
    return reference.window if isinstance(reference, CueWindow) else reference
