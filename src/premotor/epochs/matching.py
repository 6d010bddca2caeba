"""Which recordings and events a condition selects."""

from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.dataset.bids import matching
from premotor.dataset.bids.marks import is_mark
from premotor.epochs.settings import Condition, EpochSettings
from premotor.io.tables import find_column

WHOLE_RUN = {"onset": "0", "duration": NOT_APPLICABLE}


class Detected(Row):
    """The event of a detected movement. Only a condition that names its `trial_type` selects it."""


def selects(condition: Condition, event: Row, recording: Row) -> bool:
    return matching.selects(condition.columns, event, recording)


def selects_whole_runs(condition: Condition, recording: Row) -> bool:
    """Whether the condition asks only about the recording, and not about its events."""
    return all(find_column(column, recording) for column in condition.columns)


def could_select(condition: Condition, recording: Row) -> bool:
    """Whether the recording itself fits the condition, whatever its events are."""
    own = {column: labels for column, labels in condition.columns.items() if find_column(column, recording)}
    return matching.selects(own, {}, recording)


def reads_events(settings: EpochSettings, recording: Row) -> bool:
    return not settings.every or not all(selects_whole_runs(one, recording) for one in settings.conditions.values())


def matching_events(condition: Condition, events: list[Row], recording: Row, fixed_length: bool) -> list[Row]:
    """The selected events. For fixed-length epochs, a whole run is one event without an end."""
    if selects_whole_runs(condition, recording):
        events = [WHOLE_RUN] if fixed_length else [event for event in events if not is_mark(event)]
    if not find_column("trial_type", condition.columns):
        events = [event for event in events if not isinstance(event, Detected)]
    return [event for event in events if selects(condition, event, recording)]
