"""Telling when a signal is not what its detector takes it for. Each doubt is the rest of a sentence about it."""

from collections.abc import Iterator

import numpy as np
import scipy.signal

from premotor.io.arrays import Array
from premotor.io.sampling import blocks, centre_and_spread
from premotor.onsets.definitions.settings import LOWEST_RATE, OnsetSettings
from premotor.onsets.definitions.trace import Trace, filled
from premotor.onsets.detection.activity import force_strays
from premotor.onsets.signals.dropouts import resolution, silent_rest
from premotor.onsets.signals.layout import MICROVOLTS

_BLOCK_S = 0.5
_MOST_BLOCKS = 1200
# Raw EMG has most of its power above this, and a force or an envelope next to none.
_FAST_HZ = 20
_RESTING_UV, _LOUDEST_UV = 500, 1
_MECHANICAL_UNITS = {"n", "kn", "nm", "n.m", "n*m", "n m", "n·m", "kg", "kgf", "lbf", "m", "mm", "deg", "rad", "m/s^2"}
_CLIPPED_SHARE, _FEWEST_CLIPPED = 2e-4, 10
_FEW_LEVELS = 30
_BEAT_S = (0.4, 1.5)
_ENVELOPE_RATE = 100


class _Spectra:
    """Those of the half seconds that have no gap."""

    def __init__(self, trace: Trace) -> None:
        pieces = blocks(trace.values, trace.length(_BLOCK_S))
        pieces = pieces[np.isfinite(pieces).all(axis=1)]
        self.count = len(pieces)
        if self.count:
            pieces = pieces[:: len(pieces) // _MOST_BLOCKS + 1]
            self.frequencies, density = scipy.signal.periodogram(pieces, trace.sfreq, "hann", detrend="linear")
            self.power = density / _BLOCK_S
            self.total, self.fast = self.power.sum(axis=1), self.power[:, self.frequencies >= _FAST_HZ].sum(axis=1)

    @property
    def fast_share(self) -> float:
        """The fast part's share of the power, in the liveliest twentieth of the recording."""
        lively = self.total >= np.quantile(self.total, 0.95)
        return float(np.median(self.fast[lively] / np.maximum(self.total[lively], np.finfo(float).tiny)))

    @property
    def has_bursts(self) -> bool:
        return bool(np.quantile(self.fast, 0.98) > 4 * np.quantile(self.fast, 0.2))

    def hum_share(self, mains: float) -> float:
        harmonic = np.maximum(np.rint(self.frequencies / mains), 1)
        on = (np.abs(self.frequencies - mains * harmonic) <= 1.5 / _BLOCK_S) & (self.frequencies >= _FAST_HZ)
        return float(self.power[:, on].sum() / (self.fast.sum() or 1))


def emg_doubts(emg: Trace, unit: str | None) -> Iterator[str]:
    """`emg` is in microvolts if its stated `unit` is a voltage."""
    if unit and unit.lower() in _MECHANICAL_UNITS:
        yield f"is in {unit}, which is no unit of EMG. If it is a force or a motion, set  signal: force"
    if emg.sfreq < LOWEST_RATE["emg"]:
        yield f"is sampled at {emg.sfreq:g} Hz, which holds little of the EMG's 20-450 Hz, so weak bursts are missed"
    if emg.sfreq <= 2 * _FAST_HZ or not (spectra := _Spectra(emg)).count:
        return
    hum, mains = max((spectra.hum_share(mains), mains) for mains in (50, 60))
    if hum > 0.6:
        yield f"is mostly mains hum: {hum:.0%} of its power is at {mains} Hz and its multiples. Check its electrodes"
    elif interval := _heartbeat(emg):
        yield f"is mostly a heartbeat, or another pulse {60 / interval:.0f} times a minute. Weaker movements are missed"
    elif spectra.fast_share < (0.02 if spectra.has_bursts else 0.3):
        yield (
            f"has only {spectra.fast_share:.0%} of its power above {_FAST_HZ} Hz, like an envelope or a force. "
            "Give the raw EMG, or find its onsets with  signal: force"
        )
    elif _is_one_sided(emg.values[np.isfinite(emg.values)]):
        yield "goes only one way, as if it were rectified already, so its sizes are too small. Give the raw EMG"
    if silent_rest(emg, resolution(emg.values)) is not None:
        yield "is stored in steps so coarse that its rest is flat, so weak movements and dropouts cannot be seen"
    quiet, loud = np.sqrt(np.quantile(spectra.fast, [0.2, 1]))
    if unit in MICROVOLTS and hum <= 0.6 and (quiet > _RESTING_UV or loud < _LOUDEST_UV):
        yield f"runs from {quiet:.2g} µV at rest to {loud:.2g} µV, which no muscle gives. Check its unit"


def force_doubts(force: Trace, settings: OnsetSettings, sign: int) -> Iterator[str]:
    if force.sfreq < LOWEST_RATE["force"]:
        yield f"is sampled at {force.sfreq:g} Hz, so its onsets are known only to {1000 / force.sfreq:.0f} ms"
    spectra = _Spectra(force)
    if force.sfreq > 4 * _FAST_HZ and spectra.count and spectra.has_bursts and spectra.fast_share > 0.3:
        yield f"has bursts of power above {_FAST_HZ} Hz, like EMG and unlike a force. If it is EMG, set  signal: emg"
        return
    strays = sign * force_strays(force, settings)
    along, against = np.quantile(strays, 0.99), -np.quantile(strays, 0.01)
    way, other = ("up", "down")[::sign]
    noise = max(10 * centre_and_spread(np.diff(strays))[1], 5 * centre_and_spread(strays)[1])
    if against > max(0.4 * along, noise):
        yield (
            f"also goes {other}, by {against:.3g} against {along:.3g} {way}. Only movements {way} are looked for, and "
            "a return from the other side may pass for one. Check its figure, `direction` and `drift`"
        )
    elif sign < 0 and settings.direction == "auto" and strays.max() > noise:
        yield "goes down in movements, and was turned over. If that is right, say so with  direction: down"


def clipped(trace: Trace) -> Array:
    """True at the samples that pile up at the signal's highest or lowest value, unless it rests there."""
    values, found = trace.values, np.zeros(len(trace.values), dtype=bool)
    low, high = np.nanmin(values), np.nanmax(values)
    for rail in {low, high} - {0}:
        if (count := np.count_nonzero(at := values == rail)) >= _FEWEST_CLIPPED:
            step = resolution(values)
            beside = np.count_nonzero(np.abs(values - rail) <= max((high - low) / 100, 1.5 * step)) - count
            # In a signal of a few levels, any of them may be common.
            is_fine = high - low > _FEW_LEVELS * step
            if is_fine and count > 2 * beside and abs(rail - np.nanmedian(values)) > (high - low) / 10:
                found |= at
    return found


def clipping_doubts(trace: Trace) -> Iterator[str]:
    if (share := clipped(trace).mean()) >= _CLIPPED_SHARE:
        yield f"is clipped in {100 * share:.2g}% of its samples, so sizes are too small. Onsets are not affected"


def _is_one_sided(values: Array) -> bool:
    low, middle, high = np.quantile(values, [0.0005, 0.5, 0.9995])
    near, far = sorted([middle - low, high - middle])
    # With no burst, it shows only in stopping dead at zero.
    stops_at_zero = min(abs(low), abs(high)) < near / 20 and low * high >= 0
    return bool(far > (3 if stops_at_zero else 12) * near)


def _heartbeat(emg: Trace) -> float | None:
    """The seconds between beats, if the largest deflections are brief, regular and there all the time."""
    signal = emg.with_values(filled(emg.values))
    fine, length = blocks(signal.values, max(int(emg.sfreq / _ENVELOPE_RATE), 1)), emg.length(_BLOCK_S)
    rate, levels = emg.sfreq / fine.shape[1], np.median(blocks(fine.mean(axis=1), length // fine.shape[1]), axis=1)
    level = np.interp(np.arange(len(fine)) / (length // fine.shape[1]) - 0.5, np.arange(len(levels)), levels)
    size = np.maximum(fine.max(axis=1) - level, level - fine.min(axis=1))
    height = np.quantile(size, 0.995) / 2
    intervals = np.diff(scipy.signal.find_peaks(size, height, distance=max(0.3 * rate, 1))[0]) / rate
    if len(intervals) < 10 or np.mean(size > height) > 0.1:
        return None
    usual = float(np.median(intervals))
    steady = intervals[np.abs(intervals / usual - 1) < 0.2].sum()
    return usual if _BEAT_S[0] <= usual <= _BEAT_S[1] and steady > 0.6 * len(size) / rate else None
