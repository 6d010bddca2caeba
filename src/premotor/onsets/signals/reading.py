"""Reading one channel of a recording, or of another file of its run, on the EEG's clock."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import mne
import numpy as np

from premotor.core.channels import find_channel
from premotor.core.errors import PremotorError
from premotor.core.findings import Findings
from premotor.core.labels import Row
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import read_sidecars
from premotor.dataset.continuity import breaks
from premotor.dataset.continuity.lost import mostly_missing
from premotor.dataset.continuity.stated import stated_of
from premotor.dataset.continuity.timeline import Timeline
from premotor.dataset.events.delay import delayed
from premotor.dataset.events.embedded import own_events
from premotor.dataset.events.tables import read_events, recording_columns
from premotor.dataset.reading.signals import open_signal, read_channels
from premotor.io.arrays import Array
from premotor.onsets.definitions.settings import Clock
from premotor.onsets.definitions.trace import NoSignal, Trace, rising_edges
from premotor.onsets.signals.clocks import Placement, place, require_overlap
from premotor.onsets.signals.layout import Column, Layout, read_layout
from premotor.onsets.signals.sources import Holder, Source, choice_doubt
from premotor.onsets.signals.streams import suffix_of
from premotor.onsets.signals.table_reading import read_column

__all__ = ["NoSignal", "Opened", "Signal"]

# A file that runs on through other recordings is cut to this one, and this much on either side.
_MARGIN_S = 1.0


@dataclass(frozen=True)
class Signal:
    trace: Trace
    unit: str | None
    mains: float | None
    file: str = ""
    """Its name, where that is not the EEG's own."""
    placement: Placement | None = None
    """Where it has a clock of its own."""
    doubt: str = ""
    """Sentences on the choice of file."""


class Opened:
    """A recording whose files are read when they are first needed."""

    def __init__(self, root: Path, source: Source, types: Mapping[str, str] | None = None) -> None:
        self.types = types or {}
        self.root, self.source, self.recording = root, source, source.recording
        self.sidecars = read_sidecars(root, self.recording)
        self.columns = recording_columns(root, self.recording)

    @cached_property
    def raw(self) -> mne.io.BaseRaw:
        return open_signal(self.root, self.recording, self.sidecars, self.types, Findings(), preload=False)

    @cached_property
    def markers(self) -> list[Row]:
        """The events without `events.delay`: clocks are aligned, and pulses bridged, by what was recorded."""
        listed = read_events(self.root, self.recording)
        return own_events(self.raw, self.recording) if listed is None else listed

    @cached_property
    def events(self) -> list[Row]:
        return delayed(self.markers, self.recording)

    @property
    def duration(self) -> float:
        return float(self.raw.n_times / self.raw.info["sfreq"])

    def eeg(self) -> tuple[list[str], Array]:
        """The EEG channels that are not marked bad, with their samples."""
        kinds = zip(self.raw.ch_names, self.raw.get_channel_types(), strict=True)
        names = [name for name, kind in kinds if kind == "eeg" and name not in self.raw.info["bads"]]
        return names, read_channels(self.raw, names) if names else np.empty((0, self.raw.n_times))

    def timeline(self, eeg: Array) -> Timeline:
        """As cleaning finds it, and tells of it."""
        rows = np.flatnonzero(~mostly_missing(eeg, self.raw.info["sfreq"])).tolist()
        signal = breaks.Signal(self.root, self.recording, self.raw, self.sidecars, eeg, rows)
        listed = self.markers if self.recording.events else []
        return breaks.find_timeline(signal, stated_of(self.recording, self.sidecars, listed), Findings())

    @cached_property
    def boundaries(self) -> list[float]:
        """The moments at which the recording skips."""
        return [sample / self.raw.info["sfreq"] for sample in self.timeline(self.eeg()[1]).skips]

    def channel(self, name: str, clock: Clock = "auto") -> Signal:
        """The channel as it is stored: in the EEG's file, or else in another of its run."""
        holders, broken = self.source.holders(self.root, name)
        if holders and holders[0].stream.is_beside_eeg:
            return self._from_stream(holders, name, clock)
        if match := find_channel(name, self.raw.ch_names):
            if match in self.raw.info["bads"]:
                raise NoSignal(f"{name} is marked bad in channels.tsv")
            trace = Trace(read_channels(self.raw, [match])[0], self.raw.info["sfreq"])
            return Signal(trace, "V", self.sidecars.line_frequency)
        if holders:
            return self._from_stream(holders, name, clock)
        for error in broken.values():
            raise error
        raise NoSignal(f"it has no channel {name}")

    def placement(self, holder: Holder, clock: Clock) -> Placement:
        return place(self.root, self.recording, holder, clock, lambda: self._events_of(holder), self._event_lists)

    def _from_stream(self, holders: list[Holder], name: str, clock: Clock) -> Signal:
        stream, layout, column = holder = holders[0]
        if column.marked_bad:
            raise NoSignal(f"{name} is marked bad in channels.tsv")
        stored, placement = self._stored(stream.own, layout, column), self.placement(holder, clock)
        trace = placement.placed(stored.trace)
        require_overlap(placement, stream.name, stored.trace.time(len(trace.values)), self.duration)
        mains, doubt = stored.mains or self.sidecars.line_frequency, choice_doubt(holders, name)
        if stream.is_beside_eeg and not stream.shared and clock == "auto" and not placement.doubt:
            return Signal(trace, stored.unit, mains, stream.name, doubt=doubt)
        kept = trace.between(-_MARGIN_S, self.duration + _MARGIN_S)
        trace = Trace(trace.values[kept], trace.sfreq, trace.time(kept.start))
        return Signal(trace, stored.unit, mains, stream.name, placement, doubt)

    def _stored(self, file: Recording, layout: Layout, column: Column) -> Signal:
        """On the file's own clock."""
        if suffix_of(file.signal) == "emg":
            return Opened(self.root, Source(file)).channel(column.name)
        return Signal(read_column(self.root, file, layout, column), column.unit, None)

    def _event_lists(self) -> Iterator[list[Row]]:
        yield self.markers
        if self.recording.events:
            yield own_events(self.raw, self.recording)

    def _events_of(self, holder: Holder) -> Iterator[list[Row]]:
        """Each list of a file's events, timed from what its StartTime counts from. What it recorded comes first."""
        stream = holder.stream
        yield from self._recorded_events(stream.own, holder.layout)
        if (main := stream.timed_from) and suffix_of(main.signal) != "beh":
            # It is not the file that is wanted, so it need not be whole.
            with suppress(PremotorError):
                yield from self._recorded_events(main, read_layout(self.root, main))
        yield read_events(self.root, main or stream.own) or []

    def _recorded_events(self, file: Recording, layout: Layout) -> Iterator[list[Row]]:
        if suffix_of(file.signal) == "emg":
            yield own_events(Opened(self.root, Source(file)).raw)
        for column in layout.columns:
            if column.is_trigger:
                with suppress(NoSignal):
                    pulses = self._stored(file, layout, column).trace
                    yield [{"onset": f"{(layout.start or 0) + time:.6f}"} for time in rising_edges(pulses)]
