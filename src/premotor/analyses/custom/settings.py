"""The settings of `kind: custom`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from premotor.analyses._shared.base import RESULTS, RUN_FILE, Analysis, Context, Planning, Stage
from premotor.analyses._shared.stage_settings import StageSettings
from premotor.analyses.custom.checks import code_problems
from premotor.analyses.custom.options import misleading_words, typed_options
from premotor.analyses.custom.sources import Sources, read_sources
from premotor.core.digest import content_digest
from premotor.core.settings import AnyNumberOf, Problem
from premotor.io.tables import ANY_MEASURE


def _file_and_function(given: str) -> str:
    file, _, name = given.rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise ValueError(f'"{given}" must name a Python file and a function in it, as in  lab.py:measure')
    return given


class Custom(Analysis):
    """Your own Python function, called for each session and condition. A config that has one runs that code."""

    kind: Literal["custom"] = "custom"
    epochs: str
    """The name of a set of epochs."""
    function: Annotated[str, AfterValidator(_file_and_function)]
    """A file and a function in it, as in `lab.py:measure`. The path counts from the folder that Snakemake runs in."""
    options: Annotated[dict[str, Any], BeforeValidator(typed_options)] = {}
    """Passed to the function as keywords. Numbers, `true`, `false` and `null` are such unless they are in quotes."""
    files: AnyNumberOf[str] = []
    """Other files that the function reads, so that a change to one reruns the analysis."""
    text_columns: AnyNumberOf[str] = []
    """Columns of the metadata that the function gets as text in every session, whatever they hold."""

    title = "Own measures"
    drawing = "premotor.analyses.custom.figures:draw"
    methods = "premotor.analyses.custom.methods:describe"
    measures = {ANY_MEASURE: "A measure of the lab's own, from the Python function that the config names."}

    @property
    def function_name(self) -> str:
        return self.function.rpartition(":")[2]

    def stages(self) -> list[Stage]:
        steps, findings = "premotor.analyses.custom.steps", {"findings": RESULTS["findings"]}
        return [
            Stage("measure", f"{steps}:measure", outputs=findings),
            Stage("units", f"{steps}:compare_units", per="group", outputs=findings, reads_trials=False),
        ]

    def job_settings(self, planning: Planning) -> StageSettings[Analysis]:
        if not planning.runs:
            return super().job_settings(planning)
        sources = self._sources()
        return CustomSettings(
            analysis=self,
            code=sources.digest,
            libraries=sources.libraries,
            options=content_digest(self.options),
            **planning.shared,
        )

    def user_files(self) -> Mapping[str, list[str]]:
        sources = self._sources()
        files = {
            RUN_FILE: [sources.main],
            "imported": sources.imported,
            "files": [Path(file).expanduser() for file in self.files],
        }
        return {name: list(map(str, paths)) for name, paths in files.items() if paths}

    def problems(self, context: Context) -> Iterator[Problem]:
        yield from code_problems(self._sources(), self.function_name, self.options)
        for word in misleading_words(self.options):
            message = f"{word} is passed as text, which Python takes for true. Write false, or put it in quotes."
            yield Problem("options", message, fatal=False)
        for file in self.files:
            if Path(file).expanduser().is_dir():
                yield Problem("files", f'"{file}" is a folder. List the files in it that the function reads.')

    def _sources(self) -> Sources:
        return read_sources(Path(self.function.rpartition(":")[0]).expanduser())


@dataclass(frozen=True, kw_only=True)
class CustomSettings(StageSettings[Custom]):
    """The job reads none of the added fields. They are there to rerun it when they change."""

    analysis: Custom
    code: str
    """A digest of the lab's files."""
    libraries: dict[str, str]
    options: str
    """A digest, since a record keeps only the last part of any option that looks like an absolute path."""
