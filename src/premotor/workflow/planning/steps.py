"""A step is one function with its planned jobs."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from premotor.core.job import JobSettings, plain, session_label
from premotor.core.labels import NOT_APPLICABLE
from premotor.core.settings import Settings
from premotor.workflow.cache import records
from premotor.workflow.cache.fingerprint import code_fingerprint

SESSION_FILE = "{folder}/eeg/{label}"
BLANK = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Unit:
    """Whom a job is about: a session, a participant, or, with neither, the group."""

    participant: str = NOT_APPLICABLE
    session: str = NOT_APPLICABLE

    @property
    def label(self) -> str:
        return session_label(self.participant, self.session)

    def covers(self, other: "Unit") -> bool:
        return self in (GROUP, other, Unit(other.participant))

    def fill(self, pattern: str) -> str:
        return pattern.format(folder=self.label.replace("_", "/"), label=self.label)


GROUP = Unit()


@dataclass(frozen=True)
class PlannedJob:
    inputs: Mapping[str, list[str]]
    typed_settings: JobSettings | Settings | Mapping[str, Any]
    """Of the class that the function names in `job: Job[…]`."""
    asks: Mapping[str, int] = field(default_factory=dict)
    """The `minutes` and `gpu` of a job that needs more of a cluster than its input tells."""

    @cached_property
    def settings(self) -> Mapping[str, Any]:
        """Plain values, holding only what the function reads: a change here reruns the job."""
        return plain(self.typed_settings)

    @property
    def files(self) -> list[str]:
        return [path for paths in self.inputs.values() for path in paths]


@dataclass(frozen=True)
class Step:
    kind: str
    """The name that like steps share, by which their rule finds them, such as `epochs_{epochs}`."""
    subject: str
    """The config's name that fills the blank in `kind`."""
    stage: str
    """The file in `rules/` that holds its rule."""
    function: str
    outputs: Mapping[str, str]
    """Patterns under the results folder. One that ends in `/` is a folder."""
    jobs: Mapping[Unit, PlannedJob]
    results: Path
    bids_root: Path
    homes: Mapping[Unit, str] = field(default_factory=dict)
    """For an alternative's jobs: the folder under the results that stands in for it."""
    is_marked: bool = False
    """Whether the name sets the subject apart, as it must where two steps would otherwise have one name."""

    @cached_property
    def name_pattern(self) -> str:
        return BLANK.sub(r"+\g<0>+", self.kind) if self.is_marked else self.kind

    @cached_property
    def name(self) -> str:
        return BLANK.sub(self.subject, self.name_pattern)

    def home(self, unit: Unit) -> str:
        return f"{self.results}/{home}" if (home := self.homes.get(unit)) else str(self.results)

    def file(self, output: str, unit: Unit = GROUP) -> str:
        return f"{self.home(unit)}/{unit.fill(self.outputs[output]).rstrip('/')}"

    def files(self, output: str, units: Iterable[Unit] | None = None) -> list[str]:
        return [self.file(output, unit) for unit in (self.jobs if units is None else units)]

    def record(self, unit: Unit) -> Path:
        return Path(self.record_file(unit))

    def record_file(self, unit: Unit) -> str:
        return f"{self.home(unit)}/{unit.fill(self.record_pattern)}"

    def log_file(self, unit: Unit) -> Path:
        return Path(self.home(unit), unit.fill(self.log_pattern))

    @property
    def record_pattern(self) -> str:
        return self._bookkeeping(records.FOLDER, "json")

    @property
    def log_pattern(self) -> str:
        return self._bookkeeping("logs", "log")

    def recipe(self, unit: Unit) -> dict[str, Any]:
        """All that a job's result depends on, but for the contents of its inputs."""
        return {"function": self.function, "settings": self.jobs[unit].settings, **code_fingerprint(self.function)}

    def parameters(self, unit: Unit) -> str:
        """What `run_job` is told, as text with sorted keys, which Snakemake compares reliably."""
        whom = {"participant": unit.participant, "session": unit.session}
        places = {"results": str(self.results), "home": self.home(unit), "bids_root": str(self.bids_root)}
        return json.dumps({"step": self.name, "recipe": self.recipe(unit), **whom, **places}, sort_keys=True)

    def _bookkeeping(self, folder: str, extension: str) -> str:
        whose = "" if GROUP in self.jobs else "{folder}/{label}_"
        return f"{folder}/{whose}{self.name}.{extension}"
