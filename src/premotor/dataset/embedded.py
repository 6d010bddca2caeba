"""The events inside a signal file: its annotations and its triggers."""

from pathlib import Path

import mne
import numpy as np

from premotor.dataset.recording import Recording
from premotor.dataset.sidecars import Sidecars
from premotor.dataset.signals import open_signal, read_channels
from premotor.findings import Findings
from premotor.tables import Row


def events_inside(root: Path, recording: Recording, sidecars: Sidecars) -> list[Row]:
    return own_events(open_signal(root, recording, sidecars, {}, Findings(), preload=False))


def own_events(raw: mne.io.BaseRaw) -> list[Row]:
    """What stands in for a missing `events.tsv`: the annotations and the triggers."""
    return embedded_events(raw) + trigger_events(raw)


def embedded_events(raw: mne.io.BaseRaw) -> list[Row]:
    """The recording's own annotations, as rows of an events table."""
    notes = raw.annotations
    return [
        {"onset": f"{onset - raw.first_time:.6f}", "duration": f"{duration:.6f}", "trial_type": str(label).strip()}
        for onset, duration, label in zip(notes.onset, notes.duration, notes.description, strict=True)
    ]


def trigger_events(raw: mne.io.BaseRaw) -> list[Row]:
    """The steps of the first trigger channel that has any, as rows of an events table."""
    for channel, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        if kind == "stim" and (steps := _trigger_steps(read_channels(raw, [channel])[0])):
            return [
                {"onset": f"{sample / raw.info['sfreq']:.6f}", "duration": "0", "trial_type": code, "value": code}
                for sample, code in steps
            ]
    return []


def _trigger_steps(trace: np.ndarray) -> list[tuple[int, str]]:
    """As MNE's `find_events` with `consecutive=True`, which cannot take codes that a reader scaled as microvolts."""
    trace = np.nan_to_num(trace)
    if 0 < np.abs(trace).max() < 0.1:
        trace = trace * 1e6
    # BioSemi keeps the amplifier's status in the bits above the sixteenth.
    codes = np.rint(trace).astype(np.int64) & 0xFFFF
    return [(int(sample), str(codes[sample])) for sample in np.flatnonzero(np.diff(codes)) + 1 if codes[sample]]
