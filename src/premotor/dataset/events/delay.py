"""`events.delay`: from the time of each marker to that of what it marks."""

from collections.abc import Mapping

from premotor.core.labels import Row, same_label, to_number
from premotor.dataset.bids.marks import read_marks
from premotor.dataset.bids.matching import cell_of
from premotor.dataset.bids.recording import Recording


def delayed(markers: list[Row], recording: Recording) -> list[Row]:
    """The events, from their markers as they were recorded. Breaks and bad spans are the signal's own, and stay."""
    if not recording.delay:
        return markers
    events = []
    for marker in markers:
        onset, delay = to_number(marker["onset"]), delay_of(marker, recording.delay)
        stays = not delay or read_marks([marker], recording.signal)
        events.append(marker if onset is None or stays else marker | {"onset": repr(round(onset + delay, 9))})
    return events


def delay_of(marker: Row, delay: float | Mapping[str, float]) -> float:
    if not isinstance(delay, Mapping):
        return delay
    kind = cell_of("trial_type", marker, {})
    return next((seconds for label, seconds in delay.items() if kind is not None and same_label(kind, label)), 0.0)
