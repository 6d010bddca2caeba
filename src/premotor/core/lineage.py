"""What a job's record says of the jobs before it. The workflow writes it, and the reader checks it."""

from collections.abc import Iterable, Mapping
from typing import Any

from premotor.core.digest import content_digest


def joint_lineage(records: Iterable[Mapping[str, Any] | None]) -> str:
    return content_digest(sorted((record or {}).get("lineage", "") for record in records))
