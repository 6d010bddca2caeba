"""ERSP against MNE, and the false-positive rate of the bootstrap masks.

    python benchmarks/erd.py [speed] [masks]

Times are CPU times on one thread.
"""

import sys
import time
from functools import partial

import numpy as np
from mne.time_frequency import tfr_array_morlet
from threadpoolctl import threadpool_limits

from premotor.analyses._shared.trial_errors import resampling_weights
from premotor.analyses.erd import measures
from premotor.analyses.erd.estimators import Timing, band_power, time_frequency
from premotor.analyses.erd.signals import SiteSignals
from premotor.spectral.bands import BandFilter
from premotor.spectral.wavelets import Wavelets, samples_every

SFREQ, REFERENCE = 160.0, (-1.5, -0.5)
TIMES = np.arange(-3 * SFREQ, 5 * SFREQ + 1) / SFREQ
POINTS = samples_every(0.05, TIMES, SFREQ, (-2, 4))
TIMING = Timing(TIMES, POINTS, REFERENCE, [(0.5, 3.5)], smoothing=20)


def masking(trials, rng):
    return partial(measures.bootstrap_mask, weights=resampling_weights(trials, 1000, rng), alpha=0.05)


def speed():
    """45 trials of 64 channels, 8 to 30 Hz. MNE is asked for the same thinned times."""
    rng, frequencies = np.random.default_rng(0), np.arange(8.0, 31)
    data, wavelets = rng.normal(size=(45, 64, len(TIMES))), Wavelets.morlet(SFREQ, frequencies, 7.0)
    start = time.process_time()
    kept = slice(POINTS.start, POINTS.stop, POINTS.step)
    tfr_array_morlet(data, SFREQ, frequencies, zero_mean=True, decim=kept, output="avg_power_itc")
    theirs = time.process_time() - start
    for name, mask in {"without masks": None, "with masks": masking(45, rng)}.items():
        start = time.process_time()
        for channel in range(64):
            time_frequency(data[:, [channel]], wavelets, TIMING, mask)
        ours = time.process_time() - start
        print(
            f"Power and coherence {name}: {ours:.2f} s against MNE's {theirs:.2f} s, {theirs / ours:.1f} times as fast"
        )


def masks():
    """The share of the points from 0.5 s on that are marked, in 400 sessions of white noise."""
    wavelets, band = Wavelets.morlet(SFREQ, np.array([10.0, 20.0]), 7.0), BandFilter(SFREQ, (8, 13), 2.0)
    site, later = SiteSignals.of({"C3": np.ones(1)}, [], 1), TIMES[POINTS] >= 0.5
    for trials in (8, 20, 60):
        shares = []
        for seed in range(400):
            rng = np.random.default_rng([trials, seed])
            data, mask = rng.normal(size=(trials, 1, len(TIMES))), masking(trials, rng)
            course = band_power(data, site, band, TIMING, mask)["sites_mask"][:, later]
            image = time_frequency(data, wavelets, TIMING, mask)["ersp_mask"][:, later]
            shares.append([[np.mean(one == sign) for sign in (-1, 1)] for one in (course, image)])
        for name, (falls, rises) in zip(("time course", "ERSP"), 100 * np.mean(shares, axis=0), strict=True):
            print(f"{trials} trials, {name}: {falls + rises:.1f}% ({falls:.1f}% falls, {rises:.1f}% rises)")


if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or ["speed", "masks"]:
            {"speed": speed, "masks": masks}[part]()
