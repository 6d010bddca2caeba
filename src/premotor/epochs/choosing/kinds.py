"""What kind of event a condition or a rule names, apart from the details that it asks of it."""

import re
from collections.abc import Iterable

from premotor.core.labels import Row
from premotor.dataset.bids.matching import Wanted
from premotor.epochs.definitions.conditions import Selector
from premotor.io.tables import find_column

KIND_COLUMNS = ("trial_type", "event_type", "value")
# BrainVision puts a marker's type before its label, and "Stimulus/" tells nothing of what the event is.
_FIRST_PART = re.compile(r"(?!(?i:comment|stimulus|event|marker|annotation)/)[^;/*]+[;/]")


def kind_columns(selector: Selector, recording: Row) -> dict[str, Wanted]:
    """The first of `KIND_COLUMNS` that it names; or else all that it asks of an event."""
    own = {key: wanted for key, wanted in selector.columns.items() if not find_column(key, recording)}
    kind = next(filter(None, (find_column(column, own) for column in KIND_COLUMNS)), None)
    return {kind: own[kind]} if kind else own


def first_parts(columns: Iterable[Wanted]) -> set[str]:
    """Such as "press;" of "press;correct". A pattern is taken as it is written, and has none."""
    labels = (label for wanted in columns if isinstance(wanted, list) for label in wanted)
    return {part[0] for label in labels if (part := _FIRST_PART.match(label))}
