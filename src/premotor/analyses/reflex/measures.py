"""One trial's reflex."""

import numpy as np

from premotor.io.arrays import Array


def reflex_measures(response: Array, baseline: Array, limit: float) -> dict[str, float]:
    """Both are EMG from which the baseline's mean has been taken."""
    rms, base = (float(np.sqrt(np.mean(part**2))) for part in (response, baseline))
    z = float((np.abs(response).max() - np.abs(baseline).mean()) / np.abs(baseline).std(ddof=1))
    return {
        "reflex_size": (rms - base) / base,
        "reflex_rms": rms,
        "baseline_rms": base,
        "reflex_z": z,
        "reflex_present": float(z > limit),
    }
