"""Counting one session's classes."""

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.odd_trials import far
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.movement.settings import Movements
from premotor.core.findings import Findings
from premotor.core.labels import Row, to_number
from premotor.epochs.choosing.movements import CLASSES, event_columns
from premotor.epochs.definitions.drop_entries import undecided
from premotor.epochs.reading.listed import grouped_by_condition
from premotor.io.arrays import Array
from premotor.io.tables import read_table

_CURE = "Look at its detection in the session's figures. If it is wrong, overrule it in the decisions file."


def measure(job: StageJob[Movements]) -> None:
    settings = job.settings.analysis
    findings = Findings(job.participant, job.session)
    rows, influence = undecided(read_table(job.input("trials")).rows), Influence(findings, _CURE)
    for condition, indices in grouped_by_condition(rows).items():
        for detector in dict.fromkeys(settings.detectors):
            names, place = event_columns(detector), {"condition": condition, "site": detector}
            classed = [rows[index] for index in indices if rows[index].get(names["class"]) in CLASSES]
            if not classed:
                findings.exclude("the detector gave no trial a class", **place)
                continue
            for kind in ("contraction", "twitch", "none"):
                share = sum(row[names["class"]] == kind for row in classed) / len(classed)
                findings.measure(f"{kind}_share", share, "share", len(classed), **place)
            if moved := [row for row in classed if to_number(row[names["reaction_time"]]) is not None]:
                times = np.array([float(row[names["reaction_time"]]) for row in moved])
                _reaction_time(moved, times, findings, influence, place)
            else:
                findings.exclude("no trial has a movement, so there is no reaction time", **place)
            if len(alone := moved or classed) == 1 < len(indices):
                what = "reaction_time" if len(classed) > 1 else "every measure"
                findings.note(
                    f"Trial {alone[0]['trial']} ({alone[0]['recording']}, at {float(alone[0]['onset']):g} s) decides "
                    f"{what} (condition {condition}, site {detector}): none of the other {len(indices) - 1} gives one."
                )
    influence.note()
    findings.write(job.outputs["findings"])


def _reaction_time(rows: list[Row], times: Array, findings: Findings, influence: Influence, place: Row) -> None:
    findings.measure("reaction_time", float(np.median(times)), "s", len(times), **place)
    influence.weigh(rows, far(times), "reaction_time", "s", lambda chosen: np.median(times[chosen]), **place)
