"""What a recording's tables say of its breaks. No signal is read here."""

from dataclasses import dataclass, field

from premotor.core.labels import Row, to_number
from premotor.dataset.bids.marks import Mark, read_marks
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import Sidecars


@dataclass(frozen=True)
class Stated:
    """Times are in seconds."""

    marks: list[Mark] = field(default_factory=list)
    """Those of its `events.tsv`."""
    onsets: list[float] = field(default_factory=list)
    """Its events, if only they can tell where its stored trials begin."""


def stated_of(recording: Recording, sidecars: Sidecars, events: list[Row]) -> Stated:
    """It holds no other event, so that mending a label refits no ICA."""
    by_events = sidecars.recording_type == "epoched" and not sidecars.epoch_length
    onsets = {to_number(event["onset"]) for event in events if by_events}
    return Stated(read_marks(events, recording.signal), sorted(onset for onset in onsets if onset is not None))
