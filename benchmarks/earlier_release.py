"""This checkout against an earlier one, from cold on the study of peer.py: their times, and every number that differs.

Usage: python benchmarks/earlier_release.py PHYSIONET_BIDS EARLIER_CHECKOUT

Run this on an idle machine. The two take turns, three times each.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from whole_runs import REPOSITORY, first_four, run_premotor

ROUNDS = 3

with tempfile.TemporaryDirectory() as scratch:
    checkouts = {"earlier": Path(sys.argv[2]).resolve(), "this": REPOSITORY}
    costs = {name: [] for name in checkouts}
    for turn in range(ROUNDS):
        for name, checkout in checkouts.items():
            os.environ["PYTHONPATH"] = str(checkout / "src")
            costs[name].append(run_premotor(Path(scratch, f"{name}{turn}"), first_four(sys.argv[1]), checkout=checkout))
    for what in ("wall_s", "cpu_s", "peak_mb"):
        earlier, this = ([getattr(cost, what) for cost in own] for own in costs.values())
        each = ", ".join(f"{new / old:.3f}" for old, new in zip(earlier, this, strict=True))
        medians = statistics.median(earlier), statistics.median(this)
        print(f"{what}: {medians[0]:.1f} and {medians[1]:.1f}, a ratio of {medians[1] / medians[0]:.3f} ({each})")
    folders = [str(Path(scratch, f"{name}0/results")) for name in checkouts]
    subprocess.run([sys.executable, "-m", "premotor", "verify", *folders], check=False)
