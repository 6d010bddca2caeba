"""The template head, built once for all tests."""

import shutil
from pathlib import Path

from premotor.config.study import check_study
from premotor.head.template import TemplateHead
from premotor.workflow.planning.build import plan_study
from premotor.workflow.planning.steps import GROUP
from support.running import run_planned


def _build(folder):
    plan = plan_study(check_study({"simulate": {"participants": 1}, "results": str(folder)}))
    (step,) = [step for step in plan.steps if step.name == "template_head"]
    run_planned(plan, step, GROUP)


def template_head(once):
    return TemplateHead.read(once("template_head", _build) / "head" / "template_head.npz")


def copy_head(once, results):
    """Put the finished head into a results folder, which is returned, so that `run_study` need not build it."""
    shutil.copytree(once("template_head", _build), results, dirs_exist_ok=True)
    return Path(results)
