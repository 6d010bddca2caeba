"""A recording's trials as far as its tables and its header tell, before its signal is read."""

from premotor.cleaning.cleaned import Stretch
from premotor.dataset.bids.marks import Mark
from premotor.dataset.continuity.spans import between
from premotor.dataset.continuity.stated import stated_of
from premotor.dataset.continuity.timeline import in_samples
from premotor.dataset.continuity.trial_starts import stored_length, with_stored_trials
from premotor.dataset.survey.overview import Described
from premotor.epochs.cue_places import place_baselines
from premotor.epochs.locate import RunEvents, Trial, locate_trials
from premotor.epochs.settings import EpochSettings

# For a recording that tells neither, so that every event finds room.
_ANY_RATE, _ANY_DURATION = 1000.0, 1e9


def foreseen_trials(run: Described, settings: EpochSettings) -> tuple[RunEvents, list[Trial]]:
    sfreq, duration, events = run.sidecars.sfreq or _ANY_RATE, run.duration or _ANY_DURATION, run.events or []
    n_times, stated = round(duration * sfreq), stated_of(run.recording, run.sidecars, events)
    stored = round((run.header.trial_length or 0) * sfreq) or None
    if run.duration and not stored:
        stored = stored_length(run.sidecars, stated.marks, stated.onsets, n_times, sfreq)
    marks = [*stated.marks, *(Mark(time, time, "break", "") for time in run.recording.added_breaks)]
    cuts = in_samples(with_stored_trials(marks, stored, n_times, sfreq), sfreq, n_times)
    stretches = [Stretch("", start / sfreq, start, stop) for start, stop in between(cuts, (0, n_times))]
    own = RunEvents(run.recording.name, duration, stretches, events, run.columns, None, stored and stored / sfreq)
    trials = locate_trials([own], settings, sfreq)
    place_baselines(trials, [own], settings, sfreq)
    return own, trials
