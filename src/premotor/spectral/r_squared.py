"""How well a feature tells a task from rest."""

import numpy as np

from premotor.io.arrays import Array


def signed_r2(task: Array, rest: Array) -> Array:
    """The squared correlation of a value with its class, negative where the task lowers it. Trials are on axis 0."""
    both = np.concatenate([task, rest])
    with np.errstate(invalid="ignore", divide="ignore"):
        r = (task.mean(axis=0) - rest.mean(axis=0)) / both.std(axis=0) * np.sqrt(len(task) * len(rest)) / len(both)
    return r * np.abs(r)
