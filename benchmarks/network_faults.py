"""How often real EEG is said to hold copied signals, or a trial that decides a network's or a microstate's measure.

Usage: python benchmarks/network_faults.py PHYSIONET_BIDS RESULTS [PARTICIPANTS]
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.running import run_study

from premotor.core.findings import read_findings

NODES = {"epochs": "move", "bands": ["mu"], "windows": {"move": [0.5, 3.5]}}
ANALYSES = {
    "coupling": {"kind": "connectivity", "method": ["plv", "coherence", "wpli"], **NODES},
    "patterns": {"kind": "leida", "restarts": 2, **NODES},
    "states": {"kind": "microstates", "epochs": "move", "restarts": 3, "localise": False},
}


def main(bids_root: str, results: str, participants: str = "12") -> None:
    conditions = {hand: {"trial_type": hand} for hand in ("left", "right")}
    study = {
        "bids_root": bids_root,
        "select": {"participants": [f"{number + 1:03}" for number in range(int(participants))]},
        "cleaning": {"highpass": 1, "ica": {"components": 15}},
        "epochs": {"move": {"task": "fists", "conditions": conditions, "window": [-2, 4]}},
        "analyses": ANALYSES,
    }
    folder = run_study(study, results)
    for name in ANALYSES:
        notes = [note for found in read_findings(folder.glob(f"sub-*/eeg/*desc-{name}_*.json")) for note in found.notes]
        deciding = [note for note in notes if " decides " in note]
        print(f"{name}: {sum('copies' in note for note in notes)} notes of copies, {len(deciding)} of a trial")
        for note in deciding:
            print("  ", note.partition(" Look at")[0])


if __name__ == "__main__":
    main(*sys.argv[1:])
