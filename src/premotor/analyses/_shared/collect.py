"""The step that joins an analysis's findings into its tables."""

from collections import Counter

from premotor.analyses._shared.collect_settings import TableSettings
from premotor.core.findings import KEY_COLUMNS, MEASURE_COLUMNS, read_findings
from premotor.core.job import Job
from premotor.io.tables import write_described


def collect_tables(job: Job[TableSettings]) -> None:
    everyone = read_findings(job.inputs["findings"])
    measures = [row for findings in everyone for row in findings.measures]
    keys = Counter(tuple(row.get(column) for column in KEY_COLUMNS) for row in measures)
    if repeated := [key for key, count in keys.items() if count > 1]:
        raise ValueError(f"two rows of the measures table share the key {repeated[0]}")
    columns = MEASURE_COLUMNS | job.settings.columns
    if sides := job.settings.sides:
        columns |= {name: f"{columns[name]} {sides}" for name in ("site", "value")}
    write_described(job.outputs["table"], measures, list(MEASURE_COLUMNS), columns, job.settings.measures)
    for name in job.settings.extra_tables:
        rows = [row for findings in everyone for row in findings.tables.get(name, [])]
        write_described(job.outputs[f"table_{name}"], rows, KEY_COLUMNS[:2], columns, job.settings.measures)
