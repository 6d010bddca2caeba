"""eLORETA (Pascual-Marqui 2007), with white sensor noise and the average reference, scaled as in MNE."""

import numpy as np

from premotor.io.arrays import Array

TOLERANCE = 1e-6
MOST_ITERATIONS = 50


def eloreta_kernel(gain: Array, snr: float) -> Array:
    """Sources × directions × channels, from a lead field of channels × sources × directions.

    The kernel holds the average reference, so the data's own reference does not matter.
    """
    channels, sources, directions = gain.shape
    # An orthonormal basis of the average-referenced signals.
    basis = np.linalg.eigh(np.eye(channels) - 1 / channels)[1][:, 1:]
    rank = channels - 1
    flat = gain.reshape(channels, -1).T @ basis
    fields = flat.reshape(sources, directions, rank)
    variances, previous = np.tile(np.eye(directions), (sources, 1, 1)), np.zeros(1)
    for iteration in range(1, MOST_ITERATIONS + 1):
        weighted = (variances @ fields).reshape(-1, rank)
        gram = flat.T @ weighted
        scale = np.trace(gram) / rank
        variances = variances / scale
        inverse = np.linalg.inv(gram / scale + np.eye(rank) / snr**2)
        settled = np.linalg.norm(variances - previous) < TOLERANCE * np.linalg.norm(variances)
        if settled or iteration == MOST_ITERATIONS:
            break
        values, vectors = np.linalg.eigh((flat @ inverse).reshape(fields.shape) @ fields.swapaxes(1, 2))
        previous, variances = variances, vectors / np.sqrt(values)[:, None] @ vectors.swapaxes(1, 2)
    return (weighted @ (inverse @ basis.T / scale)).reshape(sources, directions, channels)


def source_power(kernel: Array, cross_spectrum: Array) -> Array:
    """Each source's power, summed over its directions, from the real part of a channels × channels matrix."""
    flat = kernel.reshape(-1, kernel.shape[-1])
    return np.einsum("sc,sc->s", flat @ cross_spectrum, flat).reshape(kernel.shape[:2]).sum(axis=1)
