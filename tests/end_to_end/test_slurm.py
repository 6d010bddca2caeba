import json
import os
import shutil
import subprocess

import pytest
from support import slurm
from support.bids import write_noise_study
from support.rules import rule_of
from support.running import REPOSITORY, snakemake_command
from support.small_study import CONFIG, copy_of, finished_study, tables_of

from premotor.config.study import check_study
from premotor.workflow.planning.build import plan_study
from premotor.workflow.running.groups import submission_groups
from premotor.workflow.running.run import USAGE_MARK


def rules_of(config):
    plan = plan_study(check_study(config))
    return {step.name: rule_of(plan, step.name) for step in plan.steps}


def test_requests_grow_with_the_recording_and_double_on_a_retry(tmp_path):
    write_noise_study(tmp_path)
    os.truncate(tmp_path / "sub-02/eeg/sub-02_task-step_eeg.eeg", 500_000_000)
    fit = rules_of(CONFIG | {"bids_root": str(tmp_path)})["fit_cleaning"]
    small, large = {"label": "sub-01"}, {"label": "sub-02"}
    assert fit.memory_mb(large, 1) > 5 * fit.memory_mb(small, 1)
    assert fit.minutes(large, 1) > 5 * fit.minutes(small, 1)
    assert (fit.memory_mb(small, 2), fit.minutes(small, 2)) == (2 * fit.memory_mb(small, 1), 2 * fit.minutes(small, 1))


def test_a_sessions_steps_are_one_group_and_the_groups_steps_another(tmp_path):
    groups = submission_groups(plan_study(check_study(CONFIG | {"bids_root": str(write_noise_study(tmp_path))})))
    assert groups["fit_cleaning"] == groups["cnv_measure"] != groups["cnv_table"] == groups["report"]


def test_the_conda_file_holds_the_lock():
    pins = (REPOSITORY / "envs/requirements.txt").read_text().splitlines()
    lines = (REPOSITORY / "envs/premotor.yaml").read_text().splitlines()
    assert [line for line in lines if line.startswith("      - ")] == [f'      - "{pin}"' for pin in pins]


@pytest.mark.slow
def test_slurm_gives_the_local_tables_though_a_job_is_cancelled(once, tmp_path):
    if reason := slurm.why_unavailable():
        pytest.skip(reason)
    local = finished_study(once)
    folder = copy_of(local, tmp_path)
    shutil.rmtree(folder / "results")
    command = [*snakemake_command(), "--profile", REPOSITORY / "profiles/slurm"]
    with slurm.cluster() as cluster, (tmp_path / "output").open("w") as output:
        run = subprocess.Popen(cluster.command(*command, cwd=folder), stdout=output, stderr=output)
        try:
            running = slurm.wait_for(lambda: cluster.ask("squeue", "--noheader", "--states=running", "--format=%A"))
            cluster.ask("scancel", running.split()[0])
            assert run.wait(timeout=600) == 0, (tmp_path / "output").read_text()
        finally:
            run.kill()
        submitted = [
            line.split() for line in cluster.ask("squeue", "--noheader", "--states=all", "--format=%T %m").splitlines()
        ]

    assert tables_of(folder / "results") == tables_of(local / "results")
    # One for each participant, one for the group, and the cancelled one.
    assert sorted(state for state, _ in submitted) == ["CANCELLED"] + 4 * ["COMPLETED"]
    rules = rules_of(CONFIG | {"bids_root": str(folder / "bids")})
    for log in (folder / "results/logs").rglob("*.log"):
        used = json.loads(log.read_text().rpartition(USAGE_MARK)[2])
        wildcards = {"label": log.parent.name} if log.parent.name.startswith("sub-") else {}
        assert used["peak_mb"] < rules[used["step"]].memory_mb(wildcards, 1)
        assert used["wall_s"] < 60 * rules[used["step"]].minutes(wildcards, 1)
