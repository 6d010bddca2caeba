"""The jobs of one rule. The methods that take wildcards are what Snakemake calls for each job."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from snakemake.io import ancient, directory

from premotor.config.links import SCRATCH
from premotor.core.digest import content_digest
from premotor.core.errors import PremotorError, listing
from premotor.core.text import is_dangling, write_whole
from premotor.io.formats import SHARED_FOLDER
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.resources import Needs
from premotor.workflow.planning.steps import BLANK, GROUP, Step, Unit, log_pattern, marked, record_pattern
from premotor.workflow.running.internals import Invocation
from premotor.workflow.running.out_of_date import NOTE, OutOfDate

Per = Literal["session", "participant", "group"]
OWN_FILES = "a file of the user's own"
JOB_FILES = SCRATCH / "jobs"
UNNAMED = -1


@dataclass
class Run:
    """What all rules share."""

    plan: Plan
    call: Invocation
    stale: OutOfDate
    needs: Needs
    groups: dict[str, str]
    command: str
    """What runs a job, given its file."""


class RuleJobs:
    def __init__(self, run: Run, name: str, kind: str, per: Per, steps: list[Step]) -> None:
        """The blank in `kind`, if any, is the rule's wildcard for the name of an analysis, a test or the like."""
        self.name, self.steps, self._run, self._kind, self._per = name, steps, run, kind, per
        self._wildcard = blank[1] if (blank := BLANK.search(kind)) else ""
        self._jobs = {
            (step.homes.get(unit, ""), step.subject if blank else "", unit.label): (step, unit)
            for step in steps
            for unit in step.jobs
        }
        self._patterns: list[tuple[str, ...]] = []
        self._sorted: dict[str, dict[int, list[str]]] = {}

    def split(self, belongs: Callable[[Step], bool]) -> "RuleJobs":
        """Give the steps that do not belong to a second rule, which has its own outputs and this one's inputs."""
        others = [step for step in self.steps if not belongs(step)]
        self.steps = list(filter(belongs, self.steps))
        return RuleJobs(self._run, self.name, self._kind, self._per, others)

    def reads(self, *patterns: str) -> Callable[[Any], list[str]]:
        """An input: those of the job's planned files that fit a pattern, and none of the rule's earlier inputs."""
        index = len(self._patterns)
        self._patterns.append(patterns)
        return lambda wildcards: self.inputs(*self.job(wildcards)).get(index, [])

    def out_of_date(self, wildcards: Any) -> list[str]:
        """With any planned file that the rule has failed to name, so that no job can start too early."""
        self._run.call.drop_default_rate_limit()
        step, unit = self.job(wildcards)
        note = str(NOTE) if step.record_file(unit) in self._run.stale.jobs else ancient(str(NOTE))
        return [note, *self.inputs(step, unit).get(UNNAMED, [])]

    @property
    def outputs(self) -> dict[str, Any]:
        """As the plan has them, for a rule that cannot spell them out."""
        planned = self.steps[0].outputs if self.steps else {}
        paths = {name: self._under_results(pattern.rstrip("/")) for name, pattern in planned.items()}
        return {name: directory(path) if planned[name].endswith("/") else path for name, path in paths.items()}

    def if_written(self, **outputs: str) -> dict[str, str]:
        return {name: path for name, path in outputs.items() if any(name in step.outputs for step in self.steps)}

    @property
    def record(self) -> str:
        return self._under_results(record_pattern(self._step_name, self._per == "group"))

    @property
    def log(self) -> str:
        return self._under_results(log_pattern(self._step_name, self._per == "group"))

    @property
    def wildcards(self) -> dict[str, str]:
        """Only this study's names fit, so that a lab's own rules can write beside ours."""
        homes = {f"{SHARED_FOLDER}/{re.escape(s.family)}/[0-9a-f]+/" if s.homes else "" for s in self.steps}
        own = {self._wildcard: one_of(step.subject for step in self.steps)} if self._wildcard else {}
        home = f"(?:{'|'.join(sorted(homes)) if homes else '(?!)'})"
        return {"home": home, "folder": r"sub-[^/]+(/ses-[^/]+)?", "label": r"sub-[^/_]+(_ses-[^/_]+)?", **own}

    @property
    def params(self) -> dict[str, Callable[..., object]]:
        """Snakemake compares only `recipe`. Those that take `output` count as derived, and rerun nothing."""
        return {
            "recipe": lambda wildcards: self._recipe(*self.job(wildcards)),
            "title": lambda wildcards, output: self._title(*self.job(wildcards)),
            "command": lambda wildcards, output: self._command(*self.job(wildcards), output.record),
        }

    def group(self, wildcards: Any) -> str | None:
        return self._run.groups.get(self.job(wildcards)[0].family)

    def memory_mb(self, wildcards: Any, attempt: int) -> int:
        return self._run.needs.memory_mb(*self.job(wildcards)) * 2 ** (attempt - 1)

    def minutes(self, wildcards: Any, attempt: int) -> int:
        step, unit = self.job(wildcards)
        return (step.jobs[unit].asks.get("minutes") or self._run.needs.minutes(step, unit)) * 2 ** (attempt - 1)

    def gpus(self, wildcards: Any) -> int:
        step, unit = self.job(wildcards)
        return step.jobs[unit].asks.get("gpu", 0)

    def job(self, wildcards: Any) -> tuple[Step, Unit]:
        home, subject = wildcards.get("home", "").rstrip("/"), wildcards.get(self._wildcard, "")
        label, folder = wildcards.get("label", GROUP.label), wildcards.get("folder")
        if (job := self._jobs.get((home, subject, label))) and folder in (None, label.replace("_", "/")):
            return job
        known = listing(one for *place, one in self._jobs if place == [home, subject])
        raise PremotorError(f"This study has no job of {self.name} for {label} in {folder}. It has one for: {known}.")

    def inputs(self, step: Step, unit: Unit) -> dict[int, list[str]]:
        """The job's files, by the number of the input that takes them."""
        if (key := step.record_file(unit)) not in self._sorted:
            plan, found = self._run.plan, self._sorted.setdefault(key, {})
            for path in dict.fromkeys(step.jobs[unit].files):
                # A dangling link would stop the whole workflow here, whereas its own job can name it and fail alone.
                if path in plan.makers or not is_dangling(Path(path)):
                    fit = self._matcher.fullmatch(name := plan.places.name(path))
                    index = fit.lastindex - 1 if fit and fit.lastindex else UNNAMED
                    is_result = path in plan.makers and name.startswith("results:")
                    index = self._own_index if index == UNNAMED and not is_result else index
                    found.setdefault(index, []).append(plan.further_tables.get(path, path))
        return self._sorted[key]

    @cached_property
    def _matcher(self) -> re.Pattern[str]:
        def regex(pattern: str) -> str:
            name = self._run.plan.places.name(pattern.replace("{home}", ""))
            return ".*".join(map(re.escape, re.split(r"\{\w+\}|\*", name)))

        return re.compile("|".join(f"({'|'.join(map(regex, patterns))})" for patterns in self._patterns))

    @cached_property
    def _own_index(self) -> int:
        return next((index for index, patterns in enumerate(self._patterns) if OWN_FILES in patterns), UNNAMED)

    def _recipe(self, step: Step, unit: Unit) -> str:
        recipe = step.recipe(unit)
        # `--touch` adds a warning to the report's settings only after Snakemake has noted them. Its record has them.
        return content_digest(recipe | {"settings": {**recipe["settings"], "warnings": None}})

    def _title(self, step: Step, unit: Unit) -> str:
        subject, whose = f" {step.subject}" * bool(self._wildcard), f" of {unit.label}" * (unit != GROUP)
        return f"{self.name}{subject}{whose}{', for an alternative' if step.homes.get(unit) else ''}"

    def _command(self, step: Step, unit: Unit, record: str) -> "_Command":
        if record != step.record_file(unit) and Path(record) != step.record(unit):
            raise PremotorError(
                f"{record} is not under {self._run.plan.results}. premotor's files cannot be moved by `prefix:` "
                "or `output:`. Set `results` in the module's config instead."
            )
        return _Command(self._run, step, unit)

    @property
    def _step_name(self) -> str:
        return marked(self._kind) if self._run.plan.marks_subjects else self._kind

    def _under_results(self, pattern: str) -> str:
        return f"{self._run.plan.results}/{{home}}{pattern}"


@dataclass
class _Command:
    """Snakemake asks for every job's params, but spells out only the commands of those that it will run."""

    run: Run
    step: Step
    unit: Unit

    def __str__(self) -> str:
        text = json.dumps(self.run.plan.describe(self.step, self.unit), sort_keys=True)
        # Named by its contents, so that another run in this folder cannot change it.
        if not (file := JOB_FILES / f"{hashlib.sha256(text.encode()).hexdigest()[:20]}.json").exists():
            write_whole(file, text)
        return f"{self.run.command} {file}"


def one_of(names: Iterable[str]) -> str:
    return f"(?:{'|'.join(sorted(map(re.escape, set(names)))) or '(?!)'})"
