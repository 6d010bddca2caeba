"""The breaks that a BioSemi amplifier keeps in the upper bits of its Status channel."""

from pathlib import Path

import mne
import numpy as np

from premotor.dataset.bids.marks import Mark
from premotor.dataset.continuity.spans import true_spans
from premotor.io.arrays import Array

_NEW_EPOCH, _CMS_IN_RANGE = 1 << 16, 1 << 20
# A bit that rises more often than this, in seconds, is no pause but some other maker's signal.
_SHORTEST_BETWEEN_PAUSES = 2


def status_marks(path: Path, raw: mne.io.BaseRaw) -> list[Mark]:
    if not (name := next((name for name in raw.ch_names if name.casefold() == "status"), None)):
        return []
    if path.suffix.lower() == ".bdf":
        # MNE clears all but the lowest 17 bits of a trigger channel, so this one is read as a plain signal.
        with mne.use_log_level("error"):
            plain = mne.io.read_raw_bdf(path, include=f"(?i){name}$", stim_channel=None, encoding="latin1")
        raw, name = (plain, plain.ch_names[0]) if plain.n_times == raw.n_times and plain.ch_names else (raw, name)
    words, sfreq = _whole_numbers(raw.get_data([raw.ch_names.index(name)], verbose="error")[0]), raw.info["sfreq"]
    marks = []
    starts = [start / sfreq for start, _ in true_spans(words & _NEW_EPOCH > 0)]
    if len(starts) * _SHORTEST_BETWEEN_PAUSES < raw.duration:
        marks += [Mark(start, start, "break", "BioSemi's status bit for a pause") for start in starts]
    in_range = words & _CMS_IN_RANGE > 0
    for start, stop in true_spans(~in_range) if in_range.mean() > 0.5 else []:
        marks.append(Mark(start / sfreq, stop / sfreq, "break", "BioSemi's status bit for CMS out of range"))
    return marks


def _whole_numbers(trace: Array) -> Array:
    """A file that gives the channel a unit has had it scaled as microvolts."""
    trace = np.nan_to_num(trace)
    is_whole = np.abs(trace - np.rint(trace)).max() < 1e-7
    return np.rint(trace if is_whole else trace * 1e6).astype(np.int64)
