"""Whether a column of the trial table has one type in all sessions. Each session's cells suggest one of their own."""

from collections.abc import Iterable
from pathlib import Path

from premotor.core.errors import listing
from premotor.core.labels import NOT_APPLICABLE
from premotor.io.frames import NUMBERS, TEXT, TRIAL_LABELS, cell_type
from premotor.io.tables import read_table

EMPTY = "only n/a"
Typed = tuple[str, str, str]
"""A column, its type, and for text a cell that makes it so."""
Types = dict[str, list[str]]
"""The sessions in which a column has each type."""


def column_types(table: Path) -> list[Typed]:
    trials = read_table(table)
    columns = [column for column in trials.columns if column not in TRIAL_LABELS] if trials.rows else []
    return [(column, *_type_of(frozenset(row[column] for row in trials.rows))) for column in columns]


def mixed_columns(found: Iterable[tuple[str, Typed]]) -> dict[str, Types]:
    """The columns whose type differs between sessions. Only `n/a` gives NaN, which agrees with numbers."""
    columns: dict[str, Types] = {}
    for whose, (column, kind, cell) in found:
        columns.setdefault(column, {}).setdefault(kind, []).append(f'{whose} ("{cell}")' if kind == TEXT else whose)
    return {column: own for column, own in columns.items() if len(own) > 1 and own.keys() != {NUMBERS, EMPTY}}


def is_clash(types: Types) -> bool:
    return len(types.keys() - {EMPTY}) > 1


def described(column: str, types: Types) -> str:
    each = ", but ".join(f"{kind} in {listing(sessions)}" for kind, sessions in sorted(types.items()))
    return f'The column "{column}" of the trials holds {each}.'


def _type_of(cells: frozenset[str]) -> tuple[str, str]:
    if not (filled := sorted(cells - {NOT_APPLICABLE})):
        return EMPTY, ""
    if (kind := cell_type(filled)) != TEXT:
        return kind, ""
    return TEXT, next((cell for cell in filled if cell_type([cell]) == TEXT), filled[0])
