"""A recording's events, as its tables give them."""

from pathlib import Path, PureWindowsPath

from premotor.dataset.recording import Recording
from premotor.labels import NOT_APPLICABLE
from premotor.tables import MOST_INPUT_BYTES, Row, column_numbers, read_table


def read_events(root: Path, recording: Recording) -> list[Row] | None:
    """The rows of `events.tsv`, with times in seconds; None where there is no such file."""
    if not recording.events:
        return None
    path = root / recording.events
    table = read_table(path, ["onset"], MOST_INPUT_BYTES)
    for column, per_second in {
        "onset": recording.onsets_per_second,
        "duration": recording.durations_per_second,
    }.items():
        if column in table.columns:
            numbers = column_numbers(path, column, [row[column] for row in table.rows])
            for row, number in zip(table.rows, numbers, strict=True):
                if number is None:
                    row[column] = NOT_APPLICABLE
                else:
                    row[column] = row[column].replace(",", ".") if per_second == 1 else repr(number / per_second)
    return table.rows


def recording_columns(root: Path, recording: Recording) -> Row:
    """What is true of a whole recording: its task, run and acq, and its row of `scans.tsv`."""
    columns: Row = {}
    if recording.scans:
        for row in read_table(root / recording.scans, ["filename"], MOST_INPUT_BYTES).rows:
            if PureWindowsPath(row["filename"]).stem == Path(recording.signal).stem:
                columns = {name: cell for name, cell in row.items() if name != "filename"}
    return columns | entity_columns(recording)


def entity_columns(recording: Recording) -> Row:
    return {entity: recording.entities.get(entity, NOT_APPLICABLE) for entity in ("task", "run", "acq")}
