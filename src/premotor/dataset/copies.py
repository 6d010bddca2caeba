"""Finding one recording that is filed twice, whatever its header, format or scale."""

from collections.abc import Mapping

import mne
import numpy as np

from premotor.arrays import Array

# Two pieces are compared, which begin at these seconds. Mains hum may be in step in one, by chance.
_STARTS_S = (1, 7)
_SAMPLES = 256
_ALIKE = 0.98


def sketch(raw: mne.io.BaseRaw) -> Array | None:
    """Two short pieces of the EEG, as rows of length 1; None for a signal that is too short, or flat there."""
    picks = [index for index, kind in enumerate(raw.get_channel_types()) if kind == "eeg"]
    starts = [round(start * raw.info["sfreq"]) for start in _STARTS_S]
    if not picks or starts[-1] + _SAMPLES > raw.n_times:
        return None
    eeg = raw.get_data(picks, stop=starts[-1] + _SAMPLES, verbose="error")
    rows = []
    for start in starts:
        piece = np.nan_to_num(np.diff(eeg[:, start : start + _SAMPLES]))
        # The spread over channels does not depend on their names, their order or their reference.
        spread = piece.std(axis=0) if len(picks) > 1 else piece[0]
        spectrum = np.fft.rfft((spread - spread.mean()) * np.hanning(_SAMPLES - 1))
        # No tone may count for more than a tenth of the frequencies do.
        sizes = np.abs(spectrum)
        if not (limit := np.quantile(sizes, 0.9)):
            return None
        spectrum *= limit / np.maximum(sizes, limit)
        rows.append(np.r_[spectrum.real, spectrum.imag] / np.linalg.norm(spectrum))
    return np.array(rows, dtype=np.float32)


def find_copies(sketches: Mapping[str, Array]) -> list[list[str]]:
    """The groups of names whose sketches are alike."""
    names, groups = list(sketches), []
    if not names:
        return []
    pieces = np.array(list(sketches.values()))
    waiting = np.ones(len(names), dtype=bool)
    for index in range(len(names)):
        if waiting[index]:
            same = waiting & (likeness(pieces, pieces[index]) > _ALIKE)
            waiting &= ~same
            groups.append([names[at] for at in np.flatnonzero(same)])
    return [group for group in groups if len(group) > 1]


def likeness(sketches: Array, one: Array) -> Array:
    """The lesser of the two pieces' correlations."""
    return np.abs(np.einsum("npk,pk->np", sketches, one)).min(axis=1)
