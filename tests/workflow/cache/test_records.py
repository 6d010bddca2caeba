"""Results that are out of date, and would not look it."""

import json
import platform

import numpy as np
from support.bids import write_noise_study
from support.running import UNCLEANED, run_study
from support.small_study import CONFIG

from premotor.config.study import check_study
from premotor.core.job import Job, JobSettings
from premotor.core.lineage import joint_lineage
from premotor.workflow.cache.records import Places, read_record
from premotor.workflow.cache.standing import Expected
from premotor.workflow.planning.build import plan_study
from premotor.workflow.planning.leftovers import leftovers
from premotor.workflow.running.run import run_staged


def only_read(job: Job[JobSettings]):
    job.inputs["tables"][0].read_text()


def read_while_the_user_saves(job: Job[JobSettings]):
    only_read(job)
    job.inputs["tables"][0].write_text("new")


def finished_job(folder, function, tables):
    """Run a job on the user's tables, and return a function that says whether it is stale."""
    for table in tables:
        table.parent.mkdir(exist_ok=True)
        table.write_text("old")
    results, bids, files = folder / "results", folder / "bids", list(map(str, tables))
    recipe = {"function": f"{__name__}:{function.__name__}", "settings": {}, "libraries": {"numpy": "0.1"}}
    planned = {"home": results, "results": results, "bids_root": bids, "participant": "n/a", "session": "n/a"}
    record = str(results / "provenance/job.json")
    planned |= {"recipe": recipe, "inputs": {"tables": files}, "outputs": {"record": record}, "after": []}
    run_staged(json.loads(json.dumps(planned, default=str)))
    expected = Expected(recipe, files, joint_lineage([]), str(results), Places(results, bids), record)
    return lambda: expected.why_stale(read_record(record))


def test_a_file_that_is_saved_while_its_job_runs_counts_as_changed(tmp_path):
    assert finished_job(tmp_path, read_while_the_user_saves, [tmp_path / "scores.tsv"])()


def test_a_record_has_the_versions_that_ran_the_job_though_others_planned_it(tmp_path):
    stale = finished_job(tmp_path, only_read, [tmp_path / "scores.tsv"])
    record = json.loads((tmp_path / "results/provenance/job.json").read_text())
    assert record["ran_with"] == {"python": platform.python_version(), "numpy": np.__version__}
    assert not stale()


def test_two_files_of_one_name_are_both_watched(tmp_path):
    tables = [tmp_path / "pre/scores.tsv", tmp_path / "post/scores.tsv"]
    for table in tables:
        stale = finished_job(tmp_path, only_read, tables)
        assert not stale()
        table.write_text("new")
        assert stale()


def test_the_tables_of_a_renamed_analysis_are_named_until_they_are_deleted(tmp_path):
    config = CONFIG | {"bids_root": str(write_noise_study(tmp_path / "bids", 1)), "cleaning": UNCLEANED}
    config |= {"statistics": {}, "results": str(tmp_path / "results")}
    results = run_study(config, tmp_path / "results")
    assert leftovers(plan_study(check_study(config))) == []
    renamed = plan_study(check_study(config | {"analyses": {"slow": config["analyses"]["cnv"]}}))
    assert "tables/cnv.tsv" in leftovers(renamed)
    for name in leftovers(renamed):
        assert name.startswith("tables/cnv")
        (results / name).unlink()
    assert leftovers(renamed) == []
