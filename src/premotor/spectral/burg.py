"""Autoregressive spectra by Burg's method, for many signals at once."""

import math

import numpy as np

from premotor.io.arrays import Array

# Over so few hertz, the model's complex response is as good as straight.
_PIECE_HZ = 0.0125
_VALUES_AT_ONCE = 200_000


def burg(data: Array, order: int) -> tuple[Array, Array]:
    """The coefficients a of x[n] = Σ a[k] x[n − k] + e[n] along the last axis, and the variance of e."""
    centred = data - data.mean(axis=-1, keepdims=True)
    forward, backward = centred[..., 1:], centred[..., :-1]
    variance = np.mean(centred**2, axis=-1)
    coefficients = np.zeros((*data.shape[:-1], order))
    for step in range(order):
        energy = _dot(forward, forward) + _dot(backward, backward)
        reflection = 2 * _dot(forward, backward) / np.where(energy > 0, energy, 1)
        earlier = coefficients[..., :step]
        coefficients[..., :step] = earlier - reflection * earlier[..., ::-1]
        coefficients[..., step] = reflection[..., 0]
        variance = variance * (1 - reflection[..., 0] ** 2)
        forward, backward = (forward - reflection * backward)[..., 1:], (backward - reflection * forward)[..., :-1]
    return coefficients, variance


def burg_spectrum(data: Array, sfreq: float, order: int, centres: Array, width: float) -> Array:
    """The one-sided density in Welch's units, averaged over a bin of that width around each centre.

    A steady rhythm's peak can be narrower than any grid, so the density is integrated and never sampled.
    """
    coefficients, variance = burg(data, order)
    edges = np.add.outer(centres, np.linspace(-width / 2, width / 2, math.ceil(width / _PIECE_HZ) + 1))
    delays = np.exp(-2j * np.pi * np.outer(np.arange(1, order + 1), edges) / sfreq)
    models = coefficients.reshape(-1, order)
    blocks = np.array_split(models, math.ceil(len(models) * edges.size / _VALUES_AT_ONCE))
    means = np.concatenate([_mean_inverse_square((1 - one @ delays).reshape(-1, *edges.shape)) for one in blocks])
    return 2 * variance[..., None] / sfreq * means.reshape(*variance.shape, -1)


def _mean_inverse_square(points: Array) -> Array:
    """Along a straight line from a to b, the mean of 1 / |z|² is θ / (|a| |b| sin θ), with θ the angle between them."""
    turn = points[..., 1:] * points[..., :-1].conj()
    return np.mean(1 / (np.abs(turn) * np.sinc(np.angle(turn) / np.pi)), axis=-1)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)[..., None]
