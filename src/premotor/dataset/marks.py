"""The breaks and bad spans that a recording's events mark."""

import re
from collections.abc import Iterable

from premotor.labels import to_number
from premotor.tables import Row

Span = tuple[float, float]

_LABEL_COLUMNS = ("trial_type", "value", "event_type", "type")
# BrainVision puts a marker's type before its label. A bare "bad" in lower case is more likely an outcome.
_BOUNDARY = re.compile(r"(comment/)?((bad |edge )?boundary|discontinuity|new segment(/.*)?)", re.IGNORECASE)
_BAD_SPAN = re.compile(r"(?i:comment/)?(BAD|(?i:bad[_ ].*))")


def find_breaks(events: Iterable[Row]) -> list[Span]:
    """Spans, in seconds, that no filter or epoch may cross. A boundary is a span of no length."""
    breaks = []
    for event in events:
        labels = [event[column] for column in _LABEL_COLUMNS if column in event]
        # EEGLAB's boundary has a duration too, but it is that of the data that were cut out.
        boundary = any(map(_BOUNDARY.fullmatch, labels))
        if (boundary or any(map(_BAD_SPAN.fullmatch, labels))) and (onset := to_number(event["onset"])) is not None:
            breaks.append((onset, onset if boundary else onset + max(to_number(event.get("duration")) or 0.0, 0.0)))
    return sorted(set(breaks))
