"""How much of a CNV each high-pass leaves.

Usage: python benchmarks/highpass_loss.py
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.planting import LATE_CNV, cnv_wave

from premotor.io.arrays import in_window
from premotor.spectral.filters import band_pass

SFREQ = 100
EDGES = (0.05, 0.1, 0.2, 0.3, 0.5, 1)
FILTERS = {"FIR": None, "Butterworth, order 2": 2, "Butterworth, order 5": 5}


def main() -> None:
    times = np.arange(-60 * SFREQ, 60 * SFREQ) / SFREQ
    wave, late, baseline = cnv_wave(times), in_window(times, LATE_CNV), in_window(times, (-2, -1.5))
    print("| High-pass |", " | ".join(f"{edge:g} Hz" for edge in EDGES), "|")
    print("|---" * (len(EDGES) + 1) + "|")
    for name, order in FILTERS.items():
        passed = [band_pass(wave, SFREQ, edge, None, order) for edge in EDGES]
        shares = [(left[late].mean() - left[baseline].mean()) / wave[late].mean() for left in passed]
        print(f"| {name} |", " | ".join(f"{share:.2f}" for share in shares), "|")


if __name__ == "__main__":
    main()
