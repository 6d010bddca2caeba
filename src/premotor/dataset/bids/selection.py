"""Applying the `select` section to the recordings."""

from collections.abc import Iterator

from premotor.core.errors import unknown
from premotor.core.settings import Problem
from premotor.dataset.bids.recording import Recording, has_entities, parse_entities
from premotor.dataset.bids.settings import SelectSettings

_ENTITY_OF_KEY = {"participants": "sub", "sessions": "ses", "tasks": "task"}


def is_wanted(recording: Recording, select: SelectSettings) -> bool:
    return all(recording.entities.get(entity) in labels for _, entity, labels in _limits(select))


def excluded_by(recording: Recording, select: SelectSettings) -> str | None:
    """The entry of `select.exclude` that leaves this recording out."""
    return next((entry for entry in select.exclude if is_named(recording, entry)), None)


def selection_problems(recordings: list[Recording], select: SelectSettings) -> Iterator[Problem]:
    for key, entity, labels in _limits(select):
        present = dict.fromkeys(r.entities[entity] for r in recordings if entity in r.entities)
        for label in labels:
            if label not in present:
                yield Problem(key, unknown(key.removesuffix("s"), label, present))
    for entry in select.exclude:
        if not any(is_named(recording, entry) for recording in recordings):
            names = dict.fromkeys(r.name if "_" in entry else r.participant for r in recordings)
            yield Problem("exclude", unknown("participant or recording", entry, names))


def _limits(select: SelectSettings) -> Iterator[tuple[str, str, list[str]]]:
    for key, entity in _ENTITY_OF_KEY.items():
        if (labels := getattr(select, key)) is not None:
            yield key, entity, [label.removeprefix(f"{entity}-") for label in labels]


def is_named(recording: Recording, entry: str) -> bool:
    """Whether `entry` is this recording's participant, session or name."""
    return has_entities(recording.entities, parse_entities(entry) or {"sub": entry})
