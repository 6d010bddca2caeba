"""The breaks and bad spans that a recording's events mark, in each maker's and each toolbox's words."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from premotor.core.labels import Row, to_number
from premotor.dataset.bids.stored_trials import STORED_TRIAL

_LABEL_COLUMNS = ("trial_type", "value", "event_type", "type")
# BrainVision puts a marker's type before its label.
_TYPE = r"(?i:(comment|stimulus|event|marker|annotation)/ *)?"
_BREAKS = (
    r"((bad|edge|cnt)[ _-])?boundary|discontinuity",  # EEGLAB, MNE, Neuroscan
    r"(new[ _]segment|dc[ _]correction)([/,:].*)?|buffer overflow|lost ?samples\b.*",  # Brain Products
    r"epoc",  # EGI
    r"32766(\.0)?",  # GDF's code for a new segment
    r"(segment: *)?rec start\b.*",  # Nihon Kohden
    r"(900[12], *)?amplifier (dis|re)connected",  # ANT Neuro
    # EDF+, and clinical systems. A bare "pause" or "break" is more likely the task's.
    r"(recording|acquisition)[ _](starts|ends|(re)?started|stopped|paused|resumed|gap|interrupted)",
    r"((re)?start|stop|pause|resume)[ _](recording|acquisition)",
    STORED_TRIAL,
)
_BREAK = re.compile(rf"{_TYPE}({'|'.join(_BREAKS)})", re.IGNORECASE)
# Breaks whose duration is time in the file during which nothing was recorded.
_GAP = re.compile(rf"{_TYPE}(bad[ _-](acq[ _-]skip|disconnection)|impedance)", re.IGNORECASE)
# A bare "bad" in lower case is more likely an outcome, and "badge" a word.
_BAD_SPAN = re.compile(rf"{_TYPE}(BAD([^A-Z].*)?|[Bb]ad[A-Z].*|(?i:bad)[_ /:.-].*)")
# ERPLAB's boundary. In any other dataset it is more likely a missing value.
_ERPLAB_BOUNDARY = -99


class Mark(NamedTuple):
    """In seconds. Time does not run on through a `break`; the signal does through a span that is `bad`."""

    start: float
    stop: float
    kind: Literal["break", "bad"]
    label: str


def read_marks(events: Iterable[Row], signal: str = "") -> list[Mark]:
    """`signal` is the name of the recording's file."""
    return sorted({mark for event in events if (mark := _mark(event, signal))})


def is_mark(event: Row) -> bool:
    return _mark(event, "") is not None


def _mark(event: Row, signal: str) -> Mark | None:
    for label in (event[column].strip() for column in _LABEL_COLUMNS if column in event):
        is_point = _BREAK.fullmatch(label) or (signal.endswith(".set") and to_number(label) == _ERPLAB_BOUNDARY)
        is_gap = _GAP.fullmatch(label)
        if (is_point or is_gap or _BAD_SPAN.fullmatch(label)) and (onset := to_number(event["onset"])) is not None:
            # EEGLAB's boundary has a duration too, but it is that of the data that were cut out.
            duration = 0.0 if is_point else max(to_number(event.get("duration")) or 0.0, 0.0)
            return Mark(onset, onset + duration, "break" if is_point or is_gap else "bad", label)
    return None
