"""Matching the stage that `train_on` names."""

from premotor.core.labels import same_label
from premotor.dataset.bids.recording import same_entity


def is_stage(column: str, cell: str, label: str) -> bool:
    if column == "run":
        return same_entity("run", cell, label)
    return same_label(cell, label.removeprefix("ses-") if column == "session" else label)
