"""Finding one recording that is filed twice, whatever its header, format or scale."""

from collections.abc import Mapping

import mne
import numpy as np

from premotor.core.channels import find_channel
from premotor.dataset.reading.signals import channels_of_type
from premotor.io.arrays import Array

# Two pieces are compared, which begin at these seconds. Mains hum may be in step in one, by chance.
_STARTS_S = (1, 7)
# One channel is compared too, and later, for a copy that has other channels or a blank start.
_SINGLE_STARTS_S = (7, 13)
_USUAL_CHANNELS = ("Cz", "C3", "C4", "Fz", "Pz")
_SAMPLES = 256
_ALIKE = 0.98


def sketch(raw: mne.io.BaseRaw) -> Array | None:
    """Two views of the EEG, of all channels and of one; None for a signal that is too short, or flat there."""
    if not (eeg := channels_of_type(raw, "eeg")):
        return None
    single = next(filter(None, (find_channel(name, eeg) for name in _USUAL_CHANNELS)), eeg[0])
    views = np.array([_pieces(raw, eeg, _STARTS_S), _pieces(raw, [single], _SINGLE_STARTS_S)], dtype=np.float32)
    return views if views.any() else None


def _pieces(raw: mne.io.BaseRaw, names: list[str], starts_s: tuple[int, int]) -> Array:
    """Two short pieces, as rows of length 1; zeros where there are none."""
    picks, blank = [raw.ch_names.index(name) for name in names], np.zeros((2, _SAMPLES))
    starts = [round(start * raw.info["sfreq"]) for start in starts_s]
    if starts[-1] + _SAMPLES > raw.n_times:
        return blank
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
            return blank
        spectrum *= limit / np.maximum(sizes, limit)
        rows.append(np.r_[spectrum.real, spectrum.imag] / np.linalg.norm(spectrum))
    return np.array(rows)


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
    """The lesser of the two pieces' correlations, in the view that is more alike."""
    return np.abs(np.einsum("nvpk,vpk->nvp", sketches, one)).min(axis=2).max(axis=1)
