"""What the decisions file drops from a calibration, whose cues are in no trial table."""

from collections.abc import Sequence

from premotor.epochs.definitions.drop_entries import DroppedTrial
from premotor.epochs.placing.typed_times import meant_by


def undropped(cues: dict[float, float], entries: Sequence[DroppedTrial], length: float) -> list[float]:
    """`cues` gives each one's marker. An entry may also be the time of its movement, within the trial's `length`."""
    dropped = set()
    for entry in entries:
        dropped.update(
            meant_by(entry.typed, cues) or sorted(cue for cue in cues if cue < entry.at <= cue + length)[-1:]
        )
    return sorted(cues.keys() - dropped)
