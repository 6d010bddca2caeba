"""The bias and error of a CNV and of a burst of rhythm, planted in real EEG, under each choice of cleaning.

Usage: python benchmarks/cleaning_choices.py PHYSIONET_BIDS

Each run of each participant gives one estimate of each, which is compared with the planted value itself.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.bids import write_recording
from support.planting import LATE_CNV, cnv_wave, patch, physionet_runs
from support.running import UNCLEANED, read_tsv, run_study

from premotor.io.arrays import in_window, seeded

BURST_UV, BURST_HZ = 10.0, 20.0
# The burst is flat from a quarter of a second before its window to as long after it.
BURST_WINDOW, BURST_ENVELOPE = (1.0, 1.5), ([0.5, 0.75, 1.75, 2.0], [0, 1, 1, 0])
SPACING_S = (4.2, 5.4)
RESAMPLES = 10_000
FASTER = {"bad_channels": "faster", "ica": {"label": "faster"}}
# The cleaning and the rejection. Those that share a fit are side by side, so that it is made once.
CHOICES = {
    "no cleaning": (UNCLEANED | {"reference": "average"}, None),
    "default": ({}, None),
    "default, then `reject: faster`": ({}, "faster"),
    "default, then autoreject": ({}, "autoreject"),
    "FASTER": (FASTER, "faster"),
}
ANALYSES = {
    "cnv": {"kind": "potential", "epochs": "planted", "sites": "Cz", "means": {"late": LATE_CNV}, "splits": 0},
    "burst": {"kind": "erd", "epochs": "planted", "sites": "C3", "bands": "beta", "ersp": None, "mask": None}
    | {"reference": [-1.5, -0.5], "windows": {"burst": BURST_WINDOW}},
}


def plant(source: Path, participant: str, root: Path) -> dict[str, float]:
    """Write the participant with both waves at random times. Returns their values in the average reference."""
    for name, raw in physionet_runs(source, participant):
        rng, times, data = seeded(0, name), raw.times, raw.get_data(units="uV")
        moments = np.cumsum(rng.uniform(*SPACING_S, size=round(times[-1] / SPACING_S[0])))
        moments = times[np.searchsorted(times, moments[moments < times[-1] - 3])]
        central, left = patch(raw.ch_names, "Cz", 0.05), patch(raw.ch_names, "C3", 0.04)
        data += np.outer(central, sum(cnv_wave(times - at) for at in moments))
        for at in moments:
            rhythm = BURST_UV * np.sin(2 * np.pi * (BURST_HZ * times + rng.uniform()))
            data += np.outer(left, rhythm * np.interp(times - at, *BURST_ENVELOPE))
        events = [{"onset": at, "duration": 0, "trial_type": "planted"} for at in moments]
        write_recording(root, name, data, events, raw.ch_names, 160, sidecar={"PowerLineFrequency": 60})
    around = np.arange(-320, 321) / 160
    return {
        "cnv": (1 - central.mean()) * cnv_wave(around[in_window(around, LATE_CNV)]).mean(),
        "burst": ((1 - left.mean()) * BURST_UV) ** 2 / 2,
    }


def measure(root: Path, cleaning: dict, reject: str | None) -> dict[str, np.ndarray]:
    """Each run's estimates, and the participant's trials and CPU seconds."""
    runs = sorted(path.name.split("run-")[1].split("_")[0] for path in root.glob("bids/*/eeg/*.vhdr"))
    conditions = {f"run{run}": {"trial_type": "planted", "run": run} for run in runs}
    epochs = {"conditions": conditions, "window": [-2, 2], "baseline": [-2, -1.5], "reject": reject}
    config = {"bids_root": str(root / "bids"), "cleaning": cleaning, "epochs": {"planted": epochs}}
    start = time.process_time()
    tables = run_study(config | {"analyses": ANALYSES}, root / "results") / "tables"
    seconds = time.process_time() - start
    power = read_tsv(tables / "burst.tsv").pivot(index="condition", columns="measure", values="value")
    counts = read_tsv(tables / "quality.tsv").query("measure == 'trials_kept'")
    return {
        "cnv": read_tsv(tables / "cnv.tsv")["value"].to_numpy(),
        "burst": (power["band_power"] - power["reference_power"]).to_numpy(),
        "trials": counts[["value", "n_trials"]].sum().to_numpy(),
        "seconds": np.array(seconds),
    }


def with_interval(resampled: np.ndarray) -> str:
    """The first value is the sample's own, and the others are its resamples'."""
    low, high = np.percentile(resampled[1:], [2.5, 97.5])
    return f"{resampled[0]:.2f} [{low:.2f}, {high:.2f}]".replace("-", "−")


def print_tables(found: dict[str, list[dict[str, np.ndarray]]], truth: dict[str, float]) -> None:
    n = len(found["default"])
    weights = np.vstack([np.ones(n), seeded(0).multinomial(n, np.full(n, 1 / n), RESAMPLES)]) / n
    for wave, unit in {"cnv": "µV", "burst": "µV²"}.items():
        errors = {choice: [own[wave] - truth[wave] for own in everyone] for choice, everyone in found.items()}
        rms = {choice: np.sqrt(weights @ [np.mean(own**2) for own in errors[choice]]) for choice in errors}
        print(f"\n{wave}: planted {truth[wave]:.2f} {unit}, {n} participants\n")
        print("| Cleaning | Bias | RMS error | RMS error less the default's | Trials kept |\n|---|---|---|---|---|")
        for choice, everyone in found.items():
            bias = weights @ [own.mean() for own in errors[choice]]
            against = "" if choice == "default" else with_interval(rms[choice] - rms["default"])
            kept, planted = sum(own["trials"] for own in everyone)
            cells = [choice, with_interval(bias), with_interval(rms[choice]), against, f"{kept:.0f} of {planted:.0f}"]
            print("|", " | ".join(cells), "|")
    print("\nCPU time over the default's; the two that follow the default reuse its cleaning:")
    seconds = {choice: sum(own["seconds"] for own in everyone) for choice, everyone in found.items()}
    for choice, total in seconds.items():
        print(f"{choice}: {total / seconds['default']:.2f} ({total / n:.1f} s a participant)")


def main(source: Path, folder: Path) -> None:
    found: dict[str, list[dict[str, np.ndarray]]] = {choice: [] for choice in CHOICES}
    for participant in sorted(path.name for path in source.glob("sub-*")):
        truth = plant(source, participant, folder / participant / "bids")
        for choice, (cleaning, reject) in CHOICES.items():
            found[choice].append(own := measure(folder / participant, cleaning, reject))
            print(participant, choice, *(values.round(3) for values in own.values()), file=sys.stderr, flush=True)
    print_tables(found, truth)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
