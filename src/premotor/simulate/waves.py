"""Time courses of unit size."""

import numpy as np

from premotor.io.arrays import Array

# In Hz. Below this, pink noise is flat.
PINK_KNEE = 1.0


def rhythm(rng: np.random.Generator, times: Array, band: tuple[float, float]) -> Array:
    """The analytic signal of Gaussian noise within a band. Its real part has a variance of 1."""
    frequencies = np.fft.fftfreq(len(times), times[1])
    spectrum = rng.normal(size=len(times)) + 1j * rng.normal(size=len(times))
    wave = np.fft.ifft(spectrum * ((frequencies >= band[0]) & (frequencies <= band[1])))
    return wave / wave.real.std()


def pink_noise(rng: np.random.Generator, times: Array, count: int) -> Array:
    """Rows with a variance of 1 that wax and wane, as real sources do and as ICA needs."""
    frequencies = np.fft.rfftfreq(len(times), times[1])
    spectra = np.fft.rfft(rng.normal(size=(count, len(times)))) / np.sqrt(np.maximum(frequencies, PINK_KNEE))
    waves = np.fft.irfft(spectra, len(times))
    seconds = np.arange(times[-1] + 1)
    waves *= [np.interp(times, seconds, sizes) for sizes in rng.lognormal(sigma=0.6, size=(count, len(seconds)))]
    return waves / waves.std(axis=1, keepdims=True)


def pink_share(band: tuple[float, float], sfreq: float) -> float:
    """The share of the variance of `pink_noise` that lies in a band above its knee."""
    return float(np.log(band[1] / band[0]) / (1 + np.log(sfreq / 2 / PINK_KNEE)))


def pulses(times: Array, onsets: Array, knots: tuple[float, ...], heights: Array | float = 1.0) -> Array:
    """After each onset: a rise between the first two knots, a plateau, and a fall between the last two."""
    total = np.zeros(len(times))
    for onset, height in zip(onsets, np.broadcast_to(heights, len(onsets)), strict=True):
        total += height * np.interp(times - onset, knots, (0, 1, 1, 0))
    return total


def bumps(times: Array, centres: Array, width: float) -> Array:
    return sum((np.exp(-0.5 * ((times - centre) / width) ** 2) for centre in centres), np.zeros(len(times)))


def state_sequence(rng: np.random.Generator, times: Array, mean_durations: Array) -> Array:
    """Each sample's state. A state lasts for a gamma-distributed time, and is followed by any other."""
    labels, start, state = np.empty(len(times), dtype=int), 0, 0
    while start < len(times):
        state = (state + int(rng.integers(1, len(mean_durations)))) % len(mean_durations)
        length = max(1, round(rng.gamma(8, mean_durations[state] / 8) / times[1]))
        labels[start : start + length] = state
        start += length
    return labels
