"""A session's epochs, also where it has none."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import mne
import numpy as np

from premotor.core.errors import PremotorError
from premotor.core.job import session_label
from premotor.core.text import read_json
from premotor.epochs.definitions.column_types import Typed, Types, column_types, described, is_clash, mixed_columns
from premotor.epochs.definitions.settings import EpochSettings
from premotor.epochs.placing.locate import sample_range
from premotor.epochs.reading.stored import kept_epochs, reading, trial_frame
from premotor.io.frames import TEXT
from premotor.reader.folder import Whose


def mixed_in(files: Mapping[Whose, Path]) -> dict[str, Types]:
    found: list[tuple[str, Typed]] = []
    for whose, about in sorted(files.items()):
        # One session's damaged table must not keep the others from being read.
        with suppress(PremotorError, OSError):
            found += [(session_label(*whose), typed) for typed in column_types(_trial_table(about))]
    return mixed_columns(found)


def type_warnings(mixed: Mapping[str, Types]) -> Iterator[str]:
    for column, types in mixed.items():
        if is_clash(types):
            yield (
                f"{described(column, types)} So it is text in every session's metadata, where it equals no number. "
                "Compare it with text, or write it in one way in every events.tsv and run the study again."
            )


def session_epochs(about: Path, name: str, mixed: Mapping[str, Types]) -> mne.BaseEpochs:
    text = {column for column, types in mixed.items() if TEXT in types or is_clash(types)}
    epochs = _stored(about, name, text)
    # The others are truth values, but for sessions that have only n/a.
    truths = (mixed.keys() - text).intersection(epochs.metadata)
    with mne.use_log_level("error"):
        epochs.metadata = epochs.metadata.astype(dict.fromkeys(truths, "boolean"))
    return epochs


def _trial_table(about: Path) -> Path:
    return about.with_name(about.name.removesuffix("epo.json") + "trials.tsv")


def _stored(about: Path, name: str, text: set[str]) -> mne.BaseEpochs:
    stem, table = about.name.removesuffix(f"{name}_epo.json"), _trial_table(about)
    if (epochs := kept_epochs(about, table, text)) is not None:
        return epochs
    if (file := about.with_suffix(".fif")).exists():
        with reading(file):
            epochs = mne.read_epochs(file, verbose="error")
    else:
        epochs = _no_epochs(about.with_name(f"{stem}clean_eeg.fif"), read_json(about)["settings"])
    with mne.use_log_level("error"):
        epochs.metadata = trial_frame(table, text).iloc[:0]
    return epochs


def _no_epochs(signal: Path, settings: object) -> mne.BaseEpochs:
    """The first release wrote no file for a session without a kept trial."""
    with reading(signal):
        info = mne.io.read_info(signal, verbose="error")
    samples = sample_range(EpochSettings.model_validate(settings), info["sfreq"])
    data, events = np.empty((0, info["nchan"], len(samples))), np.empty((0, 3), dtype=int)
    log = (("no trial was kept",),)
    return mne.EpochsArray(data, info, events, samples.start / info["sfreq"], {}, drop_log=log, verbose="error")
