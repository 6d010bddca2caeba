"""Which steps a cluster runs as one submission."""

from collections import defaultdict
from functools import cache

from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP, Step


def submission_groups(plan: Plan) -> dict[str, str]:
    """The group of each family of steps. Snakemake submits the connected jobs of one group together.

    A session's steps go together until one needs the group's result. What follows that is a new round: in one
    submission with what came before, it would wait for itself.
    """
    families: defaultdict[str, list[Step]] = defaultdict(list)
    for step in plan.steps:
        families[step.family].append(step)

    @cache
    def scope(family: str) -> str:
        steps = families[family]
        if any(job.asks for step in steps for job in step.jobs.values()):
            return family  # Alone, so that no other step holds its GPU or shares its time limit.
        units = {unit for step in steps for unit in step.jobs}
        return "group" if GROUP in units else "session" if units <= plan.sessions.keys() else "participant"

    @cache
    def round_of(family: str) -> int:
        files = (path for step in families[family] for job in step.jobs.values() for path in job.files)
        earlier = {maker.family for maker, _ in filter(None, map(plan.makers.get, files))}
        return max((round_of(other) + (scope(other) != scope(family)) for other in earlier), default=0)

    return {family: f"{scope(family)}_round_{round_of(family)}" for family in families}
