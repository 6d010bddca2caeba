"""Reading an EEGLAB or FIF file of trials as one signal."""

from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np

from premotor.core.errors import PremotorError
from premotor.core.labels import to_number
from premotor.dataset.bids.headers import Header
from premotor.dataset.bids.stored_trials import STORED_TRIAL, Mark, Trials


class _Event(NamedTuple):
    mark: Mark
    samples: float
    """Its duration."""


def eeglab_fields(path: Path, names: list[str]) -> dict[str, Any]:
    """Only these are read, unless the file keeps everything in one structure."""
    from pymatreader import read_mat

    fields = read_mat(path, variable_names=["EEG", *names])
    while "EEG" in fields:
        fields = fields["EEG"]
    return dict(fields)


def trials_header(path: Path) -> Header | None:
    """None for a continuous recording, and for a file that cannot be read, which its own reader then explains."""
    try:
        if path.suffix.lower() == ".set":
            fields = eeglab_fields(path, ["trials", "pnts", "srate", "xmin", "chanlocs"])
            if (count := int(fields.get("trials", 1))) < 2:
                return None
            sfreq, length, start = float(fields["srate"]), int(fields["pnts"]), float(fields["xmin"])
            names = [str(name) for name in _column(fields.get("chanlocs"), "labels")]
        elif path.suffix.lower() == ".fif":
            epochs = mne.read_epochs(path, proj=False, preload=False, verbose="error")
            count, length, start = len(epochs.events), len(epochs.times), float(epochs.tmin)
            sfreq, names = epochs.info["sfreq"], epochs.ch_names
        else:
            return None
    except MemoryError:
        raise
    except Exception:  # Each format's reader has its own ways to fail.
        return None
    return Header(sfreq, count * length / sfreq, names, trial_length=length / sfreq, trial_start=start)


def read_trials(path: Path, header: Header) -> mne.io.BaseRaw:
    """The trials end to end, each marked at its first sample, with its own events."""
    trials = header.trials
    assert trials is not None
    epochs, events = _eeglab_trials(path) if path.suffix.lower() == ".set" else _fif_trials(path, trials)
    raw = mne.io.RawArray(np.hstack(epochs.get_data(copy=False)), epochs.info, verbose="error")
    notes: list[tuple[float, float, str]] = [
        (start, 0.0, STORED_TRIAL) for start in range(0, raw.n_times, trials.length)
    ]
    for event, sample in zip(events, trials.own_samples([event.mark for event in events]), strict=True):
        if sample is not None:
            # What went on after a trial's end does not reach into the next one.
            notes.append((sample, min(event.samples, trials.length - sample % trials.length), str(event.mark.label)))
    onsets, durations, labels = zip(*notes, strict=True)
    sfreq = raw.info["sfreq"]
    marks = mne.Annotations(np.array(onsets) / sfreq, np.array(durations) / sfreq, labels)
    return raw.set_annotations(marks, verbose="error")


def _eeglab_trials(path: Path) -> tuple[mne.BaseEpochs, list[_Event]]:
    fields = eeglab_fields(path, ["trials", "event"])
    # MNE would join each trial's labels into one, and keep the time of the first alone.
    stand_ins = np.array([[index, 0, 1] for index in range(int(fields["trials"]))])
    epochs = mne.read_epochs_eeglab(path, events=stand_ins, event_id={STORED_TRIAL: 1}, verbose="error")
    latencies, types, durations, origins = (
        _column(fields.get("event"), name) for name in ("latency", "type", "duration", "urevent")
    )
    events = []
    for index, (latency, label) in enumerate(zip(latencies, types, strict=False)):
        if (sample := to_number(latency)) is not None:
            origin = to_number(origins[index]) if origins else None
            duration = to_number(durations[index]) if durations else None
            text = label if isinstance(label, str) else "n/a" if to_number(label) is None else f"{float(label):.15g}"
            events.append(_Event(Mark(sample - 1, text, origin), max(duration or 0.0, 0.0)))
    return epochs, events


def _fif_trials(path: Path, trials: Trials) -> tuple[mne.BaseEpochs, list[_Event]]:
    epochs = mne.read_epochs(path, proj=False, verbose="error")
    if not 0 <= trials.zero < trials.length:
        raise PremotorError(
            f"{path} holds trials from {epochs.tmin:g} to {epochs.tmax:g} s, which leaves their events outside them. "
            "Cut them so that they include time zero."
        )
    sfreq, names = epochs.info["sfreq"], {code: name for name, code in epochs.event_id.items()}
    events = []
    for index, (code, notes) in enumerate(zip(epochs.events[:, 2], epochs.get_annotations_per_epoch(), strict=True)):
        start, name = index * trials.length, names.get(code, str(code))
        own = []
        for onset, duration, label in notes:
            first, last = (trials.zero + time * sfreq for time in (onset, onset + duration))
            # An event that began before the trial has no time in it, but a bad span still spoils it.
            if first > -0.5 or label.lower().startswith("bad"):
                origin = None if label.lower().startswith("bad") else _origin(epochs, index, onset)
                own.append(_Event(Mark(start + max(first, 0), label, origin), max(last - max(first, 0), 0)))
        if not any(event.mark.label == name and abs(event.mark.sample - start - trials.zero) < 0.999 for event in own):
            own.append(_Event(Mark(start + trials.zero, name), 0))
        events += [event for event in own if event.mark.sample < start + trials.length - 0.5]
    return epochs, events


def _origin(epochs: mne.BaseEpochs, index: int, onset: float) -> int:
    """An annotation's sample in the recording that the trials were cut from."""
    return round(epochs.events[index, 0] + onset * epochs.info["sfreq"])


def _column(structure: Any, name: str) -> list[Any]:
    """One field of a MATLAB array of structures, which comes without its list where the array has one element."""
    if isinstance(structure, list):
        return [entry.get(name) for entry in structure]
    cells = structure.get(name, []) if isinstance(structure, dict) else []
    return list(cells) if isinstance(cells, list) or np.ndim(cells) else [cells]
