"""One person's recording of a slow negative wave before each cue, to be spoiled and measured."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import edfio
import numpy as np
import scipy.signal

from premotor.config.study import check_study
from premotor.core.findings import read_findings
from premotor.dataset.electrodes.positions import TEMPLATE, montage_positions
from premotor.io.tables import read_table, write_table
from support import formats
from support.running import run_study

_NINETEEN = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
_MORE = "FC5 FC1 FC2 FC6 CP5 CP1 CP2 CP6 AF3 AF4 PO3 PO4 Oz".split()
_MOST = "F5 F1 F2 F6 FC3 FCz FC4 C5 C1 C2 C6 CP3 CPz CP4 P5 P1 P2 P6 AFz POz FT7 FT8 TP7 TP8 PO7 PO8".split()
CAPS = {19: _NINETEEN, 32: _NINETEEN + _MORE, 58: _NINETEEN + _MORE + _MOST}
SECONDS, CUES = 90, np.arange(8.0, 86, 7)
TRIALS = {"conditions": {"go": {"trial_type": 1}}, "window": [-2, 1], "baseline": [-2, -1.5]}
LATE = {"kind": "potential", "epochs": "e", "sites": ["Cz"], "means": {"late": [-0.25, 0]}, "splits": 0}


def blob(names, centre, width):
    at = montage_positions(TEMPLATE, [*dict.fromkeys([*names, centre])])
    return np.array([np.exp(-np.sum((at[name] - at[centre]) ** 2) / width**2) for name in names])


@dataclass
class Person:
    """In microvolts. The background is smooth over the head, and falls with frequency."""

    seed: int = 0
    cap: int = 19
    rate: int = 200
    format: str = "brainvision"
    background: float = 1.5
    sidecar: dict = field(default_factory=lambda: {"PowerLineFrequency": 50})

    def __post_init__(self):
        self.rng, self.names = np.random.default_rng(self.seed), list(CAPS[self.cap])
        self.times = np.arange(SECONDS * self.rate) / self.rate
        sources = self.rng.normal(size=(len(_NINETEEN), len(self.times)))
        sources = scipy.signal.lfilter(*scipy.signal.butter(1, 20, fs=self.rate), sources)
        maps = np.array([blob(self.names, name, 0.09) for name in _NINETEEN]).T
        self.data = self.background * maps @ (sources / sources.std())
        self.data += self.rng.normal(0, 0.3, self.data.shape)
        wave = sum(np.interp(self.times - cue, [-1.5, 0, 0.3], [0, -12, 0]) for cue in CUES)
        self.data += np.outer(blob(self.names, "Cz", 0.09), wave)
        self.events = [{"onset": cue, "duration": 0, "trial_type": 1} for cue in CUES]
        self.status = None

    def at(self, start, stop=None):
        return slice(round(start * self.rate), None if stop is None else round(stop * self.rate))

    def per_channel(self, spread):
        return self.rng.normal(0, spread, (len(self.names), 1))

    def row(self, name):
        return self.names.index(name)

    def add_channel(self, name, trace):
        self.names.append(name)
        self.data = np.vstack([self.data, trace])

    def keep(self, names):
        self.data, self.names = self.data[[self.row(name) for name in names]], list(names)

    def mark(self, label, onset, duration=0):
        self.events.append({"onset": onset, "duration": duration, "trial_type": label})

    def write(self, root, name="sub-01_task-t"):
        stem = Path(root, name.partition("_")[0], "eeg", f"{name}_eeg")
        stem.parent.mkdir(parents=True, exist_ok=True)
        if self.format in ("edf", "bdf"):
            self._write_european(stem)
        else:
            getattr(formats, self.format)(stem, self.data, self.names, self.rate)
        stem.with_suffix(".json").write_text(json.dumps(self.sidecar))
        if self.events is not None:
            write_table(stem.with_name(f"{name}_events.tsv"), self.events)
        Path(root, "dataset_description.json").write_text('{"Name": "test", "BIDSVersion": "1.10.0"}')

    def _write_european(self, stem):
        """Each channel in its own range."""
        file, kind = (edfio.Edf, edfio.EdfSignal) if self.format == "edf" else (edfio.Bdf, edfio.BdfSignal)
        traces = zip(self.names, self.data, strict=True)
        signals = [kind(trace, self.rate, label=name, physical_dimension="uV") for name, trace in traces]
        if self.status is not None:
            whole = (-(2**23), 2**23 - 1)
            signals.append(
                kind(self.status * 1.0, self.rate, label="Status", physical_range=whole, digital_range=whole)
            )
        file(signals).write(stem.with_suffix(f".{self.format}"))


class Measured:
    """The study of these people, who are sub-01, sub-02 and so on."""

    def __init__(
        self, folder, *people, cleaning=None, epochs=TRIALS, analysis=LATE, decisions=None, drawing=False, **more
    ):
        folder = Path(folder, str(len(list(Path(folder).glob("*")))))
        for number, person in enumerate(people, 1):
            person.write(folder / "bids", f"sub-{number:02}_task-t")
        if decisions:
            (folder / "decisions.yaml").write_text(json.dumps(decisions))
        self.config = {"bids_root": str(folder / "bids"), "cleaning": {"ica": None} | (cleaning or {})}
        self.config |= {
            "epochs": {"e": epochs},
            "analyses": {"m": analysis},
            "decisions": str(folder / "decisions.yaml"),
        }
        self.config |= more
        self.warnings = "\n".join(check_study(self.config).warnings)
        self.results = run_study(self.config, folder / "results", drawing)
        rows = self.table("m")
        rows = [row for row in rows if row["measure"] == rows[0]["measure"]]
        self.values, self.trials = [float(row["value"]) for row in rows], [int(row["n_trials"]) for row in rows]
        endings = ("*_quality.json", "*_counts.json", "*_findings.json")
        found = read_findings(path for ending in endings for path in sorted(self.results.glob(f"sub-*/eeg/{ending}")))
        self.notes = "\n".join(note for findings in found for note in findings.notes)

    @property
    def value(self):
        (only,) = self.values
        return only

    def table(self, name):
        return read_table(self.results / "tables" / f"{name}.tsv").rows

    def quality(self, measure):
        """The detail of each participant who has that row."""
        return {row["participant_id"]: row["detail"] for row in self.table("quality") if row["measure"] == measure}
