"""Studies in which some people's caps are mirror images. The names are mirrored here without premotor's help."""

import re

import mne
import numpy as np

from premotor.io.tables import read_table, write_table
from support.bids import write_recording

MOVE = {"epochs": "move", "bands": ["mu"], "windows": {"move": [0.5, 3.5]}}
CHANGE = MOVE | {"reference": [-1.5, -0.5]}
EVERY_KIND = {
    "bands": {"mu": [8, 13], "beta": [15, 29]},
    "sites": {"C3LAP": {"centre": "C3", "minus": ["FC3", "C5", "C1", "CP3"]}},
    "onsets": {"burst": {"channel": "EMG_left", "signal": "emg", "cues": {"trial_type": ["left", "right"]}}},
    "epochs": {
        "move": {
            "conditions": {side: {"trial_type": side} for side in ("left", "right")},
            "window": [-2, 4],
            "reject": {"absolute_uv": 200, "channels": ["C3", "FC3"]},
        },
        "rest": {"every": 4},
    },
    "analyses": {
        "potential": {"epochs": "move", "sites": ["C3", "C3LAP"], "means": {"move": [0.5, 1.5]}},
        "erd": CHANGE | {"sites": ["C3", "C4"], "laterality": {"left": "C3", "right": "C4"}},
        "source_power": CHANGE | {"bands": ["mu", "beta"], "regions": ["Precentral_L", "Precentral_R"]},
        "source_ica": {"of": "source_power", "components": 2},
        "microstates": {"epochs": "rest", "k": 4},
        "connectivity": MOVE | {"method": "wpli", "sites": ["F3", "F4", "C3", "Cz", "C4", "P3"]},
        "graph": {"of": "connectivity", "density": 0.5},
        "leida": {"epochs": "rest", "bands": ["mu"], "k": 3},
        "spectrum": {
            "epochs": "rest",
            "bands": ["mu"],
            "lesion": "lesion",
            "regions": {"central": {"left": ["C3", "C1"], "right": ["C4", "C2"]}},
        },
        "movement": {"epochs": "move", "detectors": ["burst"]},
        "reflex": {"epochs": "move", "channels": ["EMG_left"]},
        "bci_replay": {"epochs": "move", "site": "C3LAP", "frequency": 12},
        "decoding": {"epochs": "move", "window": [0.5, 3.5], "split": "participant", "folds": 2},
        "custom": {"epochs": "move"},
    },
}
_LAB = """import pandas as pd
def measure(epochs):
    return pd.DataFrame({"measure": "sd", "site": epochs.ch_names, "value": epochs.get_data().std((0, 2)), "unit": "V"})
"""


def across(name):
    return re.sub(r"\d+", lambda n: str(int(n[0]) + 1 if int(n[0]) % 2 else int(n[0]) - 1), name)


def mirror_image(data, channels):
    return data[[channels.index(across(name)) for name in channels]]


def write_lesions(root, *cells):
    rows = [{"participant_id": f"sub-{number:02}", "lesion": cell} for number, cell in enumerate(cells, 1)]
    write_table(root / "participants.tsv", rows)


def copy_physionet(physionet, root, lesions):
    """Each one's first run, with a muscle added. Whoever has a right lesion gets the mirror image of the EEG."""
    for number, lesion in enumerate(lesions, 1):
        edf = min(physionet.glob(f"sub-*{number:02}/eeg/*.edf"))
        raw = mne.io.read_raw_edf(edf, verbose="error")
        events = read_table(edf.with_name(edf.name.replace("eeg.edf", "events.tsv"))).rows
        eeg, muscle = raw.get_data(units="uV"), np.random.default_rng(number).normal(size=raw.n_times)
        for onset in (float(event["onset"]) for event in events if event["trial_type"] == "left"):
            muscle[(raw.times > onset + 0.1) & (raw.times < onset + 1)] *= 30
        data = np.vstack([mirror_image(eeg, raw.ch_names) if lesion == "right" else eeg, muscle])
        options = {"types": {"EMG_left": "EMG"}, "sidecar": {"PowerLineFrequency": 60}}
        name = f"sub-{number:02}_task-fists"
        write_recording(root, name, data, events, [*raw.ch_names, "EMG_left"], raw.info["sfreq"], **options)
    write_lesions(root, *lesions)
    return root


def every_kind(root, cleaning):
    (lab := root.parent / "lab.py").write_text(_LAB)
    analyses = {kind: settings | {"kind": kind} for kind, settings in EVERY_KIND["analyses"].items()}
    analyses["custom"] |= {"function": f"{lab}:measure"}
    return EVERY_KIND | {"bids_root": str(root), "cleaning": cleaning, "analyses": analyses}
