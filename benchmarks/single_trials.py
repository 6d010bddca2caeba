"""The warning of a single trial, and the bridging of artefacts beside trials: false alarms, and what they find.

    python benchmarks/single_trials.py chance | jolts | beside
    python benchmarks/single_trials.py physionet PHYSIONET_BIDS FOLDER
    python benchmarks/single_trials.py eegmat EEGMAT_FOLDER FOLDER
    python benchmarks/single_trials.py results RESULTS

The real recordings' results stay in FOLDER, so that the trials can be looked at. `results` counts in any finished run.
"""

import bz2
import sys
import tempfile
from itertools import product
from pathlib import Path

import mne
import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import jolts as planted
from support.bids import write_recording
from support.running import UNCLEANED, read_tsv, run_study

from premotor.core.text import read_json

MOVE = {"conditions": {"go": {"trial_type": "go"}}, "window": [-2, 2], "baseline": [-2, -1.5]}
ERD = {"kind": "erd", "sites": ["C3", "C4"], "bands": ["mu", "beta"], "mask": None, "splits": 0}
POTENTIAL = {"kind": "potential", "sites": ["C3", "Cz", "C4"], "splits": 0, "bootstraps": 20}
SPECTRUM = {"kind": "spectrum", "sites": ["C3", "C4"], "bands": ["theta", "mu", "beta"]}
LATE = [0.5, 1.5]
ANALYSES = {
    "erd": ERD | {"reference": [-2, -1], "windows": {"move": LATE}},
    "potential": POTENTIAL
    | {"means": {"late": LATE}, "slopes": {"late": LATE}, "peaks": {"late": {"window": LATE, "polarity": "negative"}}},
    "spectrum": SPECTRUM,
}
LIMITS = {"none": None, "limits": {"peak_to_peak_uv": 150}, "faster": "faster"}
PADDINGS = ("mended", "recorded")


def study(folder, epochs, analyses, cleaning=UNCLEANED, bids=None):
    """Each analysis on each set of epochs, as `<analysis><set>`."""
    crossed = {f"{kind}{name}": analyses[kind] | {"epochs": name} for kind, name in product(analyses, epochs)}
    config = {"bids_root": str(bids or folder / "bids"), "cleaning": cleaning, "epochs": epochs, "analyses": crossed}
    return run_study(config | {"bands": {"theta": [4, 8], "mu": [8, 13], "beta": [15, 29]}}, folder / "results")


def warned(results, analysis):
    notes = planted.warnings(results, analysis).values()
    in_table = sum(any("decides the array" not in note for note in own) for own in notes)
    return f"{analysis} {sum(map(bool, notes))} of {len(notes)} ({in_table} for the table)"


def bridged(results):
    rows = read_tsv(results / "tables/quality.tsv").query("measure == 'padding_artefacts'")
    return f"{rows.value.sum():.0f} trials bridged in {len(rows)} sessions"


def chance():
    """Sessions that get a note, though nothing was planted."""
    for noise, (trials, sessions) in product((planted.gaussian, planted.lifelike), [(4, 100), (15, 100), (100, 30)]):
        with tempfile.TemporaryDirectory() as name:
            for seed in range(sessions):
                planted.record(Path(name, "bids"), seed, noise([trials, seed], trials))
            results = study(Path(name), {"all": MOVE}, ANALYSES)
            print(f"{noise.__name__}, {trials} trials:", "; ".join(warned(results, f"{kind}all") for kind in ANALYSES))


def _errors(results, analysis, measure, sessions):
    """Each session's value at C3 less that of its twin with no artefact."""
    table = read_tsv(results / f"tables/{analysis}.tsv").query("measure == @measure and site == 'C3'")
    value = table[table.band.isna() | (table.band == "mu")].set_index("participant_id").value
    return pd.Series({who: value[who] - value[twin] for who, twin in sessions.items()})


def _plant(root, places, sizes, trials=15, seeds=3):
    """Each session's twin, and the size of its artefact."""
    twins, size_of = {}, {}
    for seed in range(seeds):
        planted.record(root, f"clean{seed}", noise := planted.lifelike([1, seed], trials))
        for (shape, at), size in product(places, sizes):
            who = f"{seed}x{len(twins)}"
            planted.record(root, who, noise + planted.artefact(trials, size * (-1) ** seed, at, shape))
            twins[f"sub-{who}"], size_of[f"sub-{who}"] = f"sub-clean{seed}", size
    return twins, pd.Series(size_of)


def jolts():
    """Four shapes, in the baseline and reference or in the window, in one of 15 trials of lifelike noise."""
    with tempfile.TemporaryDirectory() as name:
        places = list(product(planted.SHAPES, (-1.7, 1)))
        twins, sizes = _plant(Path(name, "bids"), places, (100, 200, 400, 800, 1600))
        results = study(Path(name), {"all": MOVE}, ANALYSES)
        for kind, measure in {
            "erd": "erd_percent",
            "potential": "mean_amplitude",
            "spectrum": "absolute_power",
        }.items():
            notes, errors = planted.warnings(results, f"{kind}all"), _errors(results, f"{kind}all", measure, twins)
            named = pd.Series({who: planted.JOLTED in planted.named_trials(notes[who]) for who in twins})
            shares = ", ".join(f"{size} µV {share:.0%}" for size, share in named.groupby(sizes).mean().items())
            print(f"{kind} names the trial: {shares}. Unwarned, {measure} is off by {errors[~named].abs().max():.2g}")


def beside():
    """Artefacts just outside one of 15 trials: the greatest error of the ERD, with and without bridging."""
    with tempfile.TemporaryDirectory() as name:
        places = [("jolt", -2.09), ("jolt", -2.3), ("muscle", -2.1), ("pop", -2.4), ("pop", 2.02)]
        twins, sizes = _plant(Path(name, "bids"), places, (150, 300, 600, 2400))
        sets = {name: MOVE | {"baseline": None, "reject": LIMITS["limits"], "padding": name} for name in PADDINGS}
        erd = ERD | {"reference": [-2, -1.5], "windows": {"move": [1.5, 2]}, "ersp": None}
        results = study(Path(name), sets, {"erd": erd})
        for padding in PADDINGS:
            errors = _errors(results, f"erd{padding}", "erd_percent", twins).abs().groupby(sizes).max()
            print(padding, ", ".join(f"{size} µV: {error:.1f} points" for size, error in errors.items()))


def _real(folder, bids, cut, limits, analyses, cleaning):
    sets = {name: cut | {"reject": reject} for name, reject in limits.items()}
    sets |= {f"{name}recorded": sets[name] | {"padding": "recorded"} for name in limits if limits[name]}
    results = study(folder, sets, analyses, cleaning, bids)
    quality = read_tsv(results / "tables/quality.tsv")
    for name in limits:
        kept = quality.query("measure == 'trials_kept' and window == @name").value.sum()
        mended = sum(len(read_json(path).get("bridged", [])) for path in results.rglob(f"*desc-{name}_epo.json"))
        print(f"reject {name}, {kept:.0f} trials:", "; ".join(warned(results, f"{kind}{name}") for kind in analyses))
        if limits[name]:
            both = [read_tsv(results / f"tables/erd{name}{end}.tsv") for end in ("", "recorded")]
            change = np.abs(np.subtract(*(table.query("measure == 'erd_percent'").value for table in both)))
            print(f"  {mended} trials bridged; {(change > 1e-6).sum()} of {len(change)} ERDs", end=" ")
            print(f"change, by at most {change.max():.2f} points")


def physionet(bids, folder):
    """With the default cleaning."""
    cut = MOVE | {"conditions": {side: {"trial_type": side} for side in ("left", "right")}, "window": [-2, 4]}
    limits = {"none": None, "limits": {"absolute_uv": 125, "channels": ["C3", "Cz", "C4"]}, "faster": "faster"}
    erd = ERD | {"reference": [-1.5, -0.5], "windows": {"move": [0.5, 3.5]}}
    _real(Path(folder), bids, cut, limits, ANALYSES | {"erd": erd}, {})


def eegmat(source, folder):
    """Rest and counting, in epochs of 2 s, with no ICA. The ERD is of their ends, which is where padding counts."""
    for path in sorted(Path(source).glob("*.edf.bz2")):
        with tempfile.NamedTemporaryFile(suffix=".edf") as file:
            Path(file.name).write_bytes(bz2.decompress(path.read_bytes()))
            raw = mne.io.read_raw_edf(file.name, exclude=["EEG A2-A1", "ECG ECG"], preload=True, verbose="error")
        who, task = path.name.removeprefix("Subject").removesuffix(".edf.bz2").split("_")
        names = [name.removeprefix("EEG ") for name in raw.ch_names]
        write_recording(Path(folder, "bids"), f"sub-{who}_task-t{task}", raw.get_data() * 1e6, None, names, 500.0)
    cut = {"every": 2, "conditions": {"rest": {"task": "t1"}, "counting": {"task": "t2"}}}
    erd = ERD | {"reference": [0, 0.5], "windows": {"end": [1.5, 2]}}
    _real(Path(folder), None, cut, LIMITS, {"erd": erd, "spectrum": SPECTRUM}, {"ica": None, "resample": 125})


def results(folder):
    names = sorted({path.name.split("desc-")[1].split("_")[0] for path in Path(folder).rglob("*desc-*_findings.json")})
    print("\n".join(warned(Path(folder), name) for name in names), bridged(Path(folder)), sep="\n")


if __name__ == "__main__":
    {task.__name__: task for task in (chance, jolts, beside, physionet, eegmat, results)}[sys.argv[1]](*sys.argv[2:])
