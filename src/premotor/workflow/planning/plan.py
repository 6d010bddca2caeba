"""The steps of a study, and what the report shows of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from premotor.config.study import Study
from premotor.dataset.survey.overview import Described
from premotor.plotting.palette import condition_colours
from premotor.workflow.cache.records import Places, is_stale
from premotor.workflow.planning.steps import PlannedJob, Step, Unit


@dataclass(frozen=True)
class Section:
    """A part of the report. Its files are results: tables, a folder of figures, and text to show first."""

    part: str
    name: str
    title: str
    tables: list[str] = field(default_factory=list)
    figures: str | None = None
    text: str | None = None
    links: dict[str, str] = field(default_factory=dict)
    pages: dict[str, str] = field(default_factory=dict)
    """Each session's folder of pictures, to link to."""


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
        self.steps.append(step)
        return step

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
        everywhere, own = condition_colours(sets.values()), []
        for name in analyses:
            analysis = config.analyses[name]
            while analysis.builds_on:
                analysis = config.analyses[analysis.builds_on]
            own += sets[str(analysis.epochs_name)]
        return {condition: everywhere[condition] for condition in own}

    def raw(self, paths: list[str]) -> list[str]:
        """Files of the dataset, as inputs."""
        return [f"{self.bids_root}/{path}" for path in dict.fromkeys(paths)]

    def targets(self) -> list[str]:
        """Every job's record, so that a result that has gone missing is made again."""
        return [step.record_file(unit) for step in self.steps for unit in step.jobs]

    def is_stale(self, step: Step, unit: Unit) -> bool:
        return is_stale(step.record_file(unit), step.recipe(unit), step.jobs[unit].files, step.home(unit), self.places)

    @cached_property
    def makers(self) -> dict[str, tuple[Step, Unit]]:
        """The job that writes each file, once all steps are planned."""
        return {
            path: (step, unit)
            for step in self.steps
            for unit in step.jobs
            for path in [step.record_file(unit), *(step.file(output, unit) for output in step.outputs)]
        }


def _named_folder(folder: Path) -> Path:
    """Files are told apart by the folder that their paths begin with, which `.` would not give."""
    return folder if folder.parts else folder.absolute()
