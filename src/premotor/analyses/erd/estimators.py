"""One condition's power over time, by the band-power method and from wavelets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from premotor.analyses.erd import measures
from premotor.analyses.erd.signals import SiteSignals
from premotor.io.arrays import Array, in_window
from premotor.spectral.bands import BandFilter
from premotor.spectral.wavelets import Wavelets

Results = dict[str, Array]
Masking = Callable[[Array], Array]


@dataclass(frozen=True)
class Timing:
    times: Array
    """The time of each sample of the padded trials."""
    points: range
    """The samples that time courses keep."""
    reference: Sequence[float]
    windows: Sequence[Sequence[float]]
    smoothing: int
    """The samples that the moving average takes on each side."""
    rebound: Sequence[float] | None = None

    def means(self, values: Array, times: Array) -> Array:
        """The mean over the reference and then over each window, in place of the last axis."""
        inside = np.array([in_window(times, window) for window in (self.reference, *self.windows)])
        return values @ (inside / inside.sum(axis=1, keepdims=True)).T


def band_power(signals: Array, sites: SiteSignals, band: BandFilter, timing: Timing, mask: Masking | None) -> Results:
    """Band-pass, square, average and smooth. Results have sites or channels, and then windows or times."""
    filtered = band.apply(signals)
    variance = sites.pooled(measures.inter_trial_variance(filtered))
    power = np.square(filtered, out=filtered)
    channels, trials = power.mean(axis=0)[: sites.mixtures.shape[1]], sites.pooled(power)
    average, points = trials.mean(axis=0), np.array(timing.points)

    def change(values: Array, samples: Array | None = None) -> Array:
        means = timing.means(values, timing.times)
        later = means[:, 1:] if samples is None else measures.moving_average(values, samples, timing.smoothing)
        return measures.percent_change(later, means[:, :1])

    trial_means = timing.means(trials, timing.times)
    smoothed, electrodes = measures.moving_average(trials, points, timing.smoothing), power[:, : len(channels)]
    results = {
        "erd_percent": change(average),
        "erd_variance_percent": change(variance),
        "trial_reference": trial_means[..., :1],
        "trial_power": trial_means[..., 1:],
        "sites": change(average, points),
        "variance": change(variance, points),
        "channels": change(channels, points),
        "maps": change(channels),
        "each_sites": smoothed,
        "each_channels": measures.moving_average(electrodes, points, timing.smoothing),
        "each_maps": timing.means(electrodes, timing.times),
    }
    if timing.rebound:
        samples = np.flatnonzero(in_window(timing.times, timing.rebound))
        results["rebound"] = change(average, samples)
        results["each_rebound"] = measures.moving_average(trials, samples, timing.smoothing)
    if mask:
        results["sites_mask"] = _significant(smoothed, results["sites"], timing, mask)
    return results


def time_frequency(signals: Array, wavelets: Wavelets, timing: Timing, mask: Masking | None) -> Results:
    """One site's ERSP and coherence, from trials × its signals × samples. Results have frequencies first."""
    power, coherence = measures.power_and_coherence(wavelets.transform(signals, timing.points))
    power, coherence = power.mean(axis=1).swapaxes(-1, -2), coherence.mean(axis=0).T
    times = timing.times[timing.points]
    means = timing.means(power.mean(axis=0), times)
    results = {
        "ersp": measures.decibels(power.mean(axis=0), means[:, :1]),
        "itc": coherence,
        "window_ersp": measures.decibels(means[:, 1:], means[:, :1]),
        "window_itc": timing.means(coherence, times)[:, 1:],
        "each_ersp": power,
    }
    if mask:
        results["ersp_mask"] = _significant(power, results["ersp"], timing, mask)
    return results


def _significant(power: Array, change: Array, timing: Timing, mask: Masking) -> Array:
    """The sign of the change where the trials' power differs from their reference in that direction, or else 0."""
    # Power is so skewed that its bootstrap finds too many falls. Its cube root is nearly normal (Wilson and Hilferty).
    roots = np.cbrt(power)
    found = mask(roots - roots[..., in_window(timing.times[timing.points], timing.reference)].mean(-1, keepdims=True))
    return np.where(np.isfinite(change), found * (found == np.sign(change)), np.nan)
