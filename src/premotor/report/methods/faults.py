"""The methods text on the faults that were found in the data."""

from collections.abc import Iterator

from premotor.prose.words import counted
from premotor.report.summary.faults import FAULTS, by_kind
from premotor.report.summary.results import QUALITY, Results


def describe(results: Results) -> Iterator[str]:
    for kind, rows in by_kind(results.table(QUALITY).rows).items():
        total = sum(int(row["value"]) for row in rows)
        yield f"{FAULTS[kind].methods} ({total:,} in {counted(len(rows), 'session')})."
