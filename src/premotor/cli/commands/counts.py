"""The trials that each condition would get, from the events and the recordings' lengths alone."""

from collections import Counter

from premotor.dataset.survey.overview import Dataset, Described
from premotor.epochs.foreseen import foreseen_trials
from premotor.epochs.matching import reads_events
from premotor.epochs.settings import Condition, EpochSettings


def expected_trials(
    name: str, settings: EpochSettings, dataset: Dataset, detectors: list[str]
) -> dict[str, dict[str, int | None]]:
    """By session and condition; None where only the signal can tell."""
    conditions = settings.named_conditions(name)
    known = {key: one for key, one in conditions.items() if not settings.lock and not _needs_a_detector(one, detectors)}
    cutting = settings.model_copy(update={"conditions": known})
    expected: dict[str, dict[str, int | None]] = {}
    for label, session in dataset.sessions.items():
        if runs := [run for run in session if settings.takes_task(run.recording.task)]:
            counts = _count(runs, cutting)
            expected[label] = {key: counts[key] if counts is not None and key in known else None for key in conditions}
    return expected


def _needs_a_detector(condition: Condition, detectors: list[str]) -> bool:
    words = [word for column, labels in condition.columns.items() for word in (column, *labels)]
    return any(word == detector or word.startswith(f"{detector}_") for word in words for detector in detectors)


def _count(runs: list[Described], settings: EpochSettings) -> Counter[str] | None:
    counts: Counter[str] = Counter()
    for run in runs:
        unread = run.events is None and reads_events(settings, run.columns)
        if unread or (settings.every and not run.duration):
            return None
        _, trials = foreseen_trials(run, settings)
        counts.update(trial.condition for trial in trials if not trial.reason)
    return counts
