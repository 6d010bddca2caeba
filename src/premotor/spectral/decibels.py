"""Power on a logarithmic scale."""

import numpy as np

from premotor.io.arrays import Array


def decibels(power: Array) -> Array:
    """NaN where there is no power."""
    return 10 * np.log10(np.where(power > 0, power, np.nan))
