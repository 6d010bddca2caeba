"""Who and which trials were left out, and why."""

from collections import Counter
from dataclasses import dataclass, field

from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.io.tables import read_table
from premotor.report.summary.results import EXCLUSIONS, Results, whose


@dataclass
class Exclusion:
    step: str
    reason: str
    of_values: bool
    whom: dict[str, None] = field(default_factory=dict)
    places: dict[str, None] = field(default_factory=dict)


@dataclass
class TrialCount:
    epochs: str
    condition: str
    found: int = 0
    kept: list[int] = field(default_factory=list)
    """In each session."""
    causes: Counter[str] = field(default_factory=Counter)


@dataclass(frozen=True)
class DroppedTrials:
    session: str
    epochs: str
    file: str
    numbers: dict[str, str]
    """The trials that each cause took."""


def exclusions(results: Results) -> list[Exclusion]:
    """Each reason once, with everyone whom it concerns."""
    grouped: dict[tuple[str, str, bool], Exclusion] = {}
    for row in results.table(EXCLUSIONS).rows:
        key = row["step"], row["reason"], is_of_values(row)
        own = grouped.setdefault(key, Exclusion(*key))
        own.whom["the group" if whose(row) == NOT_APPLICABLE else whose(row)] = None
        labels = (row[column] for column in ("condition", "site", "band", "window"))
        own.places[", ".join(label for label in labels if label != NOT_APPLICABLE) or "all"] = None
    order = ["select", "cleaning", "onsets", "epochs", "analyses", "statistics"]
    return sorted(grouped.values(), key=lambda one: order.index(one.step.partition(".")[0]))


def is_of_values(exclusion: Row) -> bool:
    """Whether an analysis lacks single values, and not a participant, a session or a condition."""
    within = (exclusion[column] != NOT_APPLICABLE for column in ("site", "band", "window"))
    return exclusion["step"].startswith("analyses.") and any(within)


def count_trials(results: Results) -> list[TrialCount]:
    counts: dict[tuple[str, str], TrialCount] = {}
    for row in results.quality("trials_kept"):
        own = counts.setdefault((row["window"], row["condition"]), TrialCount(row["window"], row["condition"]))
        own.found += int(row["n_trials"])
        own.kept.append(int(row["value"]))
        for loss in row["detail"].split("; ") if row["detail"] != NOT_APPLICABLE else []:
            cause, _, count = loss.rpartition(" (")
            own.causes[cause] += int(count.removesuffix(")"))
    return list(counts.values())


def dropped_trials(results: Results) -> list[DroppedTrials]:
    lossy = {(whose(row), row["window"]) for row in results.quality("trials_kept") if row["value"] != row["n_trials"]}
    dropped = []
    for session in results.sessions:
        for epochs, file in session.trials.items():
            causes: dict[str, list[str]] = {}
            for row in read_table(results.path(file)).rows if (session.label, epochs) in lossy else []:
                if row["kept"] == "false":
                    causes.setdefault(row["reason"].partition(" at ")[0], []).append(row["trial"])
            if causes:
                numbers = {cause: as_ranges(trials) for cause, trials in causes.items()}
                dropped.append(DroppedTrials(session.label, epochs, file, numbers))
    return dropped


def as_ranges(trials: list[str]) -> str:
    """`1–3, 7`. An event with no time has no number."""
    runs: list[list[int]] = []
    for number in sorted({int(trial) for trial in trials if trial != NOT_APPLICABLE}):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    parts = [str(first) if first == last else f"{first}–{last}" for first, last in runs]
    return ", ".join(parts + [f"{trials.count(NOT_APPLICABLE)} with no number"] * (NOT_APPLICABLE in trials))
