"""A recording's events, as its tables give them."""

from datetime import UTC, datetime
from pathlib import Path, PureWindowsPath

from premotor.core.labels import NOT_APPLICABLE, Row, to_number
from premotor.dataset.bids.headers import Header, read_header
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.stored_trials import Mark
from premotor.dataset.events.sample_column import timed_by_sample
from premotor.io.tables import MOST_INPUT_BYTES, column_numbers, find_column, read_table


def read_events(root: Path, recording: Recording, header: Header | None = None) -> list[Row] | None:
    """The rows of `events.tsv`, with times in seconds; None where there is no such file.

    Without `header`, the signal file is opened where its rate or its stored trials bear on the times.
    """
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
    rows, header = table.rows, header or _header(root, recording)
    if recording.onsets_from == "sample" and header.sfreq:
        if "sample" in table.columns:
            column_numbers(path, "sample", [row["sample"] for row in rows])
        rows = timed_by_sample(rows, header, header.sfreq)
    return _of_their_own_trials(rows, header)


def _header(root: Path, recording: Recording) -> Header:
    signal = root / recording.signal
    if recording.onsets_from == "sample":
        if (header := read_header(signal, [])).sfreq:
            return header
        from premotor.dataset.reading.signals import header_by_mne  # MNE takes most of a second to import.

        return header_by_mne(root, recording)
    if recording.may_hold_trials:
        from premotor.dataset.reading.trial_files import trials_header

        return trials_header(signal) or Header()
    return Header()


def _of_their_own_trials(rows: list[Row], header: Header) -> list[Row]:
    """EEGLAB's exporter lists an event once for each stored trial that shows it."""
    if not header.trials or not header.sfreq:
        return rows
    marks = {
        index: Mark(onset * header.sfreq, (row.get("trial_type"), row.get("value")), to_number(row.get("urevent")))
        for index, row in enumerate(rows)
        if (onset := to_number(row["onset"])) is not None
    }
    samples = dict(zip(marks, header.trials.own_samples(list(marks.values())), strict=True))
    own = []
    for index, row in enumerate(rows):
        if index not in marks:
            own.append(row)
        elif (sample := samples[index]) is not None:
            own.append(row if sample == marks[index].sample else row | {"onset": repr(sample / header.sfreq)})
    return own


def recording_columns(root: Path, recording: Recording) -> Row:
    """What is true of a whole recording: its task, run and acq, and its row of `scans.tsv`."""
    columns: Row = {}
    if recording.scans:
        for row in read_table(root / recording.scans, ["filename"], MOST_INPUT_BYTES).rows:
            if PureWindowsPath(row["filename"]).stem == Path(recording.signal).stem:
                columns = {name: cell for name, cell in row.items() if name != "filename"}
    return columns | entity_columns(recording)


def acquired(columns: Row) -> datetime | None:
    """The `acq_time` of `scans.tsv`. One without a zone is taken as UTC, so that all can be compared."""
    try:
        time = datetime.fromisoformat(columns[find_column("acq_time", columns) or ""])
    except (KeyError, ValueError):
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def entity_columns(recording: Recording) -> Row:
    return {entity: recording.entities.get(entity, NOT_APPLICABLE) for entity in ("task", "run", "acq")}
