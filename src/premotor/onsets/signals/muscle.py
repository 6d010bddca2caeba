"""A recording's EMG or force, with what was not measured marked as missing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from premotor.dataset.continuity.spans import true_spans
from premotor.io.arrays import Array
from premotor.onsets.definitions.settings import Clock, Dropouts
from premotor.onsets.definitions.trace import NoSignal, Trace, filled
from premotor.onsets.signals.dropouts import find_dropouts
from premotor.onsets.signals.layout import MICROVOLTS
from premotor.onsets.signals.reading import Opened, Signal

# A filter has forgotten the jump at a boundary by then.
_SETTLING_S = 0.15
# No onset is known more finely than this, so a gap that is no longer hides none.
_HARMLESS_S = 0.005
# Between the pulses of a train there is no other way to see a muscle, so a coarser onset is borne.
_HARMLESS_PULSE_S = 0.03
_MOST_LISTED = 5


@dataclass(frozen=True)
class Muscle:
    name: str
    """Its channel and recording, as notes call it."""
    signal: Signal
    stored: Trace
    unit: str
    dropped: Array
    """True in the dropouts."""
    untimed: Array
    """True around the EEG's boundaries, and wherever the signal's place in time is unknown."""
    pulsed: Array
    """True around a stimulator's pulses."""
    timing: str = ""
    """Sentences on how it was put on the EEG's clock."""

    @property
    def trace(self) -> Trace:
        return self.stored.with_values(np.where(self.dropped | self.untimed | self.pulsed, np.nan, self.stored.values))

    def without_pulses(self, pulsed: Array) -> Self:
        """What a stimulator does to the signal is no dropout, and no signal either."""
        return replace(self, dropped=self.dropped & ~pulsed, pulsed=pulsed)

    def mended(self) -> tuple[Trace, list[tuple[float, float]]]:
        """The trace with lines across its harmless gaps, and from when to when each other gap lasts."""
        trace, missing = self.trace, np.zeros(len(self.dropped), dtype=bool)
        for gaps, harmless in [(self.dropped, _HARMLESS_S), (self.pulsed, _HARMLESS_PULSE_S)]:
            for start, stop in true_spans(gaps):
                missing[start:stop] |= stop - start > trace.length(harmless)
        values = np.where(missing | self.untimed, np.nan, filled(trace.values))
        return trace.with_values(values), [
            (trace.time(a), trace.time(b)) for a, b in true_spans(missing & ~self.untimed)
        ]

    def keeping(self, artefacts: Array) -> Self:
        """With the stored values of each gap that begins between an artefact's first two times and ends by its last."""
        dropped, (earliest, latest, end) = self.dropped.copy(), artefacts.T
        for start, stop in true_spans(self.dropped & np.isfinite(self.stored.values)):
            began, ended = self.stored.time(start), self.stored.time(stop - 1)
            if ((earliest <= began) & (began <= latest) & (ended < end)).any():
                dropped[start:stop] = False
        return replace(self, dropped=dropped)

    def faults(self, doubts: Iterable[str]) -> Iterator[tuple[str, str, int]]:
        """The kind, text and count of each."""
        if self.timing:
            yield "muscle_clock", self.timing, 1
        if self.signal.doubt:
            yield "muscle_signal", self.signal.doubt, 1
        yield from (("muscle_signal", f"{self.name} {doubt}.", 1) for doubt in doubts)
        if gaps := true_spans(self.dropped):
            starts = ", ".join(f"{self.stored.time(start):.2f}" for start, _ in gaps[:_MOST_LISTED])
            text = (
                f"{self.name} has {len(gaps)} dropout{'s' * (len(gaps) > 1)}, "
                f"{self.dropped.sum() / self.stored.sfreq:.3g} s in all, taken as missing data: at {starts} s"
                f"{' and later' * (len(gaps) > _MOST_LISTED)}."
            )
            yield "muscle_dropouts", text, len(gaps)


def read_muscle(run: Opened, channel: str, is_emg: bool, clock: Clock, dropouts: Dropouts) -> Muscle:
    signal, name = run.channel(channel, clock), f"{channel} of {run.recording.name}"
    microvolts = MICROVOLTS.get(signal.unit or "") if is_emg else None
    stored = signal.trace.with_values(signal.trace.values * (microvolts or 1.0))
    dropped = find_dropouts(stored, is_emg) if dropouts == "auto" else ~np.isfinite(stored.values)
    untimed, timing = np.zeros(len(dropped), dtype=bool), ""
    for time in run.boundaries:
        untimed[stored.between(time - _SETTLING_S, time + _SETTLING_S)] = True
    if placement := signal.placement:
        drift = f" Its clock runs {1e6 * (1 / placement.pace - 1):+.0f} ppm against the EEG's." * (placement.pace != 1)
        timing = (
            f"{name} is read from {signal.file}, which by {placement.by} begins at {placement.start:.3f} s of the "
            f"EEG.{drift}{placement.doubt}"
        )
        for span in placement.unknown:
            untimed[stored.between(*span)], dropped[stored.between(*span)] = True, False
        # The other device went on while the EEG was paused, for no one knows how long.
        if before := [time for time in run.boundaries if time <= placement.sure[0]]:
            untimed[: max(stored.sample(max(before)), 0)] = True
            timing += f" It is not used before the EEG's break at {max(before):g} s."
        if after := [time for time in run.boundaries if time > placement.sure[1]]:
            untimed[max(stored.sample(min(after)), 0) :] = True
            timing += f" It is not used after the EEG's break at {min(after):g} s."
    known = stored.values[~(dropped | untimed)]
    if len(known) < stored.sfreq or np.ptp(known) == 0:
        raise NoSignal(f"{channel} is flat or empty")
    return Muscle(
        name, signal, stored, "µV" if microvolts else "a.u.", dropped, untimed, np.zeros_like(dropped), timing
    )
