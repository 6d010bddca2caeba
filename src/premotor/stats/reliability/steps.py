"""`reliability.tsv` and `precision.tsv`."""

from typing import Any

import numpy as np

from premotor.analyses._shared.halves import TABLE, is_shared_size
from premotor.core.findings import KEY_COLUMNS, MEASURE_COLUMNS, read_findings
from premotor.core.job import Job
from premotor.core.labels import Row
from premotor.io.tables import write_described
from premotor.stats.reliability.job_settings import ReliabilitySettings
from premotor.stats.reliability.measures import FEWEST_PARTICIPANTS, SplitHalves

PLACE = ("analysis", *KEY_COLUMNS[1:])
_PLACE_COLUMNS = {"analysis": "The analysis, as named in the config."} | {
    column: MEASURE_COLUMNS[column] for column in PLACE[1:]
}
RELIABILITY_COLUMNS = _PLACE_COLUMNS | {
    "trials": "`all` where each participant's trials are all used, and `subset` where as many are drawn of each.",
    "n_trials": "The trials in both halves together; with `all`, the median over participants.",
    "reliability": "The share of the variance between participants that is not measurement error.",
    "ci_low": "The lower end of its 95% interval.",
    "ci_high": "The upper end of its 95% interval.",
    "n": "The participants who have that many trials.",
}
PRECISION_COLUMNS = {"participant_id": MEASURE_COLUMNS["participant_id"], **_PLACE_COLUMNS} | {
    "trials": "`all` for all of the participant's trials (but one, of an odd number), and `subset` for fewer.",
    "n_trials": "The trials in both halves together.",
    "error": "The standard error of a value from that many trials, from the differences between halves.",
    "unit": "The error's unit.",
    "reliability": "The reliability that the measure would have if everyone's error were this one.",
}


def write_reliability(job: Job[ReliabilitySettings]) -> None:
    places: dict[tuple[str, ...], list[Row]] = {}
    for analysis, findings in zip(job.settings.analyses, read_findings(job.inputs["findings"]), strict=True):
        for row in findings.tables.get(TABLE, []):
            places.setdefault((analysis, *(row[column] for column in PLACE[1:])), []).append(row)
    group: list[dict[str, Any]] = []
    everyone: list[dict[str, Any]] = []
    for labels, rows in places.items():
        place = dict(zip(PLACE, labels, strict=True))
        whole = [row for row in rows if row["whole"] == "true"]
        for size in filter(is_shared_size, sorted({int(row["size"]) for row in rows})):
            drawn = [row for row in rows if int(row["size"]) == size]
            # Further along, the curve would describe the few who kept the most trials.
            shared = len(drawn) > len({row["participant_id"] for row in rows}) / 2
            group += _group_rows(drawn, place, "subset") if shared else []
            everyone += [own for own in _own_rows(drawn, place, shared) if own["trials"] == "subset"]
        group += _group_rows(whole, place, "all")
        everyone += _own_rows(whole, place, shared=True)
    measures = job.settings.measures
    write_described(job.outputs["reliability"], group, list(RELIABILITY_COLUMNS), RELIABILITY_COLUMNS, measures)
    write_described(job.outputs["precision"], everyone, list(PRECISION_COLUMNS), PRECISION_COLUMNS, measures)


def _halves(rows: list[Row]) -> SplitHalves:
    return SplitHalves(*(np.array([float(row[name]) for row in rows]) for name in ("mean", "variance", "covariance")))


def _group_rows(rows: list[Row], place: Row, trials: str) -> list[dict[str, Any]]:
    if len(rows) < FEWEST_PARTICIPANTS:
        return []
    found = dict(zip(("reliability", "ci_low", "ci_high"), _halves(rows).reliability(), strict=True))
    n_trials = round(2 * np.median([int(row["size"]) for row in rows]))
    return [{**place, "trials": trials, "n_trials": n_trials, **found, "n": len(rows)}]


def _own_rows(rows: list[Row], place: Row, shared: bool) -> list[dict[str, Any]]:
    halves = _halves(rows)
    return [
        {
            "participant_id": row["participant_id"],
            **place,
            "trials": "all" if row["whole"] == "true" else "subset",
            "n_trials": 2 * int(row["size"]),
            "error": error,
            "unit": row["unit"],
            "reliability": reliability if shared else None,
        }
        for row, error, reliability in zip(rows, np.sqrt(halves.error_variances), halves.own_reliabilities, strict=True)
    ]
