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
    reference: Sequence[float] | None
    """None where it lies around the cue."""
    windows: Sequence[Sequence[float]]
    smoothing: int
    """The samples that the moving average takes on each side."""
    rebound: Sequence[float] | None = None

    def means(self, values: Array, times: Array, cued: Array | None = None) -> Array:
        """The mean over the reference and then over each window, in place of the last axis.

        `cued` holds the same quantity throughout a reference that lies around the cue.
        """
        windows = list(filter(None, [self.reference, *self.windows]))
        inside = np.reshape([in_window(times, window) for window in windows], (len(windows), len(times)))
        means = values @ (inside / inside.sum(axis=1, keepdims=True)).T
        return means if cued is None else np.concatenate([cued.mean(axis=-1, keepdims=True), means], axis=-1)


@dataclass(frozen=True)
class Cued:
    """The signals around the cue, padded like the trials."""

    signals: Array
    inside: Array
    """Which samples are the reference's."""
    points: range
    """Those of them that lie on the grid of the time courses."""

    def of(self, members: list[int]) -> "Cued":
        return Cued(self.signals[:, members], self.inside, self.points)


def band_power(
    signals: Array, sites: SiteSignals, band: BandFilter, timing: Timing, mask: Masking | None, cued: Cued | None = None
) -> Results:
    """Band-pass, square, average and smooth. Results have sites or channels, and then windows or times."""
    filtered = band.apply(signals)
    variance = sites.pooled(measures.inter_trial_variance(filtered))
    power = np.square(filtered, out=filtered)
    channels, trials = power.mean(axis=0)[: sites.mixtures.shape[1]], sites.pooled(power)
    average, points = trials.mean(axis=0), np.array(timing.points)
    courses = {"average": average, "variance": variance, "channels": channels}
    before = _around_cue(cued, sites, band, timing.smoothing) if cued else {}

    def change(name: str, samples: Array | None = None) -> Array:
        means = timing.means(courses[name], timing.times, before.get(name))
        later = means[:, 1:] if samples is None else measures.moving_average(courses[name], samples, timing.smoothing)
        return measures.percent_change(later, means[:, :1])

    trial_means = timing.means(trials, timing.times, before.get("trials"))
    smoothed, electrodes = measures.moving_average(trials, points, timing.smoothing), power[:, : len(channels)]
    results = {
        "erd_percent": change("average"),
        "erd_variance_percent": change("variance"),
        "trial_reference": trial_means[..., :1],
        "trial_power": trial_means[..., 1:],
        "sites": change("average", points),
        "variance": change("variance", points),
        "channels": change("channels", points),
        "maps": change("channels"),
        "each_sites": smoothed,
        "each_channels": measures.moving_average(electrodes, points, timing.smoothing),
        "each_maps": timing.means(electrodes, timing.times, before.get("electrodes")),
    }
    if timing.rebound:
        samples = np.flatnonzero(in_window(timing.times, timing.rebound))
        results["rebound"] = change("average", samples)
        results["each_rebound"] = measures.moving_average(trials, samples, timing.smoothing)
    if mask:
        results["sites_mask"] = _significant(smoothed, results["sites"], timing, mask, before.get("smoothed"))
    return results


def _around_cue(cued: Cued, sites: SiteSignals, band: BandFilter, smoothing: int) -> Results:
    """What `band_power` takes of the trials, throughout the reference."""
    filtered = band.apply(cued.signals)
    power = np.square(filtered)
    trials, electrodes = sites.pooled(power), power[:, : sites.mixtures.shape[1], cued.inside]
    return {
        "average": trials[..., cued.inside].mean(axis=0),
        "variance": sites.pooled(measures.inter_trial_variance(filtered[..., cued.inside])),
        "channels": electrodes.mean(axis=0),
        "trials": trials[..., cued.inside],
        "electrodes": electrodes,
        "smoothed": measures.moving_average(trials, np.array(cued.points, dtype=int), smoothing),
    }


def time_frequency(
    signals: Array, wavelets: Wavelets, timing: Timing, mask: Masking | None, cued: Cued | None = None
) -> Results:
    """One site's ERSP and coherence, from trials × its signals × samples. Results have frequencies first."""
    power, coherence = measures.power_and_coherence(wavelets.transform(signals, timing.points))
    power, coherence = power.mean(axis=1).swapaxes(-1, -2), coherence.mean(axis=0).T
    times = timing.times[timing.points]
    before = None
    if cued:
        before = measures.power_and_coherence(wavelets.transform(cued.signals, cued.points))[0]
        before = before.mean(axis=1).swapaxes(-1, -2)
    means = timing.means(power.mean(axis=0), times, None if before is None else before.mean(axis=0))
    results = {
        "ersp": measures.decibels(power.mean(axis=0), means[:, :1]),
        "itc": coherence,
        "window_ersp": measures.decibels(means[:, 1:], means[:, :1]),
        "window_itc": timing.means(coherence, times)[:, 0 if cued else 1 :],
        "each_ersp": power,
        "each_window_ersp": timing.means(power, times, before),
    }
    if mask:
        results["ersp_mask"] = _significant(power, results["ersp"], timing, mask, before)
    return results


def _significant(power: Array, change: Array, timing: Timing, mask: Masking, cued: Array | None) -> Array:
    """The sign of the change where the trials' power differs from their reference in that direction, or else 0."""
    # Power is so skewed that its bootstrap finds too many falls. Its cube root is nearly normal (Wilson and Hilferty).
    roots = np.cbrt(power)
    if cued is None:
        assert timing.reference
        reference = roots[..., in_window(timing.times[timing.points], timing.reference)]
    else:
        reference = np.cbrt(cued)
    found = mask(roots - reference.mean(-1, keepdims=True))
    return np.where(np.isfinite(change), found * (found == np.sign(change)), np.nan)
