"""Clean EEG on a full cap: many smooth patches, each with its own 1/f time course."""

from functools import cache

import numpy as np
import scipy.signal
import scipy.stats

from premotor.dataset.electrodes.positions import TEMPLATE, montage_positions
from support.bids import SFREQ

CAP = (
    "Fp1 Fpz Fp2 AF3 AF4 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8 CP5 CP1 CP2 CP6 P7 P3 Pz P4 P8 PO3 PO4 O1 Oz O2"
).split()


@cache
def distances_from(electrode):
    positions = montage_positions(TEMPLATE, CAP)
    return np.array([np.linalg.norm(positions[name] - positions[electrode]) for name in CAP])


def healthy_eeg(seed, seconds):
    """Channels × samples, of about 10 µV each, with a share that all have in common, as a distant reference gives."""
    rng = np.random.default_rng(seed)
    size = round(seconds * SFREQ)
    innovations = rng.laplace(size=(len(CAP) + 1, size)) * rng.lognormal(0, 0.5, (len(CAP) + 1, size))
    poles = rng.uniform(0.75, 0.9, len(innovations))
    sources = np.array(
        [scipy.signal.lfilter([1], [1, -pole], row) for pole, row in zip(poles, innovations, strict=True)]
    )
    sources /= sources.std(axis=1, keepdims=True)
    mixing = np.exp(-0.5 * (np.array([distances_from(name) for name in CAP]) / 0.05) ** 2)
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    return rng.uniform(0.9, 1.1, (len(CAP), 1)) * (8 * mixing @ sources[1:] + 6 * sources[0])


def within_chance(found, tried, scores):
    """Whether so many outliers lie inside the 99.9% binomial interval for that many normal z-scores past ±3."""
    return found <= scipy.stats.binom.ppf(0.9995, tried, scores * 2 * scipy.stats.norm.sf(3))
