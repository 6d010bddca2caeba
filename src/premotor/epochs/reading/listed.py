"""A session's trials as events, for analyses that read the raw signal and not the cleaned epochs."""

from pathlib import Path

from premotor.core.labels import NOT_APPLICABLE, Row, natural_key
from premotor.epochs.definitions.drop_entries import undecided
from premotor.io.tables import read_table


def listed_trials(table: Path, recording: str) -> list[Row]:
    """A recording's trials that have a time, in its order: those that the epochs lost too, unless by decision."""
    rows = undecided(read_table(table).rows)
    return [row for row in rows if row["recording"] == recording and row["trial"] != NOT_APPLICABLE]


def grouped_by_condition(rows: list[Row]) -> dict[str, list[int]]:
    names = sorted({row["condition"] for row in rows}, key=natural_key)
    return {name: [index for index, row in enumerate(rows) if row["condition"] == name] for name in names}
