"""A recording's course in time: its unbroken stretches, and the spans in them that no trial may touch."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from premotor.dataset.bids.marks import Mark
from premotor.dataset.continuity.spans import Samples, between, merged

SHORTEST_STRETCH_S = 1.0


@dataclass(frozen=True)
class Timeline:
    """In samples of the recording."""

    stretches: list[Samples]
    extent: Samples
    """Where the recording begins and ends of itself. Any other end of a stretch is at a break."""
    bad_spans: list[Samples] = field(default_factory=list)
    padding: list[Samples] = field(default_factory=list)
    """Brief filling at the recording's ends, at the signal's own level. It harms no filter, but is no trial's."""
    stored_length: int | None = None
    """The length of each trial, where the file holds trials end to end."""
    skips: list[int] = field(default_factory=list)
    """The breaks at which the recording's clock stood still. At lost samples it ran on."""

    def at_breaks(self, stretch: Samples) -> tuple[bool, bool]:
        stored = bool(self.stored_length)
        return stored or stretch[0] > self.extent[0], stored or stretch[1] < self.extent[1]

    def without_bad_spans(self) -> list[Samples]:
        return [part for stretch in self.stretches for part in between(self.bad_spans, stretch)]


def in_samples(marks: Iterable[Mark], sfreq: float, n_times: int) -> list[Samples]:
    """EEGLAB puts a boundary halfway between two samples, and so before the later one."""
    spans = ([max(int(time * sfreq + 0.51), 0) for time in (mark.start, mark.stop)] for mark in marks)
    return merged((start, min(stop, n_times)) for start, stop in spans if start < n_times)


def long_enough(stretches: Iterable[Samples], sfreq: float, stored_length: int | None) -> list[Samples]:
    shortest = min(SHORTEST_STRETCH_S * sfreq, stored_length or float("inf"))
    return [(start, stop) for start, stop in stretches if stop - start >= shortest]
