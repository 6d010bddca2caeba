"""The wording of a baseline or reference that may count from the cue."""

from collections.abc import Iterator

from premotor.epochs.definitions.cue_window import CueWindow, ReferenceWindow
from premotor.epochs.definitions.settings import EpochSettings
from premotor.prose.words import span


def reference_span(reference: ReferenceWindow) -> str:
    if isinstance(reference, CueWindow):
        return f"{span(reference.window)} around the event that began the trial"
    return span(reference)


def cue_reference(reference: ReferenceWindow, epochs: EpochSettings) -> Iterator[str]:
    """Which trials an analysis went without, for want of a reference."""
    if not epochs.within_epoch(reference):
        limits = ", or passed the limits of rejection" if epochs.reject else ""
        yield f"A trial was left out of this analysis if its reference crossed a break or a bad span{limits}."
