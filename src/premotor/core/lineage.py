"""What a job's record says of the jobs before it. The workflow writes it, and the reader checks it."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any


def joint_lineage(records: Iterable[Mapping[str, Any] | None]) -> str:
    lineages = sorted((record or {}).get("lineage", "") for record in records)
    return hashlib.sha256(json.dumps(lineages).encode()).hexdigest()[:16]
