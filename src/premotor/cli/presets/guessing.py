"""Which of a dataset's names a preset's blanks stand for."""

import re
from contextlib import suppress

from premotor.cli.presets.catalogue import Blank
from premotor.core.errors import PremotorError
from premotor.core.labels import NOT_APPLICABLE, natural_key
from premotor.dataset.bids.marks import is_mark
from premotor.dataset.survey.overview import Dataset
from premotor.io.tables import read_table
from premotor.onsets.signals.layout import read_layout
from premotor.onsets.signals.sources import Source


def offered_names(dataset: Dataset) -> dict[str, list[str]]:
    """The dataset's names of each kind."""
    runs = dataset.described
    events = [event for run in runs for event in run.events or [] if not is_mark(event)]
    names = {
        "task": {run.recording.task for run in runs},
        "session": {run.recording.session for run in runs},
        "run": {run.columns["run"] for run in runs},
        "event": {event.get("trial_type", NOT_APPLICABLE) for event in events},
        "channel": {channel.name for run in runs for channel in run.sidecars.channels if channel.type != "eeg"},
        "column": set(),
    }
    # What cannot be read offers nothing here; the check of the config names it.
    for run in runs:
        source = Source.of(dataset.root, run.recording)
        for stream in source.streams:
            with suppress(PremotorError):
                names["channel"].update(column.name for column in read_layout(dataset.root, stream.own).columns)
    for path in [dataset.root / "participants.tsv", *dataset.root.glob("sub-*/sub-*_sessions.tsv")]:
        with suppress(PremotorError):
            names["column"].update(read_table(path).columns)
    unusable = {NOT_APPLICABLE, "participant_id", "session_id"}
    return {kind: sorted(found - unusable, key=natural_key) for kind, found in names.items()}


def guess(blank: Blank, blanks: list[Blank], offered: dict[str, list[str]]) -> str | None:
    """A usual name, whatever its case and punctuation; or the only task or event, if the preset needs only one."""
    names = offered.get(blank.kind, [])
    for usual in blank.usual:
        if len(alike := [name for name in names if _bare(name) == _bare(usual)]) == 1:
            return alike[0]
    alone = sum(other.kind == blank.kind for other in blanks) == 1
    return names[0] if alone and len(names) == 1 and blank.kind in ("task", "event") else None


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold()).lstrip("0")
