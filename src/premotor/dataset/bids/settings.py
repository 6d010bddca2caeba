"""The `select` and `events` sections."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from premotor.core.settings import AnyNumberOf, Count, OneOrMore, Positive, Settings


class SelectSettings(Settings):
    """Which recordings belong to the study. By default, all do."""

    participants: OneOrMore[str] | None = None
    """Only these participants, with or without `sub-`."""
    sessions: OneOrMore[str] | None = None
    """Only these sessions, with or without `ses-`."""
    tasks: OneOrMore[str] | None = None
    """Only these tasks. The others are neither cleaned nor used to fit ICA."""
    exclude: AnyNumberOf[str] = []
    """Participants (`sub-07`), sessions (`sub-07_ses-post`) or runs (`sub-07_task-step_run-2`) to leave out."""


TimeUnit = Literal["seconds", "milliseconds", "samples"]
TimeColumn = Literal["onset", "sample"]
_LONGEST_DELAY_S = 2


def _in_seconds(delay: float) -> float:
    if abs(delay) > _LONGEST_DELAY_S:
        raise ValueError(f"{delay:g} s is too long for a lag. Write it in seconds: {delay:g} ms is {delay / 1000:g}.")
    return delay


Delay = Annotated[float, AfterValidator(_in_seconds)]


class TriggerSettings(Settings):
    """How triggers are read, in recordings that have no `events.tsv`."""

    channel: str | None = None
    """The channel to read. By default STI101, STI 014, or else the first trigger channel that holds codes."""
    mask: Count | None = None
    """The bits that hold the codes, such as 255 for the lowest eight. Every change of them to a code is then an
    event. By default, buttons, status bits and a resting level are told from the codes by how they behave."""
    settling: Annotated[int, Field(ge=0)] = 2
    """The samples that a code may take to settle, or drop out for. With 0, every level that the line passes through
    is a code, and ringing is not removed."""
    heights: OneOrMore[Positive] | None = None
    """The heights of an analog line's pulses that are the codes 1, 2 and so on, as `premotor check` prints them.
    By default each recording's pulses are coded by their whole volts, or else from low to high."""


class EventSettings(Settings):
    """How the events' times and codes are read."""

    onset_unit: TimeUnit = "seconds"
    """The unit of the `onset` column. Samples count from 0, at each recording's own rate."""
    duration_unit: TimeUnit = "seconds"
    """The unit of the `duration` column."""
    onsets_from: TimeColumn | dict[str, TimeColumn] = "onset"
    """The column of `events.tsv` to trust. `sample` mends onsets that were rounded. One for all, or by participant,
    session or recording, as in `{sub-07: sample}` or `{sub-07: onset, others: sample}`."""
    delay: Delay | dict[str, Delay] = 0.0
    """The seconds from a marker to what it marks, such as a screen's lag; negative for a marker that comes late.
    One for all events, or by `trial_type`, as in `{cue: 0.024}`."""
    trigger: TriggerSettings = TriggerSettings()
    """For recordings without an `events.tsv`."""

    def per_second(self, sfreq: float | None) -> tuple[float, float]:
        """How many units of onset, and of duration, make a second."""
        counts = {"seconds": 1.0, "milliseconds": 1000.0, "samples": sfreq or 1.0}
        return counts[self.onset_unit], counts[self.duration_unit]
