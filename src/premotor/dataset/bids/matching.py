"""Whether an event has the labels that the config asks for."""

from collections.abc import Mapping

from premotor.core.labels import Row, same_label
from premotor.dataset.bids.recording import same_entity
from premotor.io.tables import find_column


def cell_of(column: str, event: Row, recording: Row) -> str | None:
    """An event's cell, or else its recording's; None where neither has the column."""
    for row in (event, recording):
        if found := find_column(column, row):
            return row[found]
    return None


def selects(columns: Mapping[str, list[str]], event: Row, recording: Row) -> bool:
    """Whether every one of the columns holds one of its labels."""
    return all(
        any(_same(column, cell_of(column, event, recording), label) for label in labels)
        for column, labels in columns.items()
    )


def _same(column: str, cell: str | None, label: str) -> bool:
    if cell is None:
        return False
    return same_entity("run", cell, label) if column == "run" else same_label(cell, label)
