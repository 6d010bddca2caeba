"""The BIDS App call: a front that settles the config and the targets, and hands them to Snakemake."""

import hashlib
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path
from typing import Any

import yaml

from premotor import workflow_file
from premotor.cli.commands.caches import cache_variables
from premotor.config.links import without_braces
from premotor.config.places import is_in_raw_data, results_problem
from premotor.config.study import check_study
from premotor.config.yaml_file import read_yaml
from premotor.core.errors import PremotorError, unknown
from premotor.core.job import participant_id
from premotor.core.text import write_whole
from premotor.workflow.planning.build import plan_study
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP


def run_app(
    bids_root: Path,
    output: Path,
    level: str,
    labels: Sequence[str],
    config: Path | None,
    cores: str,
    passed_on: Sequence[str],
) -> bool:
    """Whether every job finished."""
    bids_root, output = bids_root.resolve(), output.resolve()
    if fault := results_problem(output, bids_root):
        raise PremotorError(f"{output} {fault}")
    participants = list(map(participant_id, labels))
    code = output / "code"
    # Not the temporary folder: a cluster's nodes must all see it.
    os.environ.update(cache_variables(code / ".cache"))
    file = config or _proposed_config(bids_root, code / "config.yaml")
    given = read_yaml(file)
    given.pop("simulate", None)
    decisions = Path(str(given.get("decisions") or "decisions.yaml")).expanduser()
    given |= {"bids_root": str(bids_root), "results": str(output)}
    given["decisions"] = str(decisions.absolute() if config else code / decisions)
    if level == "group" and participants and isinstance(select := given.get("select") or {}, dict):
        given["select"] = select | {"participants": participants}
    # A config's relative paths count from here, but Snakemake must be able to keep its own folder where it runs.
    here = config and os.access(".", os.W_OK) and not is_in_raw_data(Path(), bids_root)
    code.mkdir(parents=True, exist_ok=True)
    with chdir(Path() if here else code):
        study = without_braces(check_study(given, file.name))
        plan = plan_study(study)
        targets = participant_targets(plan, participants) if level == "participant" else []
        if level == "participant" and not targets:
            print("The config leaves nothing to do for these participants.", file=sys.stderr)
            return True
        command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(workflow_file("Snakefile"))]
        command += ["--configfile", str(_settled_config(study.given, code)), "--cores", cores, *passed_on]
        return subprocess.run(command, check=False).returncode == 0


def participant_targets(plan: Plan, participants: Sequence[str]) -> list[str]:
    """The records of their jobs that wait for no job of the group, so that no two calls share a job."""
    dataset = plan.study.dataset
    known = dict.fromkeys([unit.participant for unit in plan.sessions] + [one.participant for one in dataset.excluded])
    if wrong := [
        f"--participant-label: {unknown('participant', one, known)}" for one in participants if one not in known
    ]:
        raise PremotorError("\n".join(wrong))
    shared: set[str] = set()
    targets = []
    for step in plan.steps:
        for unit, job in step.jobs.items():
            if unit == GROUP or shared.intersection(job.files):
                shared.update(step.file(output, unit) for output in step.outputs)
            elif not participants or unit.participant in participants:
                targets.append(step.record_file(unit))
    return targets


def _proposed_config(bids_root: Path, path: Path) -> Path:
    """The same for every call, as it is proposed from the whole dataset."""
    if not path.exists():
        from premotor.cli.proposal.sections import propose_config
        from premotor.cli.proposal.survey import survey_dataset

        draft = propose_config(survey_dataset(bids_root))
        draft.lines = [line for line in draft.lines if not line.startswith("results:")]
        write_whole(path, draft.text)
        print(f"Wrote {path}. Check its guesses:", *draft.guesses, sep="\n  - ", file=sys.stderr)
        if draft.unread:
            print("Could not be read:", *draft.unread, sep="\n  - ", file=sys.stderr)
    return path


def _settled_config(given: dict[str, Any], folder: Path) -> Path:
    """A file named by its contents, so that calls that run at once cannot change each other's."""
    text = yaml.safe_dump(given, sort_keys=False)
    path = folder / f"run-{hashlib.sha256(text.encode()).hexdigest()[:8]}.yaml"
    if not path.exists():
        write_whole(path, text)
    return path
