"""What a rule tells Snakemake of its jobs, without Snakemake."""

from premotor.workflow.planning.resources import Needs
from premotor.workflow.running.groups import submission_groups
from premotor.workflow.running.rules import RuleJobs, Run


def rule_of(plan, name):
    """The jobs of one step, as if it had a rule to itself."""
    run = Run(plan, None, None, Needs(plan), submission_groups(plan), "")
    return RuleJobs(run, name, name, "session", [step for step in plan.steps if step.name == name])
