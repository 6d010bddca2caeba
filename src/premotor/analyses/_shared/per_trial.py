"""The table of single-trial values, which trial-level models read."""

from collections.abc import Iterable
from typing import Any

from premotor.core.findings import MEASURE_COLUMNS, Findings
from premotor.core.labels import Row

TABLE = "trials"
TRIAL_TABLES = {TABLE: "One value per trial, with the trial's columns of events.tsv."}
TRIAL_COLUMNS = {
    "trial": "The trial's number in its session, counting dropped trials too.",
    "recording": "The run that the trial comes from.",
    "repaired": "The channels that were rebuilt within the trial.",
    "onset": "The trial's time in that run, in seconds.",
    "followed_by_interval": "The seconds from the cue to its answer.",
    "preceded_by_interval": "The seconds since the event that preceded the trial's own.",
    "cues_left_out": "How many cues the set's conditions left out since the trial before.",
}
_BOOKKEEPING = ("condition", "kept", "reason", "signal_sample")


def add_trial_values(
    findings: Findings, rows: list[Row], measure: str, values: Iterable[float], unit: str, **place: Any
) -> None:
    """`place` is the condition, and any of site, band and window."""
    cells = dict.fromkeys(["condition", "site", "band", "window"]) | place
    for row, value in zip(rows, values, strict=True):
        own = {
            f"event_{name}" if name in MEASURE_COLUMNS else name: cell
            for name, cell in row.items()
            if name not in _BOOKKEEPING
        }
        findings.tables.setdefault(TABLE, []).append(
            findings.row(**cells, measure=measure, value=value, unit=unit) | own
        )
