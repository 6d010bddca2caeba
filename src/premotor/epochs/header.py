"""What the files of trials and of their averages say of the set's own filter and baseline."""

import mne

from premotor.cleaning.header import after_filter
from premotor.epochs.settings import EpochSettings
from premotor.io.arrays import Array


def epochs_info(cleaned: mne.Info, settings: EpochSettings) -> mne.Info:
    return after_filter(cleaned, *settings.filter.band) if settings.filter else cleaned


def stated_baseline(settings: EpochSettings, times: Array) -> tuple[float, float] | None:
    """For the attribute `baseline`. Given as an argument, MNE would subtract it once more."""
    if not settings.baseline:
        return None
    return max(settings.baseline[0], float(times[0])), min(settings.baseline[1], float(times[-1]))
