"""What conditions select as far as a dataset's tables tell. It is quick, and imports no MNE."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from premotor.core.errors import PremotorError
from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.dataset.bids.marks import Mark
from premotor.dataset.bids.matching import Wanted
from premotor.dataset.continuity.spans import Samples, between
from premotor.dataset.continuity.stated import stated_of
from premotor.dataset.continuity.timeline import in_samples
from premotor.dataset.continuity.trial_starts import stored_length, with_stored_trials
from premotor.dataset.survey.overview import Dataset, Described
from premotor.dataset.survey.participant_cells import session_cells
from premotor.epochs.choosing.neighbours import Span
from premotor.epochs.choosing.selection import Selection
from premotor.epochs.definitions.conditions import Choice
from premotor.epochs.definitions.settings import EpochSettings
from premotor.io.tables import find_column

# For a recording that tells neither, so that every event finds room.
_ANY_RATE, _ANY_DURATION = 1000.0, 1e9
# The events inside a signal file have these columns, though they are not known yet.
_EMBEDDED_COLUMNS = ("onset", "duration", "trial_type", "value")


class StatedTimeline:
    """A recording's breaks and bad spans, without those that only its signal shows."""

    def __init__(self, run: Described) -> None:
        self.sfreq, self.duration = run.sidecars.sfreq or _ANY_RATE, run.duration or _ANY_DURATION
        self._n_times, stated = (
            round(self.duration * self.sfreq),
            stated_of(run.recording, run.sidecars, run.events or []),
        )
        self.stored = round((run.header.trial_length or 0) * self.sfreq) or None
        if run.duration and not self.stored:
            self.stored = stored_length(run.sidecars, stated.marks, stated.onsets, self._n_times, self.sfreq)
        marks = [*stated.marks, *(Mark(time, time, "break", "") for time in run.recording.added_breaks)]
        self._marks = with_stored_trials(marks, self.stored, self._n_times, self.sfreq)

    @property
    def clear(self) -> list[Samples]:
        """The parts in which trials can lie."""
        return self._between(self._marks)

    @property
    def unbroken(self) -> list[Span]:
        parts = self._between(mark for mark in self._marks if mark.kind == "break")
        return [(round(start / self.sfreq, 6), round(stop / self.sfreq, 6)) for start, stop in parts]

    def _between(self, marks: Iterable[Mark]) -> list[Samples]:
        return between(in_samples(marks, self.sfreq, self._n_times), (0, self._n_times))


def personal_cells(settings: EpochSettings, dataset: Dataset) -> dict[str, Row]:
    """By session, the cells of `participants.tsv` and `sessions.tsv` that the conditions name.

    A column that any of the set's events or recordings has is theirs everywhere, also in a run that lacks it.
    """
    runs = [run for run in dataset.described if settings.takes_task(run.recording.task)]
    taken = {
        *_EMBEDDED_COLUMNS,
        *(name for run in runs for row in [run.columns, *(run.events or [])[:1]] for name in row),
    }
    named = {column for choice in settings.choices.values() for one in choice.selectors for column in one.columns}
    if not (wanted := sorted(column for column in named if not find_column(column, taken))):
        return {}
    sessions = {run.recording.session_label: run.recording for run in runs}
    try:
        cells = {label: session_cells(dataset, one.participant, one.session) for label, one in sessions.items()}
    except PremotorError:
        return {}  # The column may be a detector's. If it is not, the checks tell of the faulty table.
    known = [column for column in wanted if any(find_column(column, own) for own in cells.values())]
    return {
        label: {column: own.get(find_column(column, own) or "", NOT_APPLICABLE) for column in known}
        for label, own in cells.items()
    }


def runs_to_cut(settings: EpochSettings, dataset: Dataset) -> list[Described]:
    """The set's recordings, each with its personal cells among its columns."""
    cells = personal_cells(settings, dataset)
    runs = [run for run in dataset.described if settings.takes_task(run.recording.task)]
    return [replace(run, columns=cells.get(run.recording.session_label, {}) | run.columns) for run in runs]


def planned_selection(conditions: Mapping[str, Choice], fixed_length: bool, run: Described) -> Selection:
    """For one of `runs_to_cut`."""
    has_rules = any(one.others for choice in conditions.values() for one in choice.alternatives)
    unbroken = StatedTimeline(run).unbroken if has_rules else []
    return Selection(conditions, fixed_length, run.delayed_events, run.columns, unbroken)


def planned_events(settings: EpochSettings, name: str, run: Described) -> dict[str, list[Row]]:
    """By condition, the events of one of `runs_to_cut` that are known to fit. `name` is the set's."""
    selection = planned_selection(settings.named_conditions(name), settings.every is not None, run)
    return {key: [pick.event for pick in selection.picked(key) if not pick.doubt] for key in selection.conditions}


def needs_a_detector(columns: Mapping[str, Wanted], detectors: Iterable[str]) -> bool:
    labels = [label for wanted in columns.values() if isinstance(wanted, list) for label in wanted]
    return any(word == name or word.startswith(f"{name}_") for name in detectors for word in (*columns, *labels))
