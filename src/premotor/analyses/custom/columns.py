"""Seeing that a column of the metadata has one type in all sessions, or one query would select different trials.

The sessions are compared afterwards, so that a new participant reruns no one else.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from premotor.analyses.custom.settings import Custom
from premotor.core.errors import PremotorError
from premotor.core.findings import Findings
from premotor.core.job import session_label
from premotor.epochs.definitions.column_types import column_types, described, is_clash, mixed_columns

# Every function has these words, for the table that it returns.
_RETURNED = {"measure", "value", "unit"}


def record_types(trials: Path, settings: Custom, code: Iterable[Path], findings: Findings) -> None:
    words = "\n".join([repr(settings.options), *(path.read_bytes().decode(errors="replace") for path in code)])
    for column, kind, cell in column_types(trials):
        if column not in settings.text_columns:
            findings.add_row("types", column=column, type=kind, cell=cell)
        if column not in _RETURNED and re.search(rf"(?<!\w){re.escape(column)}(?!\w)", words):
            findings.add_row("named", column=column)


def compare_types(everyone: list[Findings], settings: Custom) -> Findings:
    """Refuse a column that the lab's code or options name. It may still read another, so those get a note."""
    rows = [row for findings in everyone for row in findings.tables.get("types", [])]
    named = {row["column"] for findings in everyone for row in findings.tables.get("named", [])}
    findings = Findings()
    mixed = mixed_columns(
        (session_label(row["participant_id"], row["session"]), (row["column"], row["type"], row["cell"]))
        for row in rows
    )
    for column, types in mixed.items():
        message = (
            f"{described(column, types)} So one query of it in {settings.function} may select different trials in "
            f"different sessions. Write it in one way in every events.tsv, or give this analysis  text_columns: "
            f"[{column}]  and compare it with text."
        )
        if column in named:
            raise PremotorError(message)
        if is_clash(types):
            findings.note(message)
    return findings
