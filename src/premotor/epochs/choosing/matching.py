"""Which recordings and events some columns select."""

from collections.abc import Mapping

from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.dataset.bids import matching
from premotor.dataset.bids.marks import is_mark
from premotor.dataset.bids.matching import Wanted
from premotor.epochs.definitions.conditions import Selector, TrialCondition
from premotor.epochs.definitions.settings import EpochSettings
from premotor.io.tables import find_column

WHOLE_RUN = {"onset": "0", "duration": NOT_APPLICABLE}


class Detected(Row):
    """The event of a detected movement. Only a condition that spells out its `trial_type` selects it."""


def selects(condition: Selector, event: Row, recording: Row) -> bool:
    return matching.selects(condition.columns, event, recording)


def selects_whole_runs(condition: Selector, recording: Row) -> bool:
    """Whether its columns are all the recording's, and no rule looks for a neighbour."""
    has_neighbours = isinstance(condition, TrialCondition) and condition.neighbours
    return not has_neighbours and all(find_column(column, recording) for column in condition.columns)


def could_select(condition: Selector, recording: Row) -> bool:
    """Whether the recording itself fits the condition, whatever its events are."""
    own = {column: labels for column, labels in condition.columns.items() if find_column(column, recording)}
    return matching.selects(own, {}, recording)


def reads_events(settings: EpochSettings, recording: Row) -> bool:
    alternatives = [one for choice in settings.choices.values() for one in choice.alternatives]
    return not settings.every or any(one.blocks or not selects_whole_runs(one, recording) for one in alternatives)


def candidates(columns: Mapping[str, Wanted], events: list[Row], recording: Row) -> list[Row]:
    """Marks of breaks and bad spans, and detected movements, are taken only where a label is spelled out."""
    spelled = [column for column, wanted in columns.items() if isinstance(wanted, list)]
    if all(find_column(column, recording) for column in spelled):
        events = [event for event in events if not is_mark(event)]
    if not find_column("trial_type", spelled):
        events = [event for event in events if not isinstance(event, Detected)]
    return events


def events_with(columns: Mapping[str, Wanted], events: list[Row], recording: Row) -> list[Row]:
    return [event for event in candidates(columns, events, recording) if matching.selects(columns, event, recording)]


def matching_events(condition: Selector, events: list[Row], recording: Row, fixed_length: bool) -> list[Row]:
    """The events that its columns select. For fixed-length epochs, a whole run is one event without an end."""
    is_whole = fixed_length and selects_whole_runs(condition, recording)
    return events_with(condition.columns, [WHOLE_RUN] if is_whole else events, recording)
