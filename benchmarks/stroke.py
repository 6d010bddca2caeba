"""What examples/stroke.yaml finds beside what was planted, for each seed, and with one key left out at a time."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.running import read_tsv, run_study  # noqa: E402
from support.stroke import recovery, stroke_config, with_a_mistake  # noqa: E402


def show(title: str, results: Path) -> None:
    effect = read_tsv(results / "statistics/treatment.tsv").set_index("term").loc["group:session"]
    print(f"\n{title}\n{recovery(results).round(2).to_string()}")
    print(
        f"group × session: {effect.ci_low:.2f} to {effect.ci_high:.2f} µV, p = {effect.p:.2g}, n = {effect.n}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=[0, 1, 2], help="keys are left out with the first")
    seeds = parser.parse_args().seeds
    with tempfile.TemporaryDirectory() as scratch:
        results = Path(scratch, "results")
        for seed in seeds:
            show(f"Seed {seed}", run_study(stroke_config() | {"seed": seed}, results))
            for key in ("delay", "from", "flip") if seed == seeds[0] else ():
                show(f"Seed {seed}, without `{key}`", run_study(with_a_mistake(key) | {"seed": seed}, results))


if __name__ == "__main__":
    main()
