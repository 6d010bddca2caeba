"""Which movement answers each cue."""

from dataclasses import dataclass

import numpy as np

from premotor.core.errors import PremotorError
from premotor.core.labels import NOT_APPLICABLE, Row, to_number
from premotor.dataset.bids.marks import is_mark
from premotor.epochs.choosing.matching import selects
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Movement, Trace


@dataclass(frozen=True)
class Cue:
    onset: float
    end: float
    label: str


def find_cues(events: list[Row], columns: Row, settings: OnsetSettings) -> list[Cue]:
    """In order of time, and one for each moment."""
    cues: dict[float, Cue] = {}
    for event in events:
        onset = to_number(event["onset"])
        if onset is None or is_mark(event) or (settings.cues and not selects(settings.cues, event, columns)):
            continue
        hold = settings.hold or to_number(event.get("duration")) or 0.0
        if settings.pairs_by_cue and not hold:
            raise PremotorError(f"The cue at {onset:g} s has no duration, so its end is unknown. Set `hold`.")
        cues.setdefault(onset, Cue(onset, onset + hold, event.get("trial_type", NOT_APPLICABLE)))
    return [cues[onset] for onset in sorted(cues)]


def answer(
    cue: Cue, movements: list[Movement], unseen: list[Movement], trace: Trace, settings: OnsetSettings
) -> tuple[str | None, Movement | None]:
    """The cue's class and its movement: the first contraction, or else the first twitch. No class: not recorded.

    `unseen` are the movements that began while there was no signal.
    """
    start, end = (cue.onset + time for time in settings.within)
    begun = [movement for movement in movements if start <= movement.onset <= end]
    hidden = [movement.onset for movement in unseen if start <= movement.onset <= end + settings.twitch]
    if begun:
        first = min(begun, key=lambda movement: (movement.kind != "contraction", movement.onset))
        missing = np.isnan(trace.values[trace.between(start, first.onset)]).sum() / trace.sfreq
        if not first.overruled and (min(hidden, default=end) < first.onset or missing >= settings.contraction):
            return None, None
        # What the signal's end cut short may have been a contraction.
        unsure = first.kind == "twitch" and not first.overruled
        needed = cue.end + settings.within[1] if settings.pairs_by_cue else first.onset + settings.contraction
        return (None if unsure and not trace.covers(start, needed) else first.kind), first
    if hidden or not trace.covers(start, end):
        return None, None
    for movement in movements + unseen:
        if movement.onset < start and (
            movement.offset > start if movement.offset else trace.covers(movement.onset, start)
        ):
            return "ongoing", None
    return "none", None
