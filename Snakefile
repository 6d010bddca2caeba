from snakemake.utils import min_version

min_version("9.27")

from premotor.workflow.running import glue
from premotor.workflow.running.rules import WILDCARDS, rules_by_stage

plan = glue.load_plan(workflow)
planned = rules_by_stage(plan, grouped=not glue.is_dry_run(workflow))


wildcard_constraints:
    **WILDCARDS,


include: "rules/simulate.smk"
include: "rules/cleaning.smk"
include: "rules/onsets.smk"
include: "rules/epochs.smk"
include: "rules/analyses.smk"
include: "rules/statistics.smk"
include: "rules/alternatives.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        plan.targets(),
    localrule: True
    message:
        "The study is complete."


onstart:
    glue.warm_up(workflow)


onsuccess:
    glue.announce_report(plan, workflow)


onerror:
    glue.summarise_failures(plan)
