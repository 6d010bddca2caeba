"""What a step's function is given."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from premotor.core.labels import NOT_APPLICABLE


@dataclass(frozen=True)
class Job:
    """One run of a step, for one session, one participant or the group.

    The outputs lie in a staging folder, and are moved into place together once the function returns.
    Files written beside them, such as the parts of a large FIF file, are moved and tracked too.
    """

    inputs: dict[str, list[Path]]
    outputs: dict[str, Path]
    settings: dict[str, Any] = field(default_factory=dict)
    participant: str = NOT_APPLICABLE
    session: str = NOT_APPLICABLE
    bids_root: Path = Path()

    def input(self, name: str) -> Path:
        (path,) = self.inputs[name]
        return path

    @property
    def label(self) -> str:
        return session_label(self.participant, self.session)


def participant_id(label: str) -> str:
    """`sub-01`, from that or from `01`."""
    return f"sub-{label.removeprefix('sub-')}"


def session_label(participant: str, session: str) -> str:
    """`sub-01_ses-a`, or `sub-01` where there are no sessions."""
    return participant if session == NOT_APPLICABLE else f"{participant}_ses-{session}"
