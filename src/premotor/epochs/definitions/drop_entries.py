"""The trials and spans that the decisions file drops, and the reasons that they get."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, WithJsonSchema, model_validator

from premotor.core.labels import Row
from premotor.dataset.bids.moments import InRecording

# What follows " at " in a trial's reason is left out where reasons are counted.
DROPPED_TRIAL = "dropped by decision"
DROPPED_SPAN = "in a span dropped by decision"


def _one_line(reason: str) -> str:
    if not reason.strip():
        raise ValueError("is empty. Say why, in a few words.")
    return " ".join(reason.split())


Reason = Annotated[str, AfterValidator(_one_line)]


class DroppedTrial(InRecording):
    """One trial to drop from every set of epochs."""

    typed: Annotated[Decimal, WithJsonSchema({"type": "number"})] = Field(alias="at")
    """Its `onset` or `cue_onset` in a trial table, or its time in `events.tsv`. It may be rounded to a tenth."""
    reason: Reason
    """Why. It goes into the trial table and `exclusions.tsv`."""

    @model_validator(mode="before")
    @classmethod
    def _more_than_a_time(cls, given: Any) -> Any:
        if isinstance(given, str | int | float):
            raise ValueError(f"a dropped trial needs a reason. Write  {{at: {given}, reason: why}}")
        return given

    @property
    def at(self) -> float:
        return float(self.typed)

    @property
    def told(self) -> str:
        return f"{DROPPED_TRIAL} at {seconds(self.at)} s: {self.reason}"


class DroppedSpan(InRecording):
    """A span of a recording that no trial may touch, and whose signal no padding takes."""

    start: Annotated[float, Field(ge=0, alias="from")]
    """Seconds from the recording's start."""
    end: float = Field(alias="to")
    """Likewise. It may lie past the recording's end."""
    reason: Reason
    """Why. It goes into the trial table and `exclusions.tsv`."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.start >= self.end:
            raise ValueError(f"`from` ({seconds(self.start)}) must be before `to` ({seconds(self.end)}).")
        return self

    @property
    def told(self) -> str:
        return f"{DROPPED_SPAN} at {seconds(self.start)} to {seconds(self.end)} s: {self.reason}"


@dataclass(frozen=True)
class Drops:
    """One recording's."""

    trials: list[DroppedTrial] = field(default_factory=list)
    spans: list[DroppedSpan] = field(default_factory=list)


def is_decided(reason: str | None) -> bool:
    """Whether a trial's reason is the user's."""
    return (reason or "").startswith((DROPPED_TRIAL, DROPPED_SPAN))


def undecided(rows: list[Row]) -> list[Row]:
    """The rows of a trial table that even an analysis of rejected trials may read."""
    return [row for row in rows if not is_decided(row["reason"])]


def seconds(time: float) -> str:
    """Without the rounding to six digits that would make two trials of a long recording look alike."""
    return f"{time:.6f}".rstrip("0").rstrip(".")
