"""Where a recording's muscle signal or video lies. No signal is read here."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Self

from premotor.core.channels import find_channel
from premotor.core.errors import PremotorError, listing
from premotor.dataset.bids.recording import Recording
from premotor.dataset.survey.overview import Described
from premotor.onsets.signals.layout import Column, Layout, read_layout
from premotor.onsets.signals.streams import Stream, streams_of


class Holder(NamedTuple):
    """A file that has the channel."""

    stream: Stream
    layout: Layout
    column: Column


@dataclass(frozen=True)
class Source:
    """A recording, with the other files of its run."""

    recording: Recording
    streams: list[Stream] = field(default_factory=list)

    @classmethod
    def of(cls, root: Path, recording: Recording) -> Self:
        # Electrode positions are nothing to a muscle.
        return cls(replace(recording, electrodes=None, coordsystem=None), streams_of(root, recording))

    @classmethod
    def for_channels(cls, root: Path, run: Described, channels: Iterable[str]) -> Self:
        """With only the files that these channels may be read from, so that no other is a job's input."""
        source = cls.of(root, run.recording)
        needed = []
        for channel in channels:
            holders, broken = source.holders(root, channel)
            if not find_channel(channel, (listed.name for listed in run.sidecars.channels)):
                needed += [holder.stream.path for holder in holders] or list(broken)
            elif not run.recording.channels:
                needed += [holder.stream.path for holder in holders if holder.stream.is_beside_eeg]
        return replace(source, streams=[stream for stream in source.streams if stream.path in needed])

    def files(self) -> list[str]:
        others = [path for stream in self.streams for path in stream.files()]
        return [*self.recording.signal_files(), *self.recording.event_files(), *others]

    def holders(self, root: Path, channel: str) -> tuple[list[Holder], dict[str, PremotorError]]:
        """The files that have the channel, and the fault of each whose channels cannot be told."""
        label, _, bare = channel.partition("/")
        holders, broken = [], {}
        for stream in self.streams:
            try:
                layout = read_layout(root, stream.own)
            except PremotorError as error:
                broken[stream.path] = error
                continue
            if column := layout.find(channel) or (layout.find(bare) if label in stream.labels else None):
                holders.append(Holder(stream, layout, column))
        return holders, broken


def choice_doubt(holders: list[Holder], channel: str) -> str:
    """Sentences on which file is read, where several have the channel."""
    first, *others = (holder.stream for holder in holders)
    if not others:
        return ""
    return (
        f"{channel} is read from {first.name}, but is also in {listing(other.name for other in others)}. To choose, "
        f'put the file\'s label or folder first, as in "{others[0].labels[0]}/{holders[0].column.name}".'
    )


def video_path(pattern: str, recording: Recording) -> str:
    entities = {key: recording.entities.get(key, "") for key in ("task", "run", "acq")}
    session = recording.entities.get("ses", "")
    return pattern.format(recording=recording.name, participant=recording.participant, session=session, **entities)
