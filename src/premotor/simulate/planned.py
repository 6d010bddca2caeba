"""The simulated dataset as it will be, known before any of it is written."""

from functools import lru_cache
from pathlib import Path

from premotor.core.labels import Row, format_cell
from premotor.dataset.events.tables import entity_columns
from premotor.dataset.survey.overview import Dataset, Described
from premotor.simulate.layout import PARTICIPANTS_TABLE, participant_ids, runs_of, sessions_of, sessions_table
from premotor.simulate.people import participant_row, session_rows
from premotor.simulate.settings import SimulateSettings


def planned_dataset(settings: SimulateSettings, seed: int, root: Path) -> Dataset:
    return _planned(settings.model_dump_json(), seed, root)


@lru_cache(maxsize=1)
def _planned(given: str, seed: int, root: Path) -> Dataset:
    """Each alternative asks for the same dataset again."""
    settings = SimulateSettings.model_validate_json(given)
    participants = participant_ids(settings)
    sessions = [(one, session) for one in participants for session in sorted(sessions_of(settings, one))]
    runs = [run for participant, session in sessions for run in runs_of(settings, seed, participant, session)]
    described = [Described(run.recording, run.sidecars, run.events, entity_columns(run.recording)) for run in runs]
    return Dataset(
        root,
        described,
        PARTICIPANTS_TABLE,
        list(map(sessions_table, participants)),
        planned_participants=_as_text([participant_row(settings, seed, name) for name in participants]),
        planned_sessions={name: _as_text(session_rows(settings, seed, name)) for name in participants},
    )


def _as_text(rows: list[dict[str, object]]) -> list[Row]:
    return [{column: format_cell(cell) for column, cell in row.items()} for row in rows]
