"""Computing once what the main analysis and its alternatives have in common.

A job that the main analysis has too stays where it is. Any other lives in a folder named by its settings and
inputs, so that it belongs to no one alternative, and adding or renaming one moves nothing.
"""

from dataclasses import replace

from premotor.config.study import Study
from premotor.core.digest import content_digest
from premotor.io.formats import SHARED_FOLDER
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import Step, Unit


class SharedJobs:
    def __init__(self, main: Plan) -> None:
        self.main = main
        self._homes = {self._key(step, unit): "" for step in main.steps for unit in step.jobs}

    def place(self, step: Step) -> Step:
        """The step with a home for each job. Those that no one has planned yet join the main plan."""
        family = f"{step.name}-{content_digest([step.function, step.outputs], 6)}"
        homes, new = {}, {}
        for unit, job in step.jobs.items():
            if (key := self._key(step, unit)) not in self._homes:
                self._homes[key], new[unit] = f"{SHARED_FOLDER}/{family}/{key}", job
            homes[unit] = self._homes[key]
        if new:
            self.main.include(replace(step, jobs=new, homes=homes))
        return replace(step, homes=homes)

    def _key(self, step: Step, unit: Unit) -> str:
        job, places = step.jobs[unit], self.main.places
        inputs = {name: [places.name(path, with_home=True) for path in paths] for name, paths in job.inputs.items()}
        own_files = [path for path in job.files if places.name(path).startswith("user:")]
        return content_digest([step.name, step.function, step.outputs, unit.label, job.settings, inputs, own_files])


class AlternativePlan(Plan):
    def __init__(self, study: Study, shared: SharedJobs) -> None:
        super().__init__(study, shared.main.marks_subjects)
        self._shared, self.main = shared, shared.main

    def _placed(self, step: Step) -> Step:
        return self._shared.place(step)

    def include(self, step: Step) -> None:
        """Only the main plan is run, and so only it needs to know who makes each file."""
        self.steps.append(step)
