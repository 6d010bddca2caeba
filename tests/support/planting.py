"""A CNV and blinks added to real EEG, and how much of each is left after cleaning."""

from pathlib import Path

import mne
import numpy as np

from premotor.core.channels import standard_names
from premotor.dataset.electrodes.positions import TEMPLATE, montage_positions
from premotor.io.tables import read_table
from support.bids import write_recording
from support.running import run_study

CNV_UV = -10.0
BLINK_UV = 150.0
LATE_CNV = (-0.25, 0.0)
CONFIG = {
    "epochs": {
        "cue": {"conditions": {"cue": {"trial_type": "cue"}}, "window": [-2, 1], "baseline": [-2, -1.5]},
        "blink": {"conditions": {"blink": {"trial_type": "blink"}}, "window": [-0.6, 0.6], "baseline": [-0.6, -0.3]},
    }
}


def cnv_wave(times):
    return CNV_UV * np.interp(times, [-1.5, 0, 0.5], [0, 1, 0])


def blink_wave(times):
    return BLINK_UV * np.exp(-0.5 * (times / 0.06) ** 2)


def patch(channels, centre, width):
    """A Gaussian patch of scalp around an electrode; `width` is its standard deviation in metres."""
    positions = montage_positions(TEMPLATE, channels)
    distances = np.array([np.linalg.norm(positions[name] - positions[centre]) for name in channels])
    return np.exp(-0.5 * (distances / width) ** 2)


def physionet_runs(source, participant):
    """Each run's name, and its signal with the channels' usual names."""
    for edf in sorted(Path(source, participant, "eeg").glob("*_eeg.edf")):
        raw = mne.io.read_raw_edf(edf, verbose="error")
        raw.rename_channels(dict(zip(raw.ch_names, standard_names(raw.ch_names), strict=True)))
        yield edf.name.removesuffix("_eeg.edf"), raw


def write_planted(source, participant, root, cnv=False, blinks=False):
    """Copy a PhysioNet participant, with a CNV before each movement cue or blinks at seeded times."""
    rng = np.random.default_rng(0)
    for name, raw in physionet_runs(source, participant):
        data = raw.get_data(units="uV")
        rows = read_table(Path(source, participant, "eeg", f"{name}_events.tsv")).rows
        cues = [float(row["onset"]) for row in rows if row["trial_type"] != "rest"]
        moments = (np.arange(3, raw.times[-1] - 5, 5) + rng.uniform(0, 3, 1 + int((raw.times[-1] - 8) // 5))).round(1)
        if cnv:
            data += np.outer(patch(raw.ch_names, "Cz", 0.05), sum(cnv_wave(raw.times - cue) for cue in cues))
        if blinks:
            data += np.outer(patch(raw.ch_names, "Fpz", 0.05), sum(blink_wave(raw.times - at) for at in moments))
        events = [{"onset": at, "duration": 0, "trial_type": "cue"} for at in cues]
        events += [{"onset": at, "duration": 0, "trial_type": "blink"} for at in moments]
        write_recording(root, name, data, events, raw.ch_names, raw.info["sfreq"], sidecar={"PowerLineFrequency": 60})


def shares_left(source, participant, folder, cleaning=None):
    """The cleaned average with each wave minus the one without, as a share of that wave in the same reference."""
    averages = {}
    for case in ("plain", "cnv", "blinks"):
        root = Path(folder, participant, case)
        write_planted(source, participant, root / "bids", cnv=case == "cnv", blinks=case == "blinks")
        results = run_study({"bids_root": str(root / "bids"), "cleaning": cleaning, **CONFIG}, root / "results")
        for name in CONFIG["epochs"]:
            file = results / participant / "eeg" / f"{participant}_desc-{name}_epo.fif"
            averages[case, name] = mne.read_epochs(file, verbose="error").average()

    def share(case, name, centre, channel, wave, window):
        added, plain = averages[case, name], averages["plain", name]
        assert added.nave == plain.nave
        inside = (added.times >= window[0]) & (added.times <= window[1])
        row, spread = added.ch_names.index(channel), patch(added.ch_names, centre, 0.05)
        planted = (spread[row] - spread.mean()) * wave(added.times[inside]).mean()
        return 1e6 * (added.data - plain.data)[row, inside].mean() / planted

    return {
        "cnv": share("cnv", "cue", "Cz", "Cz", cnv_wave, LATE_CNV),
        "blink": share("blinks", "blink", "Fpz", "Fp1", blink_wave, (-0.03, 0.03)),
    }
