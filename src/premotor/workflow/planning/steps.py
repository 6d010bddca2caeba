"""A step is one function with its planned jobs."""

import posixpath
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from premotor.core.job import JobSettings, plain, session_label
from premotor.core.labels import NOT_APPLICABLE
from premotor.core.settings import Settings
from premotor.io.formats import RECORDS_FOLDER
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
    typed_settings: JobSettings | Settings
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
    def name(self) -> str:
        return BLANK.sub(self.subject, marked(self.kind) if self.is_marked else self.kind)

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

    @cached_property
    def record_pattern(self) -> str:
        return record_pattern(self.name, GROUP in self.jobs)

    @property
    def log_pattern(self) -> str:
        return log_pattern(self.name, GROUP in self.jobs)

    def recipe(self, unit: Unit) -> dict[str, Any]:
        """All that a job's result depends on, but for the contents of its inputs."""
        return {"function": self.function, "settings": self.jobs[unit].settings, **code_fingerprint(self.function)}

    @cached_property
    def family(self) -> str:
        """What tells it from all others but the like steps of other alternatives."""
        home = next(filter(None, map(self.homes.get, self.jobs)), "")
        return posixpath.basename(posixpath.dirname(home)) or self.name


def marked(kind: str) -> str:
    return BLANK.sub(r"+\g<0>+", kind)


def record_pattern(name: str, of_group: bool) -> str:
    return f"{RECORDS_FOLDER}/{_whose(of_group)}{name}.json"


def log_pattern(name: str, of_group: bool) -> str:
    return f"logs/{_whose(of_group)}{name}.log"


def _whose(of_group: bool) -> str:
    return "" if of_group else "{folder}/{label}_"
