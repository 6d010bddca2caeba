"""A session's kept trials as `mne.Epochs`, with their rows of the trial table as metadata."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from premotor.core.errors import PremotorError
from premotor.core.labels import natural_key
from premotor.core.text import read_json
from premotor.io.frames import TRIAL_LABELS, to_frame
from premotor.io.tables import read_table


def kept_epochs(about: Path, table: Path, text: Iterable[str] = ()) -> mne.BaseEpochs | None:
    """One epoch for each event, or None if none was kept. An event in the conditions a and b has `a/b`."""
    if not (stored := _read(about, table, text)):
        return None
    epochs, trials = stored
    conditions = trials.groupby("signal_sample")["condition"].agg("/".join)
    once = trials.drop_duplicates("signal_sample").sort_values("signal_sample")
    return _described(epochs, once.assign(condition=once["signal_sample"].map(conditions)))


def epochs_by_condition(about: Path, table: Path, text: Iterable[str] = ()) -> Iterator[tuple[str, mne.BaseEpochs]]:
    """The conditions that have trials, each with a copy of its own."""
    if stored := _read(about, table, text):
        epochs, trials = stored
        for name in sorted(set(trials["condition"]), key=natural_key):
            own = trials[trials["condition"] == name]
            yield name, _described(epochs[np.searchsorted(epochs.events[:, 0], own["signal_sample"])], own)


def trial_frame(table: Path, text: Iterable[str] = ()) -> pd.DataFrame:
    """The columns in `text` stay text, whatever they hold."""
    return to_frame(read_table(table), TRIAL_LABELS.union(text))


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    # MNE meets a file that is cut short with any of these.
    except (OSError, ValueError, AttributeError, TypeError, RuntimeError) as error:
        raise PremotorError(f"{path} cannot be read ({error}). Restore it, or run the study again.") from None


def _read(about: Path, table: Path, text: Iterable[str]) -> tuple[mne.BaseEpochs, pd.DataFrame] | None:
    if not (file := read_json(about)["file"]):
        return None
    # The dropped trials take part in deciding each column's type, so that rejection cannot change it.
    trials = trial_frame(table, set(text) - {"kept"})
    trials = trials[trials["kept"]].astype({"trial": int, "signal_sample": int, "onset": float})
    path = about.with_name(file)
    with reading(path):
        epochs = mne.read_epochs(path, verbose="error")
    if epochs.events[:, 0].tolist() != sorted(set(trials["signal_sample"])):
        raise PremotorError(f"{path} does not hold the trials that {table.name} lists. Run the study again.")
    return epochs, trials


def _described(epochs: mne.BaseEpochs, trials: pd.DataFrame) -> mne.BaseEpochs:
    with mne.use_log_level("error"):
        epochs.metadata = trials.reset_index(drop=True)
    return epochs
