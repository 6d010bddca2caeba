"""The steps that join all sessions' movements into tables."""

from collections.abc import Hashable
from itertools import combinations
from pathlib import Path

import numpy as np

from premotor.core.findings import MEASURE_COLUMNS
from premotor.core.job import Job
from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.dataset.bids.recording import parse_entities
from premotor.io.tables import read_table, write_described
from premotor.onsets.definitions.columns import CUE_COLUMNS, MOVEMENT_COLUMNS
from premotor.onsets.detection.agreement import class_agreement, onset_agreement, shares_by_signal
from premotor.onsets.output.result_settings import AgreementSettings, JoiningSettings

_WHOM = {column: MEASURE_COLUMNS[column] for column in ("participant_id", "session")}
_AGREEMENT = {
    "task": "The recording's task.",
    "cue": "The cue's trial_type.",
    "class": "contraction or twitch.",
    "found_by": "The detectors that gave this class, while the others did not.",
    "n": "The number of such trials.",
    "n_trials": "The cues that all these detectors cover.",
    "share": "n over n_trials.",
}
_PAIRS = {
    "first": "One detector.",
    "second": "The other.",
    "both": "Movements that both found, in the recordings that both searched.",
    "only_first": "Movements that only the first found.",
    "only_second": "Movements that only the second found.",
    "lag_median": "The median of the second's onset minus the first's, in seconds.",
    "lag_q1": "Its first quartile.",
    "lag_q3": "Its third quartile.",
    "n_trials": "The cues that both cover.",
    "same_class": "The share of them that both give one class.",
    "kappa": "Cohen's kappa of those classes.",
}


def join_tables(job: Job[JoiningSettings]) -> None:
    for table, columns in [("movements", MOVEMENT_COLUMNS), ("cues", CUE_COLUMNS)]:
        rows = [
            dict(zip(_WHOM, whom, strict=True)) | row
            for whom, path in zip(job.settings.sessions, job.inputs[table], strict=True)
            for row in read_table(path).rows
        ]
        write_described(job.outputs[table], rows, [*_WHOM, *columns], _WHOM | columns, {})


def compare_detectors(job: Job[AgreementSettings]) -> None:
    classes, onsets = {}, {}
    for index, name in enumerate(names := sorted(job.settings.match)):
        cues = [row for row in read_table(job.inputs["cues"][index]).rows if row["class"] != NOT_APPLICABLE]
        classes[name] = {(_task(row), row["cue"], row["recording"], row["cue_onset"]): row["class"] for row in cues}
        onsets[name] = _onsets(read_table(job.inputs["movements"][index]).rows, job.inputs[f"traces_{index}"])
    pairs = [
        {"first": first, "second": second}
        | onset_agreement(onsets[first], onsets[second], min(job.settings.match[one] for one in (first, second)))
        | class_agreement(classes[first], classes[second])
        for first, second in combinations(names, 2)
    ]
    write_described(job.outputs["agreement"], shares_by_signal(classes), list(_AGREEMENT), _AGREEMENT, {})
    write_described(job.outputs["pairs"], pairs, list(_PAIRS), _PAIRS, {})


def _task(row: Row) -> str:
    return parse_entities(row["recording"]).get("task", NOT_APPLICABLE)


def _onsets(movements: list[Row], traces: list[Path]) -> dict[Hashable, list[float]]:
    """The onsets of every recording that was searched."""
    searched: dict[Hashable, list[float]] = {}
    for path in traces:
        with np.load(path) as file:
            searched |= {recording: [] for recording in file.files}
    for row in movements:
        searched.get(row["recording"], []).append(float(row["onset"]))
    return searched
