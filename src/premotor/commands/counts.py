"""The trials that each condition would get, from the events and the recordings' lengths alone."""

from collections import Counter

from premotor.cleaning.cleaned import Stretch
from premotor.dataset.marks import find_breaks
from premotor.dataset.overview import Dataset, Described
from premotor.epochs.locate import RunEvents, locate_trials
from premotor.epochs.matching import reads_events
from premotor.epochs.settings import Condition, EpochSettings

# For a recording that tells neither, so that every event finds room.
_ANY_RATE, _ANY_DURATION = 1000.0, 1e9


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
        sfreq, duration = run.sidecars.sfreq or _ANY_RATE, run.duration or _ANY_DURATION
        edges = [0.0]
        for start, end in find_breaks(run.events or []):
            edges += [min(max(start, edges[-1]), duration), min(max(end, edges[-1]), duration)]
        samples = [round(edge * sfreq) for edge in [*edges, duration]]
        stretches = [Stretch("", a / sfreq, a, b) for a, b in zip(samples[::2], samples[1::2], strict=True)]
        trials = locate_trials([RunEvents("", duration, stretches, run.events or [], run.columns)], settings, sfreq)
        counts.update(trial.condition for trial in trials if not trial.reason)
    return counts
