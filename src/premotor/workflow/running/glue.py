"""What the Snakefile calls. This is the only module that knows Snakemake's objects."""

import gc
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.io import directory

from premotor.config.links import without_braces
from premotor.config.study import load_study
from premotor.core.errors import PremotorError
from premotor.core.text import is_dangling
from premotor.workflow.planning.build import plan_study
from premotor.workflow.planning.leftovers import leftover_warnings
from premotor.workflow.planning.plan import Plan
from premotor.workflow.running.rules import Rule
from premotor.workflow.running.run import FAILURE_MARK
from premotor.workflow.running.warm import start_parent

DEFAULT_CONFIG = Path("config.yaml")
_STARTED = time.time()
_DEFAULT_RATE_LIMIT = (100, 1)


def load_plan(workflow: Any) -> Plan:
    """Check the study and plan its jobs, or stop with what is wrong.

    The files are read here and not through `configfile:`, which would merge the demo into a user's study
    and turn labels such as `01` into numbers.
    """
    # Searching the imported libraries for garbage, again and again, would be much of a run with nothing to do.
    gc.freeze()
    files = list(workflow.config_settings.configfiles)
    try:
        if not files and not DEFAULT_CONFIG.exists():
            raise PremotorError(f"There is no {DEFAULT_CONFIG} in this folder. Name your config with --configfile.")
        study = without_braces(load_study(files or [DEFAULT_CONFIG], dict(workflow.config_settings.config)))
        plan = plan_study(study)
    except PremotorError as error:
        sys.exit(str(error))
    if workflow.is_main_process:
        for warning in [*plan.warnings, *leftover_warnings(plan)]:
            print(f"Warning: {warning}", file=sys.stderr)
    return plan


def is_dry_run(workflow: Any) -> bool:
    return bool(workflow.output_settings.dryrun)


def inputs(rule: Rule, plan: Plan, workflow: Any) -> Callable[[Any], dict[str, list[str]]]:
    """A rule's input function. Snakemake calls it for each job that it considers, so it also marks stale ones."""

    def files(wildcards: Any) -> dict[str, list[str]]:
        _drop_default_rate_limit(workflow)
        step, unit = rule.job(wildcards)
        if workflow.is_main_process and plan.is_stale(step, unit):
            # What --forcerun does. A Snakefile has no directive for a reason of its own to rerun a job.
            workflow.dag.forcefiles.add(step.record_file(unit))
        # A dangling link would stop the whole workflow here, whereas its own job can name it and fail alone.
        named = step.jobs[unit].inputs
        return {name: [path for path in paths if not is_dangling(Path(path))] for name, paths in named.items()}

    return files


def _drop_default_rate_limit(workflow: Any) -> None:
    """Under a limit, each finished job leaves a timer that wakes the scheduler every second from then on.

    After some hundred jobs that takes a whole core, and no flag lifts the limit. Input functions are the only
    code of a Snakefile that runs once these settings exist and before the scheduler reads them.
    """
    settings = workflow.scheduling_settings
    limit = settings and settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE_LIMIT:
        settings.max_jobs_per_timespan = None


def outputs(rule: Rule) -> dict[str, Any]:
    return {
        name: directory(pattern.rstrip("/")) if pattern.endswith("/") else pattern
        for name, pattern in rule.output_patterns.items()
    }


def warm_up(workflow: Any) -> None:
    """Only where jobs run on this machine, in this environment."""
    if not workflow.non_local_exec and not workflow.deployment_settings.deployment_method:
        start_parent()


def announce_report(plan: Plan, workflow: Any) -> None:
    if (report := plan.results / "report.html").exists() and not workflow.dag_settings.targets:
        print(f"\nThe report is {report}", file=sys.stderr)


def summarise_failures(plan: Plan) -> None:
    """Repeat this run's failures at the end, where they are not lost among the jobs that went on."""
    logs = [step.log_file(unit) for step in plan.steps for unit in step.jobs]
    for log in [log for log in logs if log.exists() and log.stat().st_mtime >= _STARTED]:
        _, failed, message = log.read_text(encoding="utf-8", errors="replace").rpartition(FAILURE_MARK)
        if failed:
            print(f"\n{FAILURE_MARK}{message}", file=sys.stderr)
    if (report := plan.results / "report.html").exists() and report.stat().st_mtime < _STARTED:
        print(f"\n{report}, and any table that waits for a failed job, is from an earlier run.", file=sys.stderr)
