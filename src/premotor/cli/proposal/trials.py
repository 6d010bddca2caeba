"""Guessing which events are a task's trials, and epochs that fit them."""

import math
import re
import statistics
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from premotor.cli.proposal.answers import Pairing, Timeline, find_pairing, find_warnings, is_answer, quantile
from premotor.cli.proposal.people import words_of
from premotor.cli.proposal.survey import column_description
from premotor.core.labels import NOT_APPLICABLE, Row, label_key, natural_key, to_number
from premotor.dataset.bids.marks import is_mark
from premotor.dataset.survey.overview import Described

MOST_CONDITIONS = 8
FEWEST_TRIALS = 3
# More than these are notes, such as `Reaction: 0.347`.
MOST_RARE_ANSWERS = 4
LONGEST_BEFORE_S, LONGEST_AFTER_S = 2.0, 4.0
SHORTEST_BEFORE_S, SHORTEST_AFTER_S = 0.2, 0.6
# From an answer to the next cue. With less, no baseline before the cue is clear of the last movement.
SHORTEST_PAUSE_S = 1.0
# Seconds to the next event: too few for an ERD, and enough.
CROWDED_S, ROOMY_S = 1.8, 3.0

USUAL_COLUMNS = ("trial_type", "event_type", "condition", "event_name", "value")
NOT_LABELS = re.compile(r"onset|offset|duration|sample|latency|time$|^hed$|^(trial|block|run)(_?(n\w*|id|index))?$")
_PAUSES = re.compile(r"(^|[\W_])(rest(ing)?|baseline|fixation|cross|interval|iti|pause|ready|break)($|[\W_])|t0$")
START, END = re.compile(r"\b(start|begin|on|onset)\b"), re.compile(r"\b(stop|end|off|offset|peak)\b")
_FEEDBACK = re.compile(r"\b(feedback|detected|reward)\b")


@dataclass(frozen=True)
class Trial:
    run: Described
    label: str
    event: Row
    answer: Row | None = None

    @property
    def onset(self) -> float:
        return _onset(self.event)

    @property
    def end(self) -> float:
        """The time of its last event."""
        return _onset(self.answer or self.event)


@dataclass(frozen=True)
class Timing:
    before: float
    after: float
    spacing: float
    """Nine in ten trials are at least this many seconds apart."""
    pause: float | None = None
    """Where time zero is the answer: nine in ten cues come at least this many seconds after the last one."""
    lead: float = 0.0
    """The most seconds from a warning to its cue. `before` and `pause` then count from the warning."""


@dataclass(frozen=True)
class TrialPlan:
    column: str
    labels: list[str]
    """Those of the trials."""
    meanings: dict[str, str]
    """A name for every label that recurs."""
    unused: list[str]
    pairing: Pairing | None
    trials: list[Trial]
    timing: Timing
    warnings: list[str]
    withheld_for: float
    """The seconds after a cue in which any answer is a false alarm."""


def plan_trials(root: Path, runs: list[Described]) -> TrialPlan | None:
    """None where no event recurs often enough to be averaged."""
    runs = [run for run in runs if run.events]
    events = [sorted(filter(_is_trial, run.events or []), key=_onset) for run in runs]
    columns = dict.fromkeys(column for own in events for event in own[:1] for column in event)
    candidates = {
        column: labels
        for column in columns
        if not NOT_LABELS.search(column.lower()) and (labels := _recurring_labels(column, runs, events))
    }
    if not candidates:
        return None
    column = max(candidates, key=lambda column: _merit(column, candidates[column]))
    meanings = _meanings(root, runs[0], column, candidates[column])
    active = [label for label in meanings if not _PAUSES.search(meanings[label].lower())] or list(meanings)
    seen = Counter(event.get(column, NOT_APPLICABLE) for own in events for event in own)
    spellings = {label_key(label): label for label in [*seen, *meanings]}
    timelines = [[(_onset(one), spellings.get(label_key(one.get(column, "")), "")) for one in own] for own in events]
    active = _without_endings(active, meanings)
    pairing = find_pairing(timelines, {label: meanings[label] for label in active[: 2 * MOST_CONDITIONS]})
    if pairing:
        # An answer that is too rare to average, as a wrong one may be, still is its trial's answer.
        rare = [label for label in spellings.values() if label not in meanings and is_answer(label)]
        pairing = pairing if rare[MOST_RARE_ANSWERS:] else replace(pairing, answers=pairing.answers + rare)
        chosen = [label for label in active if label in pairing.cues + pairing.withheld]
    else:
        chosen = _without_lead_ins(active, timelines)
    labels = sorted(chosen[:MOST_CONDITIONS], key=natural_key)
    warnings, lead = find_warnings(timelines, {one: meanings[one] for one in active if one not in chosen}, labels)
    by_run = [_trials(*own, labels, pairing) for own in zip(runs, events, timelines, strict=True)]
    used = {NOT_APPLICABLE, *map(label_key, labels + warnings + (pairing.answers if pairing else []))}
    unused = [label for label, _ in seen.most_common() if label_key(label) not in used]
    # Trials without an answer need the cue as their time zero.
    timing = _timing_of_answers(by_run, lead) if pairing and not pairing.withheld else None
    timing = timing or _timing(by_run, lead)
    trials = [trial for own in by_run for trial in own]
    return TrialPlan(column, labels, meanings, unused, pairing, trials, timing, warnings, _withheld_for(by_run, timing))


def _without_endings(labels: list[str], meanings: dict[str, str]) -> list[str]:
    """Without feedback, and without `move_end` where there is a `move` or a `move_start`."""
    words = {label: words_of(meanings[label]) for label in labels}
    begun = {tuple(START.sub("", own).split()) for own in words.values()}
    ends = [label for label, own in words.items() if END.search(own) and tuple(END.sub("", own).split()) in begun]
    return [label for label in labels if label not in ends and not _FEEDBACK.search(words[label])] or labels


def _without_lead_ins(labels: list[str], timelines: list[Timeline]) -> list[str]:
    """Where some events have seconds to themselves, those that only lead up to them would cut every epoch short."""
    gaps: dict[str, list[float]] = {label: [] for label in labels}
    for timeline in timelines:
        for (onset, label), (later, _) in pairwise(event for event in timeline if event[1] in gaps):
            gaps[label].append(later - onset)
    if quantile([gap for own in gaps.values() for gap in own], 0.1) >= CROWDED_S:
        return labels
    return [label for label, own in gaps.items() if own and quantile(own, 0.5) >= ROOMY_S] or labels


def _onset(event: Row) -> float:
    return to_number(event["onset"]) or 0.0


def _trials(
    run: Described, events: list[Row], timeline: Timeline, labels: list[str], pairing: Pairing | None
) -> list[Trial]:
    trials: list[Trial] = []
    for event, (onset, label) in zip(events, timeline, strict=True):
        if label in labels:
            trials.append(Trial(run, label, event))
        elif pairing and label in pairing.answers and trials and not (last := trials[-1]).answer:
            counts = last.label in pairing.withheld or pairing.within[0] <= onset - last.onset <= pairing.within[1]
            trials[-1] = replace(last, answer=event if counts else None)
    return trials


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
    rank = USUAL_COLUMNS.index(column) if column in USUAL_COLUMNS else len(USUAL_COLUMNS)
    telling = len(labels) > 1 and (words or column in USUAL_COLUMNS)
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


def _timing(by_run: list[list[Trial]], lead: float) -> Timing:
    """Around the event, so that epochs seldom overlap."""
    spacing = _spacing(by_run)
    before = _in_tenths((spacing - lead) / 3, SHORTEST_BEFORE_S, LONGEST_BEFORE_S)
    lasting = statistics.median(to_number(trial.event.get("duration")) or 0.0 for own in by_run for trial in own)
    # A short duration is that of a cue, not of the trial.
    after = min(spacing - lead - before, lasting if lasting >= 2 else math.inf)
    return Timing(before, _in_tenths(after, SHORTEST_AFTER_S, LONGEST_AFTER_S), spacing, lead=lead)


def _timing_of_answers(by_run: list[list[Trial]], lead: float) -> Timing | None:
    """Around the answer, from before its cue; None where the cues leave no room for a baseline."""
    pause = quantile([later.onset - trial.end for own in by_run for trial, later in pairwise(own) if trial.answer], 0.1)
    pause -= lead
    if pause < SHORTEST_PAUSE_S:
        return None
    delay = quantile([trial.end - trial.onset for own in by_run for trial in own if trial.answer], 0.9)
    before = _in_tenths(delay + 0.5, 1, LONGEST_AFTER_S)
    return Timing(before, _in_tenths(pause / 2, SHORTEST_AFTER_S, LONGEST_BEFORE_S), _spacing(by_run), pause, lead)


def _withheld_for(by_run: list[list[Trial]], timing: Timing) -> float:
    """Until nine in ten next trials have begun, and at least through the epoch. The next cue ends the search anyway."""
    gap = _spacing(by_run, 0.9) - timing.lead
    return max(timing.after, math.ceil(round(gap * 10, 3)) / 10 if math.isfinite(gap) else 0.0)


def _spacing(by_run: list[list[Trial]], share: float = 0.1) -> float:
    onsets = [sorted({trial.onset for trial in own}) for own in by_run]
    return quantile([later - earlier for own in onsets for earlier, later in pairwise(own)], share)


def _in_tenths(seconds: float, least: float, most: float) -> float:
    return math.floor(min(max(seconds, least), most) * 10 + 1e-6) / 10
