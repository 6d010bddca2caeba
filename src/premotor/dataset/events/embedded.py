"""The events inside a signal file: its annotations and its triggers."""

from pathlib import Path

import mne

from premotor.core.findings import Findings
from premotor.core.labels import Row
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import Sidecars
from premotor.dataset.bids.stored_trials import STORED_TRIAL
from premotor.dataset.events.triggers import trigger_events
from premotor.dataset.reading.signals import open_signal


def events_inside(root: Path, recording: Recording, sidecars: Sidecars) -> list[Row]:
    return own_events(open_signal(root, recording, sidecars, {}, Findings(), preload=False), recording)


def own_events(raw: mne.io.BaseRaw, recording: Recording | None = None, found: Findings | None = None) -> list[Row]:
    """What stands in for a missing `events.tsv`: the annotations and the triggers."""
    trigger, name = (recording.trigger, recording.name) if recording else ({}, "the recording")
    # Stored trials come with their events, which their trigger channel would only repeat.
    if STORED_TRIAL in raw.annotations.description and "channel" not in trigger:
        return embedded_events(raw)
    return embedded_events(raw) + trigger_events(raw, trigger, found, name)


def embedded_events(raw: mne.io.BaseRaw) -> list[Row]:
    """The recording's own annotations, as rows of an events table."""
    notes = raw.annotations
    return [
        {"onset": f"{onset - raw.first_time:.6f}", "duration": f"{duration:.6f}", "trial_type": str(label).strip()}
        for onset, duration, label in zip(notes.onset, notes.duration, notes.description, strict=True)
    ]
