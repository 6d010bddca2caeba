"""The faults that are found in cleaning, as the report tells of them."""

from premotor.findings import FaultKind

FAULTS: dict[str, FaultKind] = {}
