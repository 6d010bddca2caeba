"""False alarms of the check of electrode positions, and the smallest stray that it finds.

Usage: python benchmarks/positions.py FOLDER_OF_BIDS_DATASETS

The caps are the distinct electrodes.tsv files in that folder, and MNE's montages. Names are withheld, as is hardest.
"""

import sys
from pathlib import Path

import mne
import numpy as np

from premotor.dataset.bids.index import find_recordings
from premotor.dataset.bids.sidecars import read_sidecars
from premotor.dataset.electrodes.head_shape import fit_sphere
from premotor.dataset.electrodes.stray_positions import find_strays
from premotor.io.tables import read_table

RADIUS_CM, DRAWS = 9, 10


def measured_caps(folder: Path) -> list[np.ndarray]:
    caps = {}
    for root in sorted(path.parent for path in folder.glob("*/dataset_description.json")):
        for recording in (one for one in find_recordings(root) if one.electrodes):
            names = {name.lower() for name in read_sidecars(root, recording).eeg_names}
            rows = [
                row for row in read_table(root / recording.electrodes).rows if row["name"].lower().strip(".") in names
            ]
            points = np.array([[float(row[axis]) for axis in "xyz"] for row in rows if row["x"] != "n/a"])
            caps[points.round(3).tobytes()] = points
    return [points for points in caps.values() if len(points)]


def standard_caps() -> list[np.ndarray]:
    """Each place once: some montages list it under an old and a new name."""
    montages = map(mne.channels.make_standard_montage, mne.channels.get_builtin_montages())
    return [np.unique(list(montage.get_positions()["ch_pos"].values()), axis=0) for montage in montages]


def strays(points: np.ndarray) -> set[int]:
    return set(map(int, find_strays({str(row): point for row, point in enumerate(points)}, {}, names_bind=False)))


def main() -> None:
    rng = np.random.default_rng(0)
    for kind, caps in {"files": measured_caps(Path(sys.argv[1])), "montages": standard_caps()}.items():
        alarms = [len(strays(cap)) for cap in caps]
        print(f"{len(caps)} {kind}, of which {np.count_nonzero(alarms)} with an alarm")
        print(f"  {sum(alarms)} of {sum(map(len, caps))} points are called stray")
        for size in (8, 16, 32):
            parts = [rng.permutation(cap)[:size] for cap in caps if len(cap) >= size for _ in range(DRAWS)]
            alarmed = sum(bool(strays(part)) for part in parts)
            print(f"  random parts of {size} points: an alarm in {alarmed} of {len(parts)}")
        for centimetres in (-5, -4, -3, 2, 3, 4, 5, 35):
            hits = []
            for cap in [cap for cap in caps if len(cap) >= 16] * 3:
                (centre, radius), moved, row = fit_sphere(cap), cap.copy(), rng.integers(len(cap))
                moved[row] += (cap[row] - centre) / np.linalg.norm(cap[row] - centre) * radius * centimetres / RADIUS_CM
                hits.append(row in strays(moved))
            print(f"  one point moved outwards by {centimetres} cm: found in {sum(hits)} of {len(hits)}")


if __name__ == "__main__":
    main()
