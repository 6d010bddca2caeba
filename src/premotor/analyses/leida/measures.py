"""Leading eigenvectors, their states, and the states' dynamics. Nodes are on the last axis."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from premotor.io.arrays import Array

_MOST_ITERATIONS = 300


def leading_eigenvectors(phases: Array) -> Array:
    """Of cos(θi − θj) at each sample, with most entries negative, or in a tie their sum (Cabral et al. 2017).

    The matrix is c cᵀ + s sᵀ for the phases' cosines c and sines s. Its leading eigenvector is cos(θ − φ), where
    φ is the axis along which the phases line up best: half the angle of Σ exp(2iθ).
    """
    axis = np.arctan2(np.sin(2 * phases).sum(axis=-1), np.cos(2 * phases).sum(axis=-1)) / 2
    vectors = np.cos(phases - axis[..., np.newaxis])
    lead = np.sign(vectors).sum(axis=-1)
    turned = np.where(lead == 0, vectors.sum(axis=-1), lead) > 0
    vectors *= (np.where(turned, -1, 1) / np.linalg.norm(vectors, axis=-1))[..., np.newaxis]
    return vectors


def nearest_state(vectors: Array, states: Array, ignore_sign: bool) -> Array:
    likeness = vectors @ states.T
    return np.argmax((np.abs(likeness) if ignore_sign else likeness) - (states**2).sum(axis=1) / 2, axis=-1)


def fit_states(
    vectors: Array, weights: Array, k: int, restarts: int, ignore_sign: bool, rng: np.random.Generator
) -> Array:
    """States × nodes by k-means, the most occupied first."""
    if ignore_sign:
        states = max((_unsigned_k_means(vectors, weights, k, rng) for _ in range(restarts)), key=lambda fit: fit[0])[1]
    else:
        from sklearn.cluster import KMeans  # Only the group's job pays for this import.

        model = KMeans(k, n_init=restarts, max_iter=_MOST_ITERATIONS, random_state=int(rng.integers(2**32)))
        states = model.fit(vectors, sample_weight=weights).cluster_centers_
    occupancy = np.bincount(nearest_state(vectors, states, ignore_sign), weights, minlength=k)
    return states[np.argsort(-occupancy, kind="stable")]


def _unsigned_k_means(vectors: Array, weights: Array, k: int, rng: np.random.Generator) -> tuple[float, Array]:
    """k-means in which each vector takes the sign that brings it nearer, from k-means++ starts. Gives its score."""
    states = vectors[[rng.integers(len(vectors))]]
    while len(states) < k:
        chances = weights * np.maximum(1 - np.abs(vectors @ states.T).max(axis=1), 1e-12)
        states = np.vstack([states, vectors[rng.choice(len(vectors), p=chances / chances.sum())]])
    score, each = -np.inf, np.arange(len(vectors))
    for _ in range(_MOST_ITERATIONS):
        likeness = vectors @ states.T
        gains = np.abs(likeness) - (states**2).sum(axis=1) / 2
        labels = gains.argmax(axis=1)
        previous, score = score, float(np.average(gains[each, labels], weights=weights))
        if score - previous < 1e-7:
            break
        members = np.zeros_like(likeness)
        members[each, labels] = weights * np.sign(likeness[each, labels])
        sizes = np.abs(members).sum(axis=0)[:, np.newaxis]
        states = np.divide(members.T @ vectors, sizes, out=states.copy(), where=sizes > 0)
    return score, states * np.where(np.sign(states).sum(axis=1, keepdims=True) > 0, -1, 1)


def without_brief_visits(labels: Array, fewest: int) -> Array:
    """One trial's labels, with each visit of fewer samples given to the nearest visit that is long enough."""
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    lengths = np.diff(starts, append=len(labels))
    long = lengths >= fewest
    long[[0, -1]] = True  # The trial cuts these, so their length is not known.
    kept = np.flatnonzero(np.repeat(long, lengths))
    return labels[kept[np.searchsorted((kept[1:] + kept[:-1]) / 2, np.arange(len(labels)))]]


@dataclass(frozen=True)
class Dynamics:
    """A value that is not defined, because the state was never left, is NaN."""

    occupancy: Array
    dwell_time: Array
    transitions: Array
    switch_rate: float

    @classmethod
    def of(cls, labels: Array, k: int, sfreq: float) -> Self:
        """From trials × samples. No step is counted from one trial to the next."""
        steps = np.bincount((k * labels[:, :-1] + labels[:, 1:]).ravel(), minlength=k * k).reshape(k, k)
        changes = steps * (1 - np.eye(k))
        exits = np.where(changes.any(axis=1), changes.sum(axis=1), np.nan)
        return cls(
            occupancy=np.bincount(labels.ravel(), minlength=k) / labels.size,
            # Visits that a window cuts are mostly long ones: dropping them, or counting them whole, gives too little.
            dwell_time=steps.sum(axis=1) / exits / sfreq,
            transitions=changes / exits[:, np.newaxis],
            switch_rate=changes.sum() / steps.sum() * sfreq,
        )
