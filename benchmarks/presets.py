"""Run each preset on a simulated study with its paper's design, and look for the planted effect.

This shows that the pipeline works from end to end. It replicates no paper.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ.setdefault("MPLBACKEND", "agg")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import mne  # noqa: E402
from support.papers.lab import simulate  # noqa: E402
from support.running import run_study  # noqa: E402

from premotor.cli.presets.catalogue import load_preset, preset_names  # noqa: E402


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", default=preset_names(), help="default: all")
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep the studies and their results")
    parser.add_argument("--figures", action="store_true", help="draw the figures and reports too")
    parser.add_argument("--seed", type=int, default=0)
    options, missed = parser.parse_args(), 0
    mne.set_log_level("error")
    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)).absolute()
        for name in [load_preset(given).name for given in options.presets]:
            start = time.process_time()
            study, config = simulate(name, folder, options.seed)
            if hasattr(study, "shrink"):
                study.shrink(config)
            results = run_study(config, folder / name / "results", options.figures)
            print(f"{name} ({time.process_time() - start:.0f} s of CPU)")
            for effect in study.effects(results):
                missed += not effect.found
                print(f"  {'found ' if effect.found else 'MISSED'} {effect.planted}: {effect.figure}", flush=True)
    sys.exit(f"{missed} planted effects were missed." if missed else 0)


if __name__ == "__main__":
    main()
