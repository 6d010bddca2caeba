"""Joining a detector's movements to a recording's events."""

from premotor.core.labels import NOT_APPLICABLE, Row, format_cell, to_number
from premotor.epochs.choosing.matching import Detected

CLASSES = ("contraction", "twitch", "none", "ongoing")
EVENT_COLUMNS = ("class", "onset", "offset", "reaction_time", "size")


def event_columns(detector: str) -> dict[str, str]:
    """The name that each column has among a trial's."""
    return {column: f"{detector}_{column}" for column in EVENT_COLUMNS}


def event_labels(detector: str) -> dict[str, str]:
    """The `trial_type` of the events at a movement's two ends."""
    return {"onset": detector, "offset": f"{detector}_offset"}


def with_movements(events: list[Row], detector: str, movements: list[Row], cues: list[Row]) -> list[Row]:
    """Every event gains the detector's columns, and each movement adds an event at either end."""
    names = event_columns(detector)
    answers = {_moment(cue["cue_onset"]): cue for cue in cues}

    def columns(row: Row) -> Row:
        return {name: row.get(column, NOT_APPLICABLE) for column, name in names.items()}

    joined = [
        type(event)(event | columns({} if isinstance(event, Detected) else answers.get(_moment(event["onset"]), {})))
        for event in events
    ]
    for movement in movements:
        onset, offset = float(movement["onset"]), to_number(movement["offset"])
        durations = {"onset": None if offset is None else offset - onset, "offset": 0}
        for end, label in event_labels(detector).items():
            own = {"onset": movement[end], "duration": format_cell(durations[end]), "trial_type": label}
            joined.append(Detected(own | columns(movement) | {f"{detector}_cue": movement["cue"]}))
    return joined


def _moment(cell: str) -> str:
    onset = to_number(cell)
    return NOT_APPLICABLE if onset is None else format_cell(round(onset, 6))
