"""The config's `flip`: whose left and right are mirrored, and how that is told. No signal is read here."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BeforeValidator

from premotor.core.job import JobSettings
from premotor.core.labels import NOT_APPLICABLE, same_label
from premotor.dataset.bids.recording import Recording
from premotor.dataset.survey.overview import Dataset
from premotor.dataset.survey.participant_cells import session_cells
from premotor.io.tables import find_column

SIDES = {"left": "left", "l": "left", "right": "right", "r": "right"}
OTHER_SIDE = {"left": "right", "right": "left"}


def _one_column(given: Any) -> Any:
    """`null` takes a column away, so that an alternative can put another in its place."""
    if isinstance(given, dict):
        given = {column: label for column, label in given.items() if label is not None}
    if not isinstance(given, dict) or len(given) > 1 or any(isinstance(one, list | dict) for one in given.values()):
        raise ValueError("name one column of participants.tsv and one label, as in  flip: {lesion: right}")
    return given


FlipSetting = Annotated[dict[str, str], BeforeValidator(_one_column)]


@dataclass(frozen=True)
class Mirrored(JobSettings):
    """What the job of a mirrored session is told. The others' jobs know nothing of `flip`."""

    reason: str
    montage: str | None = None


@dataclass(frozen=True)
class Flip:
    column: str
    label: str

    @classmethod
    def of(cls, setting: Mapping[str, str]) -> Self | None:
        return next((cls(column, label) for column, label in setting.items()), None)

    @property
    def side(self) -> str | None:
        return SIDES.get(self.label.casefold())

    @property
    def reason(self) -> str:
        return f"{self.column} is {self.label}"

    def cell(self, dataset: Dataset, recording: Recording) -> str:
        cells = session_cells(dataset, recording.participant, recording.session)
        found = find_column(self.column, cells)
        return (found and cells[found]) or NOT_APPLICABLE

    def mirrors(self, dataset: Dataset, recording: Recording) -> bool:
        return same_label(self.cell(dataset, recording), self.label)

    @property
    def outcome(self) -> str:
        """What the sides then mean. Only a column that is named for a lesion is taken to hold a hemisphere's side."""
        if self.side is None:
            return "their left stands for the right, and their right for the left"
        if re.search(r"(?<![a-z])lesion", self.column.casefold()) and not re.search(
            "non|contra", self.column.casefold()
        ):
            return f"the {OTHER_SIDE[self.side]} hemisphere stands for the lesioned one"
        return f"they appear as if their {self.column} were {OTHER_SIDE[self.side]}"


def mirrored(
    setting: Mapping[str, str], dataset: Dataset, recording: Recording, montage: str | None
) -> Mirrored | None:
    flip = Flip.of(setting)
    return Mirrored(flip.reason, montage) if flip and flip.mirrors(dataset, recording) else None


def sides_note(setting: Mapping[str, str]) -> str:
    """For tables, figures and the report; empty without `flip`."""
    flip = Flip.of(setting)
    return f"Left and right are mirrored for those whose {flip.reason}, so {flip.outcome}." if flip else ""
