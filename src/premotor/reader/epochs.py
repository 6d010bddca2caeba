"""A session's epochs, also where it has none."""

from pathlib import Path

import mne
import numpy as np

from premotor.core.text import read_json
from premotor.epochs.locate import sample_range
from premotor.epochs.settings import EpochSettings
from premotor.epochs.stored import kept_epochs, reading, trial_frame


def session_epochs(about: Path, name: str) -> mne.BaseEpochs:
    stem = about.name.removesuffix(f"{name}_epo.json")
    table = about.with_name(f"{stem}{name}_trials.tsv")
    if (epochs := kept_epochs(about, table)) is not None:
        return epochs
    if (file := about.with_suffix(".fif")).exists():
        with reading(file):
            epochs = mne.read_epochs(file, verbose="error")
    else:
        epochs = _no_epochs(about.with_name(f"{stem}clean_eeg.fif"), read_json(about)["settings"])
    with mne.use_log_level("error"):
        epochs.metadata = trial_frame(table).iloc[:0]
    return epochs


def _no_epochs(signal: Path, settings: object) -> mne.BaseEpochs:
    """The first release wrote no file for a session without a kept trial."""
    with reading(signal):
        info = mne.io.read_info(signal, verbose="error")
    samples = sample_range(EpochSettings.model_validate(settings), info["sfreq"])
    data, events = np.empty((0, info["nchan"], len(samples))), np.empty((0, 3), dtype=int)
    log = (("no trial was kept",),)
    return mne.EpochsArray(data, info, events, samples.start / info["sfreq"], {}, drop_log=log, verbose="error")
