"""This checkout against an earlier one, from cold and with nothing to do: their times, and every number that differs.

Usage: python benchmarks/earlier_release.py STUDY EARLIER_CHECKOUT [ROUNDS]

STUDY is PhysioNet's BIDS folder, for the study of peer.py, or `demo`, for the earlier checkout's config.yaml.
Run this on an idle machine. The two take turns, three times each by default.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from whole_runs import REPOSITORY, Cost, first_four, run_premotor

ROUNDS = int(sys.argv[3]) if sys.argv[3:] else 3
IDLE_ROUNDS = 5
CHECKOUTS = {"earlier": Path(sys.argv[2]).resolve(), "this": REPOSITORY}
DEMO = yaml.safe_load((CHECKOUTS["earlier"] / "config.yaml").read_text())


def compare(title: str, scratch: Path, folders: list[int]) -> None:
    costs: dict[str, list[Cost]] = {name: [] for name in CHECKOUTS}
    for folder in folders:
        for name, checkout in CHECKOUTS.items():
            os.environ["PYTHONPATH"] = str(checkout / "src")
            config = DEMO if sys.argv[1] == "demo" else first_four(sys.argv[1])
            costs[name].append(run_premotor(scratch / f"{name}{folder}", config, checkout=checkout))
    for what in ("wall_s", "cpu_s", "peak_mb"):
        earlier, this = ([getattr(cost, what) for cost in own] for own in costs.values())
        each = ", ".join(f"{new / old:.3f}" for old, new in zip(earlier, this, strict=True))
        then, now = statistics.median(earlier), statistics.median(this)
        print(f"{title}, {what}: {then:.1f} and {now:.1f}, a ratio of {now / then:.3f} ({each})", flush=True)


with tempfile.TemporaryDirectory() as scratch:
    compare("From cold", Path(scratch), list(range(ROUNDS)))
    compare("With nothing to do", Path(scratch), [0] * IDLE_ROUNDS)
    before, after = (Path(scratch, f"{name}0/results") for name in CHECKOUTS)
    tables = [path.relative_to(before) for folder in ("tables", "statistics") for path in before.glob(f"{folder}/*.*")]
    same = [
        name
        for name in tables
        if (after / name).exists() and (before / name).read_bytes() == (after / name).read_bytes()
    ]
    print(f"{len(same)} of {len(tables)} files in tables/ and statistics/ are the same to the byte.", flush=True)
    subprocess.run([sys.executable, "-m", "premotor", "verify", before, after], check=False)
