"""One column of `participants.tsv`, for an analysis that differs from person to person."""

from functools import lru_cache
from pathlib import Path

from premotor.core.errors import PremotorError, unknown
from premotor.core.job import participant_id
from premotor.core.labels import Row
from premotor.dataset.survey.overview import Dataset
from premotor.io.tables import find_column, read_table


def participant_cells(dataset: Dataset, column: str) -> dict[str, str]:
    if dataset.planned_participants:
        return _cells(dataset.planned_participants, column)
    path = dataset.root / "participants.tsv"
    if not path.is_file():
        raise PremotorError(f"there is no {path} to take the column from.")
    return _read_cells(path, column, path.stat().st_mtime_ns)


@lru_cache(maxsize=8)
def _read_cells(path: Path, column: str, _version: int) -> dict[str, str]:
    return _cells(read_table(path, required=["participant_id"]).rows, column)


def _cells(rows: list[Row], column: str) -> dict[str, str]:
    columns = list(rows[0]) if rows else []
    if (found := find_column(column, columns)) is None:
        raise PremotorError(f"in participants.tsv, {unknown('column', column, columns)}")
    return {participant_id(row["participant_id"]): row[found] for row in rows}
