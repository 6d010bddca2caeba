"""Catching a signal that is stored in the wrong unit."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from premotor.core.errors import PremotorError
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.selection import is_named
from premotor.io.arrays import Array

# A change over this many seconds holds no offset, and no hum of 50 or 60 Hz.
LAG_S = 0.1
SECONDS_JUDGED = 60
# The median change of EEG over that lag, in volts.
_TYPICAL = 1e-5
_USUAL = (1e-7, 3e-4)
_POSSIBLE = (1e-9, 3e-3)


def scale_of(recording: Recording, scale: float | Mapping[str, float]) -> float:
    """The factor for all, or the one that names this recording most closely."""
    if not isinstance(scale, Mapping):
        return scale
    entries = sorted((entry for entry in scale if is_named(recording, entry)), key=len)
    return scale[entries[-1]] if entries else 1.0


def typical_change(eeg: Array, sfreq: float) -> float | None:
    """In volts; None for a signal that never moves."""
    part = eeg[:, : round(SECONDS_JUDGED * sfreq)]
    medians = []
    # A 10 Hz test tone does not change over the lag either, so the step between samples is a floor.
    for lag in (max(round(LAG_S * sfreq), 1), 1):
        changes = np.abs(part[:, lag::7] - part[:, :-lag:7])
        medians.append(float(np.median(moved)) if (moved := changes[changes > 0]).size else 0.0)
    return max(medians[0], min(medians[1], _TYPICAL)) or None


def mending_factor(change: float | None) -> float:
    """The power of a thousand that makes an impossible signal plausible; 1 for a possible one."""
    if change is None or _POSSIBLE[0] < change < _POSSIBLE[1]:
        return 1.0
    return _towards_typical(change)


def check_amplitude(root: Path, recording: Recording, eeg: Array, sfreq: float, scale: float, notes: list[str]) -> None:
    change = typical_change(eeg, sfreq)
    if change is None or _USUAL[0] < change < _USUAL[1]:
        return
    found = f"the EEG moves by {change * 1e6:.3g} µV in {LAG_S:g} s, where about {_TYPICAL * 1e6:g} µV is usual"
    factor = f"{scale * _towards_typical(change):.0e}"
    cure = f"set  cleaning: {{scale: {factor}}}  or, for this recording alone,  scale: {{{recording.name}: {factor}}}"
    if mending_factor(change) != 1:
        raise PremotorError(f"{root / recording.signal}: {found}, so the file's unit is wrong. To mend it, {cure}.")
    notes.append(f"In {recording.name} {found}. If the file's unit is wrong, {cure}.")


def _towards_typical(change: float) -> float:
    return float(1000.0 ** round(np.log10(_TYPICAL / change) / 3))
