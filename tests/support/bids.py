"""Small BIDS datasets with a signal that the test chooses."""

import json
from pathlib import Path

import numpy as np
import pybv

from premotor.io.tables import write_table

CHANNELS = ["Fp1", "Fp2", "F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4", "Oz"]
SFREQ = 100.0


def alternating_events(count=12, first=4.0, spacing=5.0, labels=("left", "right")):
    return [
        {"onset": first + spacing * index, "duration": 0, "trial_type": labels[index % len(labels)]}
        for index in range(count)
    ]


def noise(seed, seconds=65, channels=CHANNELS, sfreq=SFREQ, sd=5.0):
    return sd * np.random.default_rng(seed).laplace(size=(len(channels), round(seconds * sfreq))) / np.sqrt(2)


def write_recording(root, name, microvolts, events=None, channels=CHANNELS, sfreq=SFREQ, **options):
    """Write `name`, such as `sub-01_task-step`, as BrainVision. Returns the path without its suffix.

    Options: `bad` channels, `types` by channel, and `sidecar` entries.
    """
    folder = Path(root, *(part for part in name.split("_") if part.startswith(("sub-", "ses-"))), "eeg")
    pybv.write_brainvision(
        data=microvolts * 1e-6,
        sfreq=sfreq,
        ch_names=list(channels),
        fname_base=f"{name}_eeg",
        folder_out=folder,
        overwrite=True,
    )
    sidecar = {"SamplingFrequency": sfreq, "PowerLineFrequency": 50, **options.get("sidecar", {})}
    (folder / f"{name}_eeg.json").write_text(json.dumps(sidecar))
    rows = [
        {
            "name": channel,
            "type": options.get("types", {}).get(channel, "EEG"),
            "units": "µV",
            "status": "bad" if channel in options.get("bad", ()) else "good",
        }
        for channel in channels
    ]
    write_table(folder / f"{name}_channels.tsv", rows)
    if events is not None:
        write_table(folder / f"{name}_events.tsv", events, ["onset", "duration"])
    (Path(root) / "dataset_description.json").write_text('{"Name": "test", "BIDSVersion": "1.10.0"}')
    return folder / name


def write_noise_study(root, participants=3):
    """Participants with one run of the task `step`, with six left and six right trials."""
    for number in range(1, participants + 1):
        write_recording(root, f"sub-{number:02}_task-step", noise(number), alternating_events())
    return root
