"""How the time to index and check a dataset grows with its participants.

python benchmarks/indexing.py
"""

import contextlib
import io
import json
import tempfile
import time
from pathlib import Path

import edfio
import mne
import numpy as np

from premotor.cli.commands.check import check
from premotor.config.study import load_study

SIZES = (100, 1000)
RUNS, TRIALS, SECONDS, RATE = 2, 40, 300, 100
REPEATS = 2
CONFIG = """\
bids_root: {root}
results: {root}/derivatives/premotor
epochs:
  move: {{window: [-2, 4], conditions: {{left: {{trial_type: left}}, right: {{trial_type: right}}}}}}
analyses:
  cnv: {{kind: potential, epochs: move, sites: [Cz], means: {{late: [-0.25, 0]}}}}
"""


def write_dataset(root: Path, participants: int) -> Path:
    """Each recording has sidecars of its own, and its signal is a link to one file."""
    root.mkdir()
    names = mne.channels.make_standard_montage("biosemi64").ch_names
    signal = root / "signal.edf"
    edfio.Edf([edfio.EdfSignal(np.zeros(SECONDS * RATE), RATE, label=name) for name in names]).write(signal)
    sidecars = {
        "eeg.json": json.dumps({"SamplingFrequency": RATE, "PowerLineFrequency": 50}),
        "channels.tsv": "name\ttype\tunits\n" + "".join(f"{name}\tEEG\tuV\n" for name in names),
        "events.tsv": "onset\tduration\ttrial_type\n"
        + "".join(f"{5 + 7 * trial}\t0\t{('left', 'right')[trial % 2]}\n" for trial in range(TRIALS)),
    }
    labels = [f"sub-{number:04}" for number in range(1, participants + 1)]
    (root / "participants.tsv").write_text("\n".join(["participant_id", *labels]))
    for label in labels:
        (folder := root / label / "eeg").mkdir(parents=True)
        for run in range(1, RUNS + 1):
            (folder / f"{label}_task-step_run-{run}_eeg.edf").symlink_to(signal)
            for ending, text in sidecars.items():
                (folder / f"{label}_task-step_run-{run}_{ending}").write_text(text)
    config = root.with_suffix(".yaml")
    config.write_text(CONFIG.format(root=root))
    return config


def cpu_seconds(work, config: Path) -> float:
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        if not work([config]):
            raise SystemExit(f"{config} was refused.")
    return time.process_time() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (write_dataset(Path(scratch, f"bids{size}"), size) for size in SIZES)
        # Imports are paid here, as counting them would flatter the ratio.
        cpu_seconds(check, small)
        print(f"CPU seconds, best of {REPEATS}; {RUNS} runs each, 64 channels, {TRIALS} events a run")
        for name, work in {"the workflow's checks": load_study, "premotor check": check}.items():
            pairs = [(cpu_seconds(work, small), cpu_seconds(work, large)) for _ in range(REPEATS)]
            few, many = map(min, zip(*pairs, strict=True))
            print(f"{name:22} {SIZES[0]}: {few:.2f}   {SIZES[1]}: {many:.2f}   ratio {many / few:.1f} (limit: 12)")


if __name__ == "__main__":
    main()
