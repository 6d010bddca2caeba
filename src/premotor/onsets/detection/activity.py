"""From EMG or force to a trace that rises with the muscle's activity."""

import numpy as np
import scipy.ndimage
import scipy.signal

from premotor.core.errors import PremotorError
from premotor.io.arrays import Array
from premotor.io.sampling import blocks
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Trace, filled

# Times to 2 ms are finer than any onset is known, and keep the running percentiles quick.
WORKING_RATE = 500.0
_BLOCK_S = 0.25
_NOTCH_QUALITY = 30
# A notch rings after each burst, so it has to earn its place: by taking this much of the power at rest.
_MAINS_SHARE = 0.3


def emg_activity(emg: Trace, settings: OnsetSettings, mains: float | None, bridged: Array | None = None) -> Trace:
    """The rectified EMG, or the root of its Teager–Kaiser energy, smoothed. It is not measured where `bridged`."""
    signal = causal_band(filled(emg.values), emg.sfreq, *settings.band, settings.butterworth)
    frequency = mains if settings.line_noise == "auto" else settings.line_noise
    if frequency and frequency < emg.sfreq / 2:
        notched = scipy.signal.lfilter(*scipy.signal.iirnotch(frequency, _NOTCH_QUALITY, emg.sfreq), signal)
        before, after = (np.median(blocks(one, emg.length(_BLOCK_S)).var(axis=1)) for one in (signal, notched))
        if settings.line_noise != "auto" or after < (1 - _MAINS_SHARE) * before:
            signal = notched
    rectified = np.abs(signal) if settings.method == "sosnowska" else np.sqrt(np.abs(teager_kaiser(signal)))
    if bridged is not None:
        # A bridge is silent, and a train of them would break every burst into pieces.
        rectified = filled(np.where(bridged, np.nan, rectified))
    return _smoothed(emg, rectified, settings)


def causal_band(signal: Array, sfreq: float, low: float, high: float | None, order: int) -> Array:
    """A Butterworth filter run forwards only: run backwards, it would spread a burst to before its onset."""
    if low >= sfreq / 2:
        raise PremotorError(f"A signal sampled at {sfreq:g} Hz holds nothing above {low:g} Hz. Lower its filter.")
    edges, kind = ([low, high], "bandpass") if high and high < sfreq / 2 else (low, "highpass")
    return scipy.signal.sosfilt(scipy.signal.butter(order, edges, kind, fs=sfreq, output="sos"), signal - signal[0])


def teager_kaiser(signal: Array) -> Array:
    return np.pad(signal[1:-1] ** 2 - signal[:-2] * signal[2:], 1, mode="edge")


def force_sign(force: Trace, settings: OnsetSettings) -> int:
    if settings.direction != "auto":
        return 1 if settings.direction == "up" else -1
    return 1 if np.sum(force_strays(force, settings) ** 3) >= 0 else -1


def force_strays(force: Trace, settings: OnsetSettings) -> Array:
    """How far the force is from its usual level, in steps as long as a twitch."""
    levels = force.with_values(filled(force.values)).coarser(1 / settings.twitch)
    width = levels.length(settings.drift) if settings.drift else len(levels.values)
    return levels.values - scipy.ndimage.median_filter(levels.values, width, mode="reflect")


def levelled_force(force: Trace, settings: OnsetSettings, sign: int) -> Trace:
    """The force with movements upwards, and without its drift."""
    values = sign * force.values
    if not settings.drift:
        return force.with_values(values)
    levels = force.with_values(filled(values)).coarser(1 / _BLOCK_S)
    width = levels.length(settings.drift)
    # An opening follows any slope exactly, and passes under whatever is narrower than it.
    floor = scipy.ndimage.grey_opening(np.pad(levels.values, width, mode="edge"), width)[width:-width]
    places = (levels.start - force.start + np.arange(len(floor)) / levels.sfreq) * force.sfreq
    return force.with_values(values - np.interp(np.arange(len(values)), places, floor))


def force_activity(levelled: Trace, settings: OnsetSettings) -> Trace:
    values = filled(levelled.values)
    if settings.lowpass < levelled.sfreq / 2:
        sos = scipy.signal.butter(settings.butterworth, settings.lowpass, fs=levelled.sfreq, output="sos")
        values = scipy.signal.sosfiltfilt(sos, values, padtype="even")
    return _smoothed(levelled, values, settings)


def _smoothed(source: Trace, values: Array, settings: OnsetSettings) -> Trace:
    values = scipy.ndimage.uniform_filter1d(values, source.length(settings.smooth) | 1)
    values[~np.isfinite(source.values)] = np.nan
    trace = source.with_values(values)
    return trace if settings.method == "sosnowska" else trace.coarser(WORKING_RATE)
