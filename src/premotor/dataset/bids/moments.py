"""How the decisions file names a recording, and a time in it."""

from typing import Any

from pydantic import model_validator

from premotor.core.settings import Settings
from premotor.dataset.bids.recording import Recording, has_entities


class InRecording(Settings):
    """An entry of the decisions file that is about one of a session's recordings."""

    task: str | None = None
    """The recording's task, where the session has several recordings."""
    run: str | None = None
    """Likewise its run."""
    acq: str | None = None
    """Likewise its acquisition."""

    def concerns(self, recording: Recording) -> bool:
        wanted = self.model_dump(include={"task", "run", "acq"}, exclude_none=True)
        return has_entities(recording.entities, wanted)


class Moment(InRecording):
    """A time in one of a session's recordings. A bare number will do where the session has one recording."""

    at: float
    """Seconds from the recording's start."""

    @model_validator(mode="before")
    @classmethod
    def _time_alone(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Moment) else {"at": given}
