"""The trials that each condition would get, from the events and the recordings' lengths alone."""

from collections import Counter
from collections.abc import Iterator

from premotor.dataset.survey.overview import Dataset, Described
from premotor.epochs.checking.rule_checks import counts_by_key
from premotor.epochs.choosing.matching import reads_events
from premotor.epochs.choosing.planned_selection import needs_a_detector, planned_selection, runs_to_cut
from premotor.epochs.definitions.settings import EpochSettings
from premotor.epochs.placing.foreseen import foreseen_trials


def expected_trials(
    name: str, settings: EpochSettings, dataset: Dataset, detectors: list[str]
) -> dict[str, dict[str, int | None]]:
    """By session and condition; None where only the signal can tell."""
    waits = settings.lock and not settings.locks_to_answer
    known = {
        key: not waits and not any(needs_a_detector(one.columns, detectors) for one in choice.selectors)
        for key, choice in settings.named_conditions(name).items()
    }
    sessions: dict[str, list[Described]] = {}
    for run in runs_to_cut(settings, dataset):
        sessions.setdefault(run.recording.session_label, []).append(run)
    expected: dict[str, dict[str, int | None]] = {}
    for label, runs in sessions.items():
        counts = _count(runs, settings.for_cutting(name))
        expected[label] = {key: counts[key] if counts is not None and known[key] else None for key in known}
    return expected


def rule_by_rule(settings: EpochSettings, dataset: Dataset, detectors: list[str]) -> Iterator[tuple[str, str]]:
    """For each condition or alternative, the events that each of its keys leaves. Nothing, if all have one key."""
    runs, choices = [run for run in runs_to_cut(settings, dataset) if not run.fault], settings.choices
    alternatives = {
        f"{name}, alternative {number}" if choice.alternatives[1:] else name: one
        for name, choice in choices.items()
        for number, one in enumerate(choice.alternatives, 1)
    }
    is_plain = len(alternatives) == len(choices) and all(
        not one.others and len(one.columns) < 2 for one in alternatives.values()
    )
    if is_plain or any(run.events is None and reads_events(settings, run.columns) for run in runs):
        return
    selections = [planned_selection(choices, settings.every is not None, run) for run in runs]
    for name, one in alternatives.items():
        steps, waits = [], False
        for key, count in counts_by_key(one, selections).items():
            named = [other.columns for own, other in one.others.items() if own.partition(".")[0] == key]
            named += [{key: one.columns[key]}] if key in one.columns else []
            waits |= any(needs_a_detector(columns, detectors) for columns in named)
            steps.append(f"{key} {'?' if waits else count}")
        yield name, " → ".join(steps)


def _count(runs: list[Described], settings: EpochSettings) -> Counter[str] | None:
    counts: Counter[str] = Counter()
    for run in runs:
        unread = run.events is None and reads_events(settings, run.columns)
        if unread or (settings.every and not run.duration):
            return None
        _, trials = foreseen_trials(run, settings)
        counts.update(trial.condition for trial in trials if not trial.reason)
    return counts
