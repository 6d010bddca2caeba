"""What the benchmarks of whole runs share: timing a command, and reading what its jobs used."""

import json
import os
import resource
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import yaml

from premotor.workflow.running.run import USAGE_MARK

REPOSITORY = Path(__file__).parents[1]
sys.path.insert(0, str(REPOSITORY / "tests"))

# The work that mne-bids-pipeline does in peer.py: 1-40 Hz, 30 components, ICLabel, averages, and 8-30 Hz
# power and inter-trial coherence on every channel. premotor also finds bad channels and measures ERD.
PHYSIONET_STUDY = {
    "cleaning": {"highpass": 1, "lowpass": 40, "ica": {"components": 30}},
    "epochs": {
        "move": {
            "task": "fists",
            "conditions": {"left": {"trial_type": "left"}, "right": {"trial_type": "right"}},
            "window": [-2, 4],
            "baseline": [-1.5, -0.5],
            "reject": {"peak_to_peak_uv": 500},
        }
    },
    "analyses": {
        "average": {"kind": "potential", "epochs": "move", "sites": "all", "means": {"move": [0, 1]}},
        "erd": {
            "kind": "erd",
            "epochs": "move",
            "sites": "all",
            "bands": ["mu", "beta"],
            "reference": [-1.5, -0.5],
            "windows": {"move": [0.5, 3.5]},
            "ersp": {"frequencies": [8, 30]},
            "mask": None,
        },
    },
}


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float
    """The most that all of its processes held at once."""


def measure(command: list[str], folder: Path) -> Cost:
    before, started, peak = _children_cpu(), time.perf_counter(), 0
    with (folder / "output.log").open("w") as log:
        environment = os.environ | {"ORT_DISABLE_TELEMETRY": "1", "MPLBACKEND": "agg"}
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT, env=environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.2)
    if process.returncode:
        sys.exit((folder / "output.log").read_text()[-3000:])
    return Cost(time.perf_counter() - started, _children_cpu() - before, peak / 2**20)


def run_premotor(folder: Path, config: dict, *arguments: str, checkout: Path = REPOSITORY) -> Cost:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    snakefile = str(checkout / "Snakefile")
    return measure([sys.executable, "-m", "snakemake", "-s", snakefile, "--cores", "2", *arguments], folder)


def jobs_used(results: Path) -> list[dict]:
    """The last line of each job's log, and whether the job is the group's."""
    return [
        json.loads(log.read_text().rpartition(USAGE_MARK)[2]) | {"group": not log.name.startswith("sub-")}
        for log in sorted((results / "logs").rglob("*.log"))
    ]


def print_stages(results: Path) -> None:
    by_step: dict[str, list[dict]] = {}
    for job in jobs_used(results):
        by_step.setdefault(job["step"], []).append(job)
    print(f"{'step':20}{'jobs':>6}{'wall s':>9}{'CPU s':>9}{'peak MB':>9}")
    for step, jobs in sorted(by_step.items(), key=lambda entry: -sum(job["cpu_s"] for job in entry[1])):
        wall, cpu = (sum(job[key] for job in jobs) for key in ("wall_s", "cpu_s"))
        print(f"{step:20}{len(jobs):6}{wall:9.1f}{cpu:9.1f}{max(job['peak_mb'] for job in jobs):9.0f}")


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def first_four(bids_root: str) -> dict:
    selection = {"participants": ["001", "002", "003", "004"]}
    return {"bids_root": str(Path(bids_root).resolve()), "select": selection, **PHYSIONET_STUDY}


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
