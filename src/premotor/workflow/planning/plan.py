"""The steps of a study, and what the report shows of them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from premotor.config.study import Study
from premotor.core.lineage import joint_lineage
from premotor.dataset.survey.overview import Described
from premotor.io.formats import TOUCHED_FILE
from premotor.plotting.palette import condition_colours
from premotor.report.summary.job_settings import Section
from premotor.workflow.cache.records import Places, Record, read_record
from premotor.workflow.cache.standing import Expected
from premotor.workflow.planning.steps import GROUP, PlannedJob, Step, Unit


class Plan:
    def __init__(self, study: Study, marks_subjects: bool = False) -> None:
        self.study = study
        self.results = _named_folder(Path(study.config.results).expanduser())
        self.bids_root = _named_folder(study.dataset.root)
        self.places = Places(self.results, self.bids_root)
        self.warnings = list(study.warnings)
        self.steps: list[Step] = []
        self.marks_subjects = marks_subjects
        self.sections: list[Section] = []
        self.laid_out_tables: dict[str, str] = {}
        """The tables in the alternatives' own folders, each with the record of the job that links it there."""
        self.makers: dict[str, tuple[Step, Unit]] = {}
        """The job that writes each file."""
        self._made_by: dict[str, str] = {}
        self._records: dict[str, Record | None] = {}
        self.sessions: dict[Unit, list[Described]] = {
            Unit(runs[0].recording.participant, runs[0].recording.session): runs
            for runs in study.dataset.sessions.values()
        }

    def add(
        self,
        kind: str,
        stage: str,
        function: str,
        outputs: Mapping[str, str],
        jobs: Mapping[Unit, PlannedJob],
        subject: str = "",
    ) -> Step:
        step = Step(kind, subject, stage, function, outputs, jobs, self.results, self.bids_root)
        step = self._placed(replace(step, is_marked=self.marks_subjects))
        self.include(step)
        return step

    def include(self, step: Step) -> None:
        self.steps.append(step)
        for unit in step.jobs:
            record = step.record_file(unit)
            for path in [record, *(step.file(output, unit) for output in step.outputs)]:
                self.makers[path], self._made_by[path] = (step, unit), record

    def _placed(self, step: Step) -> Step:
        return step

    def warn(self, warnings: list[str]) -> None:
        """Add warnings, but for those that only repeat the study's own."""
        own = tuple(warning.removeprefix(self.study.source) for warning in self.study.warnings)
        self.warnings += [warning for warning in warnings if not warning.endswith(own) and warning not in self.warnings]

    def colours(self, analyses: Iterable[str]) -> dict[str, str]:
        """The colour of each condition of these analyses, which is the same throughout the study."""
        config = self.study.config
        sets = {name: list(epochs.named_conditions(name)) for name, epochs in config.epochs.items()}
        derived = {name: [one.name for one in analysis.derivations()] for name, analysis in config.analyses.items()}
        beside = [[*sets[str(config.analyses[name].epochs_name)], *own] for name, own in derived.items() if own]
        # Derived conditions choose last, so that adding one changes the colour of no condition of the epochs.
        everywhere, own = condition_colours(beside, condition_colours(sets.values())), []
        for name in analyses:
            analysis = config.analyses[name]
            while analysis.builds_on:
                analysis = config.analyses[analysis.builds_on]
            own += sets[str(analysis.epochs_name)] + derived[name]
        return {condition: everywhere[condition] for condition in own}

    def raw(self, paths: list[str]) -> list[str]:
        """Files of the dataset, as inputs."""
        return [f"{self.bids_root}/{path}" for path in dict.fromkeys(paths)]

    def describe(self, step: Step, unit: Unit) -> dict[str, Any]:
        """All that `run_job` is told."""
        outputs = {name: step.file(name, unit) for name in step.outputs} | {"record": step.record_file(unit)}
        files = {"inputs": step.jobs[unit].inputs, "outputs": outputs, "log": str(step.log_file(unit))}
        whom = {"participant": unit.participant, "session": unit.session}
        places = {"results": str(self.results), "home": step.home(unit), "bids_root": str(self.bids_root)}
        after = self.earlier(step, unit)
        return {"step": step.name, "recipe": step.recipe(unit), "after": after, **files, **whom, **places}

    def record(self, path: str) -> Record | None:
        """As it was when this plan first asked."""
        if path not in self._records:
            self._records[path] = read_record(path)
        return self._records[path]

    def expected(self, step: Step, unit: Unit) -> Expected:
        after = joint_lineage(map(self.record, self.earlier(step, unit)))
        return Expected(
            step.recipe(unit), step.jobs[unit].files, after, step.home(unit), self.places, step.record_file(unit)
        )

    def why_stale(self, step: Step, unit: Unit) -> str | None:
        """Why a job that has run must run again."""
        if (record := self.record(step.record_file(unit))) is not None:
            return self.expected(step, unit).why_stale(record, self.was_touched)
        return "its record is missing" if Path(step.file(next(iter(step.outputs)), unit)).exists() else None

    @cached_property
    def was_touched(self) -> bool:
        return (self.results / TOUCHED_FILE).exists()

    def earlier(self, step: Step, unit: Unit) -> list[str]:
        """The records of the jobs that make this one's inputs."""
        return sorted({self._made_by[path] for path in step.jobs[unit].files if path in self._made_by})

    @cached_property
    def further_tables(self) -> dict[str, str]:
        """The tables that only some analyses and tests have, each with the record of the job that writes it."""
        return {
            step.file(output): step.record_file(GROUP)
            for step in self.steps
            if step.kind in ("{analysis}_table", "test_{test}")
            for output, pattern in step.outputs.items()
            if output != "table" and pattern.endswith(".tsv")
        }


def _named_folder(folder: Path) -> Path:
    """Files are told apart by the folder that their paths begin with, which `.` would not give."""
    return folder if folder.parts else folder.absolute()
