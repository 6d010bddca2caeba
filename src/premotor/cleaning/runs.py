"""Reading a session's runs as unbroken stretches of EEG."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from premotor.arrays import Array
from premotor.channels import electrode_named_in
from premotor.cleaning.settings import ReadingSettings
from premotor.dataset.amplitude import check_amplitude, scale_of
from premotor.dataset.embedded import embedded_events, own_events
from premotor.dataset.marks import Span, find_breaks
from premotor.dataset.recording import Recording
from premotor.dataset.sidecars import read_sidecars
from premotor.dataset.signals import blaming, open_signal, read_channels
from premotor.errors import PremotorError, listing
from premotor.findings import Findings
from premotor.tables import Row

SHORTEST_STRETCH_S = 1.0
# A channel that lacks more of its samples than this is bad; below it, the gaps are cut from all channels.
MOST_MISSING = 0.1


@dataclass(frozen=True)
class Run:
    """One recording, in volts."""

    recording: Recording
    sfreq: float
    channels: list[str]
    eeg: Array
    eog: dict[str, Array]
    marked_bad: list[str]
    reference: str | None
    """The channel that is flat because it is the recording's reference."""
    mains: float | None
    breaks: list[Span]
    events: list[Row]
    """The events inside the signal file, which stand in for a missing `events.tsv`."""

    def missing_channels(self) -> list[str]:
        missing = ~np.isfinite(self.eeg)
        # A gap in the whole recording is no one channel's fault.
        recorded = ~missing[[name != self.reference for name in self.channels]].all(axis=0)
        shares = missing[:, recorded].mean(axis=1) if recorded.any() else np.ones(len(missing))
        return [name for name, share in zip(self.channels, shares, strict=True) if share > MOST_MISSING]

    def stretches(self, ignoring: list[str]) -> list[slice]:
        """The spans of samples between breaks, missing values and flat lines of the other channels."""
        n_times = self.eeg.shape[1]
        usable, still = np.ones(n_times, dtype=bool), np.ones(n_times, dtype=bool)
        for name, trace in zip(self.channels, self.eeg, strict=True):
            if name not in ignoring:
                usable &= np.isfinite(trace)
                still[1:] &= trace[1:] == trace[:-1]
        shortest = SHORTEST_STRETCH_S * self.sfreq
        for flat in _true_spans(still):
            if flat.stop - flat.start >= shortest:
                usable[max(flat.start - 1, 0) : flat.stop] = False
        cuts = []
        for span in self.breaks:
            # EEGLAB puts a boundary halfway between two samples.
            first, last = (max(int(np.floor(time * self.sfreq + 0.51)), 0) for time in span)
            usable[first:last] = False
            cuts.append(first)
        return [span for span in _true_spans(usable, cuts) if span.stop - span.start >= shortest]

    def aligned(self, channels: list[str], stretch: slice, blank: list[str]) -> Array:
        """A stretch with its rows in the given order; absent and `blank` channels are zero."""
        data = np.zeros((len(channels), stretch.stop - stretch.start))
        for row, name in enumerate(channels):
            if name in self.channels and name not in blank:
                data[row] = self.eeg[self.channels.index(name), stretch]
        return data


def read_run(root: Path, planned: dict[str, Any], settings: ReadingSettings, found: Findings) -> Run:
    """`planned` holds the recording's files, and the breaks that its `events.tsv` marks."""
    recording = Recording(**planned["recording"])
    with blaming(recording):
        sidecars = read_sidecars(root, recording)
        raw = open_signal(root, recording, sidecars, settings.channel_types, found, preload=False)
        kinds = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
        channels = [name for name, kind in kinds.items() if kind == "eeg"]
        if not channels:
            raise PremotorError(f"{root / recording.signal} has no EEG channel among {listing(kinds)}.")
        eyes = [name for name, kind in kinds.items() if kind == "eog"]
        # Straight from the file, so that the signal is in memory once.
        eeg, eog = np.split(read_channels(raw, channels + eyes), [len(channels)])
        scale = scale_of(recording, settings.scale)
        eeg *= scale
        check_amplitude(root, recording, eeg, raw.info["sfreq"], scale, found.notes)
    reference = electrode_named_in(settings.restore_reference or sidecars.reference, channels)
    if settings.restore_reference and reference not in channels:
        reference = reference or settings.restore_reference
        channels, eeg = [*channels, reference], np.vstack([eeg, np.zeros_like(eeg[0])])
    elif reference not in channels or not _is_flat(eeg[channels.index(reference)]):
        reference = None
    return Run(
        recording=recording,
        sfreq=raw.info["sfreq"],
        channels=channels,
        eeg=eeg,
        eog=dict(zip(eyes, eog, strict=True)),
        marked_bad=[name for name in raw.info["bads"] if name in channels and name != reference],
        reference=reference,
        mains=sidecars.line_frequency if settings.line_noise == "auto" else settings.line_noise,
        breaks=[*map(tuple, planned["breaks"]), *find_breaks(embedded_events(raw))],
        events=own_events(raw),
    )


def _is_flat(trace: Array) -> bool:
    known = trace[np.isfinite(trace)]
    return known.size > 0 and bool(known.min() == known.max())


def _true_spans(mask: Array, cuts: list[int] | None = None) -> list[slice]:
    changes = np.flatnonzero(np.diff(mask)) + 1
    edges = sorted({0, len(mask), *changes.tolist(), *(cut for cut in cuts or [] if cut < len(mask))})
    return [slice(start, stop) for start, stop in pairwise(edges) if mask[start]]
