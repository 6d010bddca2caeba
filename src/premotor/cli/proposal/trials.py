"""Guessing a task's conditions, and epochs that fit its trials."""

import math
import re
import statistics
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from premotor.cli.proposal.draft import unique_name
from premotor.cli.proposal.survey import column_description
from premotor.core.labels import NOT_APPLICABLE, Row, label_key, natural_key, to_number
from premotor.dataset.bids.marks import is_mark
from premotor.dataset.survey.overview import Described

MOST_CONDITIONS = 8
FEWEST_TRIALS = 3
LONGEST_BEFORE_S, LONGEST_AFTER_S = 2.0, 4.0
SHORTEST_BEFORE_S, SHORTEST_AFTER_S = 0.2, 0.6

_USUAL_COLUMNS = ("trial_type", "event_type", "condition", "event_name", "value")
_NOT_LABELS = re.compile(r"onset|offset|duration|sample|latency|time$|^hed$|^(trial|block|run)(_?(n\w*|id|index))?$")
_PAUSES = re.compile(r"(^|[\W_])(rest(ing)?|baseline|fixation|cross|interval|iti|pause|ready|break)($|[\W_])|t0$")


@dataclass(frozen=True)
class TrialPlan:
    column: str
    conditions: dict[str, str]
    """The label of each condition, by its name."""
    unused: list[str]
    before: float
    after: float
    spacing: float
    """Nine in ten trials are at least this many seconds apart."""


def plan_trials(root: Path, runs: list[Described]) -> TrialPlan | None:
    """None where no event recurs often enough to be averaged."""
    runs = [run for run in runs if run.events]
    events = [[event for event in run.events or [] if _is_trial(event)] for run in runs]
    columns = dict.fromkeys(column for own in events for event in own[:1] for column in event)
    candidates = {
        column: labels
        for column in columns
        if not _NOT_LABELS.search(column.lower()) and (labels := _recurring_labels(column, runs, events))
    }
    if not candidates:
        return None
    column = max(candidates, key=lambda column: _merit(column, candidates[column]))
    meanings = _meanings(root, runs[0], column, candidates[column])
    active = [label for label in meanings if not _PAUSES.search(meanings[label].lower())]
    labels = sorted((active or list(meanings))[:MOST_CONDITIONS], key=natural_key)
    conditions: dict[str, str] = {}
    for label in labels:
        conditions[unique_name(meanings[label], conditions)] = label
    keys = set(map(label_key, labels))
    chosen = [[event for event in own if label_key(event.get(column, "")) in keys] for own in events]
    seen = Counter(event.get(column, NOT_APPLICABLE) for own in events for event in own)
    unused = [label for label, _ in seen.most_common() if label_key(label) not in keys and label != NOT_APPLICABLE]
    return TrialPlan(column, conditions, unused, *_fitting_window(chosen))


def _is_trial(event: Row) -> bool:
    return to_number(event["onset"]) is not None and not is_mark(event)


def _recurring_labels(column: str, runs: list[Described], events: list[list[Row]]) -> list[str]:
    """The labels that the sessions which have them have often enough, the most frequent first."""
    spellings: dict[object, str] = {}
    by_label: dict[str, Counter[str]] = {}
    for run, own in zip(runs, events, strict=True):
        for event in own:
            if (cell := event.get(column, NOT_APPLICABLE)) != NOT_APPLICABLE:
                label = spellings.setdefault(label_key(cell), cell)
                by_label.setdefault(label, Counter())[run.recording.session_label] += 1
    often = [label for label, counts in by_label.items() if counts.total() >= FEWEST_TRIALS * len(counts)]
    return sorted(often, key=lambda label: -by_label[label].total())


def _merit(column: str, labels: list[str]) -> tuple[bool, bool, bool, int]:
    """A column that tells trials apart, by words rather than codes, under a usual name."""
    words = any(to_number(label) is None for label in labels)
    rank = _USUAL_COLUMNS.index(column) if column in _USUAL_COLUMNS else len(_USUAL_COLUMNS)
    telling = len(labels) > 1 and (words or column in _USUAL_COLUMNS)
    return telling, telling and column == "trial_type", words and "file" not in column, -rank


def _meanings(root: Path, run: Described, column: str, labels: list[str]) -> dict[str, str]:
    """A label itself, or for a bare code what `events.json` calls it."""
    levels = column_description(root, run, column).get("Levels")
    levels = levels if isinstance(levels, dict) else {}
    meanings = {}
    for label in labels:
        # MATLAB puts an x before a key that is a number.
        said = levels.get(label, levels.get(f"x{label}"))
        named = said if isinstance(said, str) and 0 < len(said) <= 30 else f"code {label.replace('-', 'minus ')}"
        meanings[label] = label if to_number(label) is None else named
    return meanings


def _fitting_window(chosen: list[list[Row]]) -> tuple[float, float, float]:
    """Seconds before and after the event, so that epochs seldom overlap; and the spacing of trials."""
    onsets = [sorted({to_number(event["onset"]) or 0.0 for event in own}) for own in chosen]
    gaps = sorted(later - earlier for own in onsets for earlier, later in pairwise(own))
    spacing = gaps[len(gaps) // 10] if gaps else math.inf
    before = _in_tenths(spacing / 3, SHORTEST_BEFORE_S, LONGEST_BEFORE_S)
    lasting = statistics.median(to_number(event.get("duration")) or 0.0 for own in chosen for event in own)
    # A short duration is that of a cue, not of the trial.
    after = min(spacing - before, lasting if lasting >= 2 else math.inf)
    return before, _in_tenths(after, SHORTEST_AFTER_S, LONGEST_AFTER_S), spacing


def _in_tenths(seconds: float, least: float, most: float) -> float:
    return math.floor(min(max(seconds, least), most) * 10 + 1e-6) / 10
