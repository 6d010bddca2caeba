"""A tidy dataset to spoil, and the numbers that it gives."""

import hashlib
from pathlib import Path

import numpy as np
import pytest

from premotor.config.study import check_study
from premotor.io.tables import read_table
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_recording
from support.running import run_study

SECONDS = 40
EVENTS = alternating_events(8, 4.0, 4.5)
CONDITIONS = {"left": {"trial_type": "left"}, "right": {"trial_type": "right"}}
# The average reference and a rebuilt channel make the numbers depend on every channel's type and place.
CLEANING = {"highpass": 1, "lowpass": 45, "bad_channels": "marked", "ica": None}
BAD = ["Pz"]


def signal(seed=1, **options):
    return noise(seed, SECONDS, **options).round(1)


class Study:
    """One participant with one run. `stem` is its path up to the suffix."""

    def __init__(self, folder, name="sub-01_task-step"):
        self.folder, self.root, self.name = Path(folder), Path(folder, "bids"), name
        self.runs = 0
        self.stem = self.record()

    def record(self, microvolts=None, events=EVENTS, name=None, **options):
        microvolts = signal() if microvolts is None else microvolts
        return write_recording(self.root, name or self.name, microvolts, events, **{"bad": BAD} | options)

    def file(self, ending):
        return Path(f"{self.stem}_{ending}")

    def replace_signal(self, write, microvolts=None, names=CHANNELS, sfreq=SFREQ, **options):
        for extension in ("vhdr", "vmrk", "eeg"):
            self.file(f"eeg.{extension}").unlink()
        write(self.file("eeg"), signal() if microvolts is None else microvolts, names, sfreq, **options)

    def edit(self, ending, change, encoding="utf-8"):
        path = self.file(ending)
        path.write_bytes(change(path.read_text(encoding="utf-8")).encode(encoding))

    def config(self, cleaning=None, conditions=CONDITIONS, sites=("C3", "Cz", "Pz"), **sections):
        means = {"early": [0, 0.1], "late": [0.5, 0.6]}
        return {
            "bids_root": str(self.root),
            "cleaning": CLEANING | (cleaning or {}),
            "epochs": {"move": {"conditions": conditions, "window": [-1, 1]}},
            "analyses": {"wave": {"kind": "potential", "epochs": "move", "sites": list(sites), "means": means}},
        } | sections

    def numbers(self, **changes):
        self.runs += 1
        self.results = run_study(self.config(**changes), self.folder / f"results{self.runs}")
        return np.array([[float(row["value"]), float(row["n_trials"])] for row in self.table("wave")])

    def warnings(self, key):
        return [warning for warning in check_study(self.config()).warnings if warning.startswith(f"config: {key}")]

    def table(self, name):
        return read_table(self.results / "tables" / f"{name}.tsv").rows

    def said(self):
        """The notes, counts and reasons that the last run left."""
        endings = ("*_quality.json", "*_counts.json")
        return " ".join(path.read_text(encoding="utf-8") for ending in endings for path in self.results.rglob(ending))


def assert_same(numbers, expected, microvolts=1e-4):
    assert numbers.shape == expected.shape == (len(expected), 2) and len(expected)
    np.testing.assert_allclose(numbers, expected, rtol=0, atol=microvolts)


def snapshot(root):
    """Every file's contents and time, and every folder."""
    return {
        path: (hashlib.sha256(path.read_bytes()).digest(), path.stat().st_mtime_ns) if path.is_file() else None
        for path in Path(root).rglob("*")
    }


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    return Study(tmp_path_factory.mktemp("clean")).numbers()
