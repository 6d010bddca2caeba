"""What tables, the config and the user's decisions say of a recording's breaks. No signal is read here."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from premotor.dataset.marks import Mark, read_marks
from premotor.dataset.moments import Moment
from premotor.dataset.recording import Recording
from premotor.dataset.sidecars import Sidecars
from premotor.labels import to_number
from premotor.tables import Row


@dataclass(frozen=True)
class Stated:
    """What is known of a recording's breaks before its files are opened. Times are in seconds."""

    marks: list[Mark] = field(default_factory=list)
    """Those of its `events.tsv`."""
    onsets: list[float] = field(default_factory=list)
    """Its events, if only they can tell where its stored trials begin."""
    search: bool = True
    """Whether the signal is searched for jumps and for brief losses."""
    added: list[float] = field(default_factory=list)
    denied: list[float] = field(default_factory=list)


def stated_of(
    recording: Recording,
    sidecars: Sidecars,
    events: list[Row],
    search: bool,
    added: Iterable[Moment],
    denied: Iterable[Moment],
) -> Stated:
    """It holds no other event, so that mending a label refits no ICA."""
    by_events = sidecars.recording_type == "epoched" and not sidecars.epoch_length
    onsets = (to_number(event["onset"]) for event in events if by_events)
    return Stated(
        marks=read_marks(events, recording.signal),
        onsets=sorted({onset for onset in onsets if onset is not None}),
        search=search,
        added=sorted(moment.at for moment in added if moment.concerns(recording)),
        denied=sorted(moment.at for moment in denied if moment.concerns(recording)),
    )
