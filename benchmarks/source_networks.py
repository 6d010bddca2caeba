"""How well source ICA recovers three networks from scalp signals, with and without its weighting.

Run from the repository's root:  python benchmarks/source_networks.py [ROWS]
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.sources import background, cap_gain, radial_pattern

from premotor.analyses._shared.clustering import unit
from premotor.analyses.source_ica.measures import spatial_ica, weighted_by_power
from premotor.analyses.source_power.measures import cross_spectra
from premotor.head.build import VERTICES, build_head, template_layers
from premotor.head.eloreta import eloreta_kernel, source_power
from premotor.head.settings import TemplateSettings
from premotor.spectral.decibels import decibels

SFREQ, SAMPLES, SEEDS = 100, 200, range(20)
ROWS = int(sys.argv[1]) if sys.argv[1:] else 40
BANDS = [(8, 13), (15, 29)]
# Each network's band, its range of frequencies, and its source.
NETWORKS = [(0, (9, 12), (20, -90, 10)), (0, (9, 12), (-40, 30, 35)), (1, (17, 26), (55, -25, 10))]

head = build_head(TemplateSettings(), template_layers(VERTICES))
gain = cap_gain(head)
kernel = eloreta_kernel(gain, 3)
sources = head.voxels[[head.nearest_voxel(place) for *_, place in NETWORKS]]


def simulate(noise, rng):
    """Rows × bands × voxels of dB, each from 2 s of signal; and networks × rows of planted levels."""
    levels = 3 + 4 * rng.normal(size=(len(NETWORKS), ROWS))
    times = np.arange(ROWS * SAMPLES) / SFREQ
    data = noise * background(gain, rng, times)
    for (_, frequencies, place), level in zip(NETWORKS, levels, strict=True):
        wave = np.sqrt(2) * np.sin(2 * np.pi * rng.uniform(*frequencies) * times)
        data += np.outer(1.5 * radial_pattern(head, gain, place), np.repeat(10 ** (level / 20), SAMPLES) * wave)
    spectra = cross_spectra(data.reshape(len(data), ROWS, SAMPLES).swapaxes(0, 1), SFREQ, BANDS, SAMPLES)
    return decibels(np.array([[source_power(kernel, matrix) for matrix in row] for row in spectra])), levels


def worst_network(rows, levels, rng):
    """The lowest r of loadings, the furthest peak in mm, and the lowest stability."""
    found = spatial_ica(rows.reshape(ROWS, -1), len(NETWORKS), 3, rng)
    likeness = np.abs(unit(levels) @ unit(found.loadings.T).T)
    maps = found.maps.reshape(len(NETWORKS), len(BANDS), -1)[likeness.argmax(axis=1)]
    peaks = head.voxels[[own[band].argmax() for own, (band, *_) in zip(maps, NETWORKS, strict=True)]]
    return likeness.max(axis=1).min(), np.linalg.norm(peaks - sources, axis=1).max(), found.stability.min()


def own_voxels(rows, levels):
    """The lowest r between a planted level and the power at its source: what the background leaves to be found."""
    found = np.array([rows[:, band, head.nearest_voxel(place)] for band, _, place in NETWORKS])
    return (unit(levels) * unit(found)).sum(axis=1).min()


WAYS = {
    "over trials": lambda rows: weighted_by_power(rows, level_rows=False),
    "over participants": lambda rows: weighted_by_power(rows, level_rows=True),
    "weighting: none": lambda rows: rows,
}
studies = {noise: [simulate(noise, np.random.default_rng(seed)) for seed in SEEDS] for noise in (2, 6, 12)}
for noise, (name, prepared) in product(studies, WAYS.items()):
    rng = np.random.default_rng(0)
    r, miss, stability = np.array([worst_network(prepared(rows), levels, rng) for rows, levels in studies[noise]]).T
    print(
        f"Background {noise} µV, {name}: r {np.median(r):.2f} (above 0.9 in {(r > 0.9).sum()} of {len(r)}), "
        f"peak {np.median(miss):.0f} mm away, stability {np.median(stability):.2f}"
    )
for noise, simulated in studies.items():
    r = np.array([own_voxels(rows, levels) for rows, levels in simulated])
    print(f"Background {noise} µV, at the true voxels: r {np.median(r):.2f} (above 0.9 in {(r > 0.9).sum()})")
