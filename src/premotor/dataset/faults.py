"""The faults that are found in reading a recording, as the report tells of them."""

from premotor.findings import FaultKind

FAULTS: dict[str, FaultKind] = {}
