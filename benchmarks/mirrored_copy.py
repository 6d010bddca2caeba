"""How near `flip` brings a mirrored copy of real EEG to the original's tables, when cleaning uses positions.

Usage: python benchmarks/mirrored_copy.py PHYSIONET_BIDS FOLDER
"""

import sys
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.mirrored import EVERY_KIND, copy_physionet, every_kind
from support.running import read_tsv, run_study

PEOPLE = 3
CLEANINGS = {"no ICA": {"ica": None}, "default": {}}
KEYS = ["participant_id", "session", "condition", "site", "band", "window", "measure"]


def differences(first: Path, second: Path, kind: str) -> str:
    """As shares of each measure's largest value."""
    both = pd.merge(*(read_tsv(one / f"tables/{kind}.tsv") for one in (first, second)), on=KEYS, how="outer")
    scale = both["value_x"].abs().groupby(both["measure"]).transform("max").replace(0, 1)
    shares = (both["value_x"] - both["value_y"]).abs() / scale
    return f"median {shares.median():.2%}, most {shares.max():.2%}, {shares.isna().sum()} of {len(both)} rows unmatched"


def main(physionet: Path, folder: Path) -> None:
    original = copy_physionet(physionet, folder / "original", ["left"] * PEOPLE)
    copy = copy_physionet(physionet, folder / "copy", ["right"] * PEOPLE)
    for name, cleaning in CLEANINGS.items():
        expected = run_study(every_kind(original, cleaning), folder / "expected")
        found = run_study(every_kind(copy, cleaning) | {"flip": {"lesion": "right"}}, folder / "found")
        for results in (expected, found):
            counts = read_tsv(results / "tables/quality.tsv").groupby("measure")["value"].agg(list)
            print(name, results.name, counts[["bad_channels", "components_removed", "trials_kept"]].to_dict())
        for kind in EVERY_KIND["analyses"]:
            print(f"{name}: {kind}: {differences(expected, found, kind)}", flush=True)
    reseeded = run_study(every_kind(original, CLEANINGS["default"]) | {"seed": 1}, folder / "reseeded")
    for kind in EVERY_KIND["analyses"]:
        print(f"the original with another seed: {kind}: {differences(expected, reseeded, kind)}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
