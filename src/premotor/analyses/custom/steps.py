"""Measuring one session with the lab's function, and seeing that all sessions agree on units and types."""

from collections.abc import Iterable
from pathlib import Path

from premotor.analyses._shared.base import RUN_FILE
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.custom.calling import LabFunction, seed_globally
from premotor.analyses.custom.columns import compare_types, record_types
from premotor.analyses.custom.loading import lab_modules
from premotor.analyses.custom.returned import MalformedTable, Measured, measured_rows
from premotor.analyses.custom.settings import Custom, CustomSettings
from premotor.analyses.custom.sources import Sources, read_sources
from premotor.core.errors import PremotorError, listing
from premotor.core.findings import Findings, read_findings
from premotor.core.job import Job, session_label
from premotor.core.labels import Row
from premotor.epochs.reading.stored import epochs_by_condition
from premotor.io.arrays import seeded


def measure(job: Job[CustomSettings]) -> None:
    settings, seed = job.settings.analysis, job.settings.seed
    sources, findings = read_sources(job.input(RUN_FILE)), Findings(job.participant, job.session)
    with lab_modules(sources.main) as modules:
        # What the file draws as it loads is the same for everyone.
        seed_globally(seeded(seed))
        function = LabFunction(modules, sources.main, settings.function_name, job.label)
        for condition, epochs in epochs_by_condition(job.input("epochs"), job.input("trials"), settings.text_columns):
            whose, n_trials = f"{job.label}, condition {condition}", len(epochs)
            seed_globally(seeded(seed, job.label, condition))
            table = function.call(epochs, settings.options, whose)
            try:
                _add(measured_rows(table), condition, n_trials, findings)
            except MalformedTable as fault:
                place = f"{function.place}, while measuring {whose}"
                raise PremotorError(f"{place}: {settings.function_name} returned {fault}") from None
            findings.add_row("returns", condition=condition, line=function.place.removeprefix(_folder(sources)))
    record_types(job.input("trials"), settings, modules.files, findings)
    _record_code(sources, modules.files, job.inputs.get("files", []), findings)
    findings.write(job.outputs["findings"])


def compare_units(job: StageJob[Custom]) -> None:
    """Values in two units would be averaged and tested as if they had one."""
    everyone = read_findings(job.inputs["findings"])
    if clash := _two_units(row for findings in everyone for row in findings.measures):
        row, fault = clash
        returns = (one for findings in everyone for one in findings.tables.get("returns", []))
        line = next(one["line"] for one in returns if _whose(one) == _whose(row))
        raise PremotorError(f"{line}: the function returned {fault}")
    compare_types(everyone, job.settings.analysis).write(job.outputs["findings"])


def _add(rows: list[Measured], condition: str, n_trials: int, findings: Findings) -> None:
    if not rows:
        findings.exclude("the function returned no row", condition=condition)
    for row in rows:
        findings.measure(row.measure, row.value, row.unit, n_trials, condition=condition, **row.place)
    if clash := _two_units(findings.measures):
        raise MalformedTable(clash[1])


def _two_units(rows: Iterable[Row]) -> tuple[Row, str] | None:
    """The first row whose measure has had another unit, and what to say of it."""
    firsts: dict[str, Row] = {}
    for row in rows:
        if (first := firsts.setdefault(row["measure"], row))["unit"] != row["unit"]:
            units = [f'"{one["unit"]}"' + f" ({_whose(one)})" * (_whose(row) != _whose(first)) for one in (first, row)]
            return row, f'"{row["measure"]}" in two units, {" and ".join(units)}. Use one, or name two measures.'
    return None


def _whose(row: Row) -> str:
    return f"{session_label(row['participant_id'], row['session'])}, condition {row['condition']}"


def _folder(sources: Sources) -> str:
    return str(sources.main).removesuffix(sources.main.name)


def _record_code(sources: Sources, loaded: set[Path], listed: list[Path], findings: Findings) -> None:
    """For the methods text: what ran."""
    for name, checksum in sources.checksums.items():
        findings.add_row("code", file=name, sha256=checksum)
    for name, version in sources.libraries.items():
        findings.add_row("libraries", library=name, version=version)
    if unwatched := loaded - {path.absolute() for path in (*sources.files, *listed)}:
        findings.note(
            f"{sources.main.name} loads {listing(sorted(path.name for path in unwatched))} without an import "
            "statement, so an edit there reruns nothing. Use one, or list the file under `files`."
        )
