"""The faults that are found in reading EMG and force, as the report tells of them."""

from premotor.findings import FaultKind

FAULTS: dict[str, FaultKind] = {}
