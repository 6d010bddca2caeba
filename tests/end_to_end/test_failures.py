import json
import random
import resource
import shutil
import subprocess
import time
from dataclasses import dataclass

import pytest
from support.bids import write_noise_study
from support.killing import kill_after, resume
from support.running import REPOSITORY, snakemake, snakemake_command
from support.small_study import CONFIG, changed, copy_of, finished_study, tables_of

from premotor.core.job import Job, JobSettings
from premotor.workflow.running.run import USAGE_MARK, run_staged


@pytest.fixture
def undisturbed(once):
    return finished_study(once)


@pytest.fixture
def unrun(undisturbed, tmp_path):
    folder = copy_of(undisturbed, tmp_path)
    shutil.rmtree(folder / "results")
    shutil.rmtree(folder / ".snakemake")
    return folder


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (changed("cleaning.hihgpass", 1), 'cleaning.hihgpass: there is no key "hihgpass". Did you mean "highpass"?'),
        (changed("epochs.move.conditions.left.trial_type", "Left"), 'Did you mean "left"?'),
        (changed("alternatives", {"a": {"cleanig": {}}}), 'alternatives.a: cleanig: there is no key "cleanig"'),
    ],
)
def test_a_bad_config_is_refused_before_any_job(tmp_path, config, message):
    write_noise_study(tmp_path / "bids")
    run = snakemake(tmp_path, config=config)
    assert run.returncode != 0
    assert message in run.stdout
    assert "Traceback" not in run.stdout
    assert not (tmp_path / "results").exists()


def test_a_users_config_inherits_nothing_from_the_demo(tmp_path):
    write_noise_study(tmp_path / "bids", participants=1)
    shutil.copy(REPOSITORY / "config.yaml", tmp_path)
    run = snakemake(tmp_path, "--dry-run", config={"bids_root": "bids"})
    assert "fit_cleaning of sub-01" in run.stdout
    assert "epochs_" not in run.stdout
    assert "simulate" not in run.stdout


@pytest.mark.slow
def test_broken_recordings_fail_alone_and_are_named(unrun):
    (unrun / "bids/sub-01/eeg/sub-01_task-step_eeg.eeg").write_bytes(b"")
    dangling = unrun / "bids/sub-03/eeg/sub-03_task-step_eeg.eeg"
    dangling.unlink()
    dangling.symlink_to("nowhere")
    run = snakemake(unrun)
    assert run.returncode != 0
    assert "Traceback" not in run.stdout
    summary = run.stdout[run.stdout.index("FAILED") :]
    assert "sub-01_task-step_eeg.eeg is empty" in summary
    assert "sub-03_task-step_eeg.eeg is a link" in summary
    assert "exclude: [sub-01_task-step]" in summary
    assert (unrun / "results/sub-02/eeg/sub-02_desc-cnv_ave.fif").exists()
    assert not list((unrun / "results").glob("sub-01/eeg/*"))
    assert not (unrun / "results/tables/cnv.tsv").exists()

    config = {key: value for key, value in CONFIG.items() if key != "statistics"}
    assert snakemake(unrun, config=config | {"select": {"exclude": ["sub-01_task-step", "sub-03"]}}).returncode == 0
    assert "sub-01_task-step is excluded" in (unrun / "results/tables/exclusions.tsv").read_text()


@dataclass(frozen=True)
class Parts(JobSettings):
    parts: int
    fails: bool


def writes_parts(job: Job[Parts]):
    for part in range(job.settings.parts):
        job.outputs["file"].with_name(f"part-{part}").write_text("whole")
    job.outputs["file"].write_text("whole")
    if job.settings.fails:
        raise OSError("no space")


def test_results_appear_whole_or_not_at_all_and_leave_no_old_parts(tmp_path):
    def run(parts, fails):
        recipe = {"function": f"{__name__}:writes_parts", "settings": {"parts": parts, "fails": fails}}
        planned = dict.fromkeys(["results", "home", "bids_root"], str(tmp_path))
        planned |= {"recipe": recipe, "participant": "n/a", "session": "n/a"}
        outputs = {"file": str(tmp_path / "out/file"), "record": str(tmp_path / "record.json")}
        run_staged(planned | {"inputs": {}, "outputs": outputs, "after": []})

    with pytest.raises(OSError, match="no space"):
        run(parts=2, fails=True)
    assert not (tmp_path / "out").exists()
    run(parts=2, fails=False)
    assert list(json.loads((tmp_path / "record.json").read_text())["outputs"]) == [
        "out/file",
        "out/part-0",
        "out/part-1",
    ]
    run(parts=1, fails=False)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["file", "part-0"]


def test_every_job_keeps_to_one_thread(undisturbed):
    logs = [log.read_text().rpartition(USAGE_MARK)[2] for log in (undisturbed / "results/logs").rglob("*.log")]
    assert len(logs) > 15
    assert {json.loads(usage).get("threads", 1) for usage in logs} == {1}


@pytest.mark.slow
def test_the_results_name_no_absolute_path(undisturbed, tmp_path):
    config = CONFIG | {"bids_root": str(undisturbed / "bids"), "results": str(tmp_path / "out"), "statistics": None}
    config |= {"decisions": str(tmp_path / "mine.yaml"), "select": {"participants": "01"}}
    assert snakemake(tmp_path, config=config).returncode == 0
    for path in (tmp_path / "out").rglob("*.*"):
        assert path.is_dir() or str(tmp_path.parent).encode() not in path.read_bytes(), path
    record = json.loads((tmp_path / "out/provenance/sub-01/sub-01_fit_cleaning.json").read_text())
    assert len(record["inputs"]["bids:sub-01/eeg/sub-01_task-step_eeg.eeg"]["sha256"]) == 64
    assert {"mne", "numpy", "python-picard"} <= set(record["recipe"]["libraries"])
    assert json.loads((tmp_path / "out/config.json").read_text())["cleaning"]["ica"]["components"] == 4


@pytest.mark.slow
def test_one_core_gives_the_same_bytes_and_decisions_survive_forcing_and_deleting(undisturbed, tmp_path):
    folder = copy_of(undisturbed, tmp_path)
    (folder / "decisions.yaml").write_text(mine := "sub-01: {good_channels: [Cz]}\n")
    assert snakemake(folder, "--forceall", "--cores", "1", "--prioritize", "quality").returncode == 0
    assert tables_of(folder / "results") == tables_of(undisturbed / "results")
    assert snakemake(folder, "--delete-all-output").returncode == 0
    assert not (folder / "results/report.html").exists()
    assert (folder / "decisions.yaml").read_text() == mine


@pytest.mark.slow
def test_failed_writes_leave_nothing_behind_and_a_rerun_mends_them(undisturbed, unrun):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    run = subprocess.run(snakemake_command(), cwd=unrun, capture_output=True, text=True, preexec_fn=limit_file_size)
    assert run.returncode != 0
    assert "File too large. Check the disk's space" in run.stderr
    assert not list((unrun / "results").rglob("*clean_eeg.fif"))
    resume(unrun)
    assert tables_of(unrun / "results") == tables_of(undisturbed / "results")


@pytest.mark.slow
def test_a_run_that_is_killed_again_and_again_ends_in_the_same_tables(undisturbed, unrun):
    rng = random.Random(0)
    for _ in range(5):
        kill_after(unrun, rng.uniform(2, 6))
        assert snakemake(unrun, "--unlock").returncode == 0
    resume(unrun)
    assert tables_of(unrun / "results") == tables_of(undisturbed / "results")


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 2])
def test_two_runs_at_once_end_in_the_same_tables(undisturbed, unrun, delay):
    runs = []
    for name in ("first", "second"):
        with (unrun / name).open("w") as output:
            runs.append(subprocess.Popen(snakemake_command(), cwd=unrun, stdout=output, stderr=output))
        time.sleep(delay)
    codes = [run.wait() for run in runs]
    if delay:
        assert sorted(codes) == [0, 1]
        assert "no other Snakemake process" in (unrun / ("first", "second")[codes.index(1)]).read_text()
    resume(unrun)
    assert tables_of(unrun / "results") == tables_of(undisturbed / "results")
