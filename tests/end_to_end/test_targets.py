"""What a Snakemake user expects of a workflow: targets, files by name, and the usual flags."""

import json
import re
import shutil

import mne
import pytest
from support.running import finished_jobs, read_tsv, snakemake
from support.small_study import CONFIG, changed, copy_of, finished_study, planned_jobs, tables_of

EEG = "results/sub-01/eeg/sub-01"


@pytest.fixture
def study(once, tmp_path):
    return copy_of(finished_study(once), tmp_path)


@pytest.fixture
def unrun(study):
    shutil.rmtree(study / "results")
    return study


def rules_run(folder, *arguments):
    return {job.split()[0] for job in planned_jobs(folder, None, *arguments)} - {"The"}


def test_each_target_stops_at_its_stage(unrun):
    expected = set()
    for target, added in {
        "clean_eeg": {"fit_cleaning", "apply_cleaning", "list_events", "cleaning_page"},
        "epochs": {"cut_epochs", "quality"},
        "tables": {"cnv_measure", "collect_table", "reliability"},
        "statistics": {"test", "exclusions"},
        "all": {"draw_figures", "reliability_figures", "report"},
    }.items():
        expected |= added
        assert rules_run(unrun, target) == expected


def test_until_and_forcerun_take_the_rules_names(study):
    assert rules_run(study, "--forcerun", "test") == {"test", "exclusions", "report"}
    assert rules_run(study, "--forcerun", "apply_cleaning", "--until", "cut_epochs") == {"apply_cleaning", "cut_epochs"}


def test_the_files_that_users_open_are_declared(study):
    listed = {line.split("\t")[0] for line in snakemake(study, "--summary").stdout.splitlines()}
    written = [path for ending in ("fif", "tsv", "html", "txt") for path in study.glob(f"results/**/*.{ending}")]
    assert {str(path.relative_to(study)) for path in written if "figures" not in path.parts} <= listed


def test_a_file_can_be_asked_for_by_its_name(study):
    wanted = [f"{EEG}_ica.fif", f"{EEG}_desc-cnv_ave.fif", "results/statistics/hands_descriptives.tsv"]
    before = (study / wanted[2]).read_bytes()
    for name in wanted[1:]:
        (study / name).unlink()
    run = snakemake(study, *wanted)
    assert run.returncode == 0, run.stdout
    assert "were not present" not in run.stdout
    assert len(mne.read_evokeds(study / wanted[1])) == 2 and (study / wanted[2]).read_bytes() == before
    assert "It has one for: sub-01, sub-02" in snakemake(study, "results/sub-09/eeg/sub-09_ica.fif").stdout


def test_a_run_that_stopped_early_leaves_the_rest_out_of_date(study):
    """Of a new baseline, nothing shows in the small files whose checksums Snakemake compares."""
    config = changed("epochs.move.baseline", [-0.9, -0.6])
    assert snakemake(study, "epochs", config=config).returncode == 0
    shutil.rmtree(study / ".snakemake")
    assert rules_run(study) >= {"cnv_measure", "collect_table", "test", "report"}
    assert "cut_epochs" not in rules_run(study)


def test_touch_keeps_the_results_and_the_records_say_so(study):
    tables, config = tables_of(study / "results"), changed("analyses.cnv.means.late", [-0.5, 0])
    assert snakemake(study, "--touch", config=config).returncode == 0
    before = finished_jobs(study / "results")
    run = snakemake(study)
    assert "Nothing to be done" in run.stdout and "--touch kept the results of cnv_measure" in run.stdout
    assert (finished_jobs(study / "results"), tables_of(study / "results")) == (before, tables)
    record = json.loads((study / "results/provenance/sub-01/sub-01_cnv_measure.json").read_text())
    windows = [part["recipe"]["settings"]["analysis"]["means"]["late"] for part in (record, record["touched"])]
    assert windows == [[-0.25, 0], [-0.5, 0]]
    assert "cnv_measure of sub-01" in planned_jobs(study, changed("analyses.cnv.means.late", [-0.4, 0]))


@pytest.mark.slow
def test_a_report_names_what_was_touched_until_it_is_made_again(study):
    first = read_tsv(study / "results/tables/cnv.tsv")
    assert snakemake(study, "--touch", config=changed("analyses.cnv.means.late", [-0.5, 0])).returncode == 0
    assert snakemake(study, "--forcerun", "report").returncode == 0
    assert "--touch kept" in (study / "results/report.html").read_text()
    assert (study / "results/methods.txt").read_text().startswith("WARNING")
    (study / "results/provenance/touched.txt").unlink()
    assert snakemake(study).returncode == 0
    assert not read_tsv(study / "results/tables/cnv.tsv").equals(first)
    assert "--touch kept" not in (study / "results/report.html").read_text()


def test_every_rule_has_a_docstring_and_a_plain_name(study):
    config = CONFIG | {"alternatives": {"plain": {"cleaning": {"ica": None}}}}
    listed = dict(re.findall(r"^(\w+)(?: \((.*))?$", snakemake(study, "--list-rules", config=config).stdout, re.M))
    assert listed.keys() >= {"fit_cleaning", "find_onsets", "cut_epochs", "collect_table", "test", "report"}
    assert all(listed.values()) and not re.search(r"\d", "".join(listed))
    assert "premotor.analyses.potential.steps:measure for each session" in listed["cnv_measure"]
