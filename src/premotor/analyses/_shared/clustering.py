"""k-means that ignores sign (Pascual-Marqui, Michel and Lehmann 1995), and its criterion for k."""

import numpy as np

from premotor.analyses._shared.pycrostates_import import import_pycrostates
from premotor.core.errors import PremotorError
from premotor.io.arrays import Array

# pycrostates never converges on maps that it fits exactly, so they get noise of this relative size.
_DITHER = 1e-6


def centred(maps: Array) -> Array:
    return maps - maps.mean(axis=-1, keepdims=True)


def unit(maps: Array) -> Array:
    """Centred and of length 1, so that products are correlations."""
    maps = centred(maps)
    return maps / np.maximum(np.linalg.norm(maps, axis=-1, keepdims=True), np.finfo(float).tiny)


def sign_free_kmeans(maps: Array, k: int, restarts: int, rng: np.random.Generator) -> Array:
    """k unit centres of maps × features, by pycrostates. A stronger map weighs more."""
    import mne

    pycrostates = import_pycrostates()
    maps = centred(maps)
    if k == len(maps):
        return unit(maps)
    # pycrostates takes channels. The maps are turned into as few as they span, which keeps every angle.
    span = np.linalg.svd(maps, full_matrices=False)[2]
    count = len(span) + 1
    turn = span.T @ np.linalg.eigh(np.eye(count) - 1 / count)[1][:, 1:].T
    data = maps @ turn / maps.std()
    model = pycrostates.cluster.ModKMeans(k, n_init=restarts, random_state=int(rng.integers(2**31)))
    data += _DITHER * centred(rng.normal(size=data.shape))
    model.fit(pycrostates.io.ChData(data.T, mne.create_info(count, 1.0, "eeg")), verbose="error")
    if not model.fitted or not model.cluster_centers_.any(axis=1).all():
        raise PremotorError(f"The maps do not fall into {k} clusters. Ask for fewer.")
    return unit(model.cluster_centers_ @ turn.T)


def assign(maps: Array, centres: Array) -> Array:
    return np.abs(maps @ centres.T).argmax(axis=-1)


def explained_variance(maps: Array, centres: Array, labels: Array | None = None) -> Array:
    """Each centre's share of the variance of all maps: the global explained variance."""
    maps = centred(maps)
    labels = assign(maps, centres) if labels is None else labels
    fits = np.take_along_axis(maps @ centres.T, labels[:, None], axis=1)[:, 0] ** 2
    return np.bincount(labels, fits, len(centres)) / (maps**2).sum()


def cross_validation(explained: float, k: int, dimensions: int) -> float:
    """The criterion, as a share of the variance; the best k has the lowest. EEG has channels − 1 dimensions."""
    return max(1 - explained, 0) * (dimensions / (dimensions - k)) ** 2 if k < dimensions else np.inf
