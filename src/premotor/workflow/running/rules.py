"""The plan as Snakemake's rules: one per step, and one for the like steps of all alternatives."""

import posixpath
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.resources import Needs
from premotor.workflow.planning.steps import GROUP, Step, Unit

WILDCARDS = {"folder": r"sub-[^/]+(/ses-[^/]+)?", "label": r"sub-[^/_]+(_ses-[^/_]+)?", "key": r"[0-9a-f]+"}


@dataclass(eq=False)
class Rule:
    """The methods that take wildcards are what Snakemake calls for each job."""

    name: str
    step: Step
    home: str
    """The pattern of the folder that its files lie in, under the results."""
    needs: Needs
    jobs: dict[tuple[str, str], tuple[Step, Unit]] = field(default_factory=dict)
    group: str | None = None

    @property
    def output_patterns(self) -> dict[str, str]:
        patterns = {**self.step.outputs, "record": self.step.record_pattern}
        return {name: self._under_results(pattern) for name, pattern in patterns.items()}

    @property
    def log_pattern(self) -> str:
        return self._under_results(self.step.log_pattern)

    @property
    def message(self) -> str:
        whose = "" if GROUP in self.step.jobs else " of {wildcards.label}"
        return f"{self.step.name}{whose}{', for an alternative' if self.home else ''}"

    def parameters(self, wildcards: Any) -> str:
        step, unit = self.job(wildcards)
        return step.parameters(unit)

    def memory_mb(self, wildcards: Any, attempt: int) -> int:
        return self.needs.memory_mb(*self.job(wildcards)) * 2 ** (attempt - 1)

    def minutes(self, wildcards: Any, attempt: int) -> int:
        step, unit = self.job(wildcards)
        return (step.jobs[unit].asks.get("minutes") or self.needs.minutes(step, unit)) * 2 ** (attempt - 1)

    def gpus(self, wildcards: Any) -> int:
        step, unit = self.job(wildcards)
        return step.jobs[unit].asks.get("gpu", 0)

    def job(self, wildcards: Any) -> tuple[Step, Unit]:
        return self.jobs[wildcards.get("key", ""), wildcards.get("label", GROUP.label)]

    def _under_results(self, pattern: str) -> str:
        return posixpath.join(self.step.results, self.home, pattern)


def rules_by_stage(plan: Plan, grouped: bool = True) -> dict[str, list[Rule]]:
    """Groups matter only to a cluster. In a dry run, their cost grows with the square of the sessions."""
    needs = Needs(plan)
    rules: dict[str, Rule] = {}
    for step in plan.steps:
        for unit in step.jobs:
            family, key = posixpath.split(step.homes.get(unit, ""))
            name = posixpath.basename(family).replace("-", "_") if key else step.name.replace("-", "_")
            if name not in rules:
                rules[name] = Rule(name, step, f"{family}/{{key}}" if key else "", needs)
            rules[name].jobs[key, unit.label] = step, unit
    if grouped:
        _name_groups(plan, list(rules.values()))
    return {
        stage: [rule for rule in rules.values() if rule.step.stage == stage]
        for stage in {r.step.stage for r in rules.values()}
    }


def _name_groups(plan: Plan, rules: list[Rule]) -> None:
    """A cluster runs the connected jobs of one group as one submission.

    A session's steps go together until one needs the group's result. What follows that is a new round: in one
    submission with what came before, it would wait for itself.
    """
    rule_of = {step.record_file(unit): rule for rule in rules for step, unit in rule.jobs.values()}

    @cache
    def scope(rule: Rule) -> str:
        if any(step.jobs[unit].asks for step, unit in rule.jobs.values()):
            return rule.name  # Alone, so that no other step holds its GPU or shares its time limit.
        units = {unit for _, unit in rule.jobs.values()}
        return "group" if GROUP in units else "session" if units <= plan.sessions.keys() else "participant"

    @cache
    def round_of(rule: Rule) -> int:
        makers = (plan.makers.get(path) for step, unit in rule.jobs.values() for path in step.jobs[unit].files)
        earlier = {rule_of[step.record_file(unit)] for step, unit in filter(None, makers)}
        return max((round_of(other) + (scope(other) != scope(rule)) for other in earlier), default=0)

    for rule in rules:
        rule.group = f"{scope(rule)}_round_{round_of(rule)}"
