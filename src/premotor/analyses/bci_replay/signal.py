"""A site's raw signal. Cleaning is of no use here: its filters, bad channels and ICA all draw on later samples."""

import numpy as np

from premotor.analyses.bci_replay.detector import filter_forwards
from premotor.analyses.bci_replay.settings import BciReplay
from premotor.cleaning.cleaned import MICROVOLTS
from premotor.cleaning.detection import spoiling_as_recorded
from premotor.cleaning.settings import ReadingSettings
from premotor.core.channels import find_channel, match_channels
from premotor.core.errors import PremotorError
from premotor.dataset.continuity.stimulation import bridge, pulse_spans
from premotor.dataset.electrodes.derivations import is_bipolar
from premotor.dataset.reading.amplitude import scale_of
from premotor.epochs.settings import Site
from premotor.epochs.sites import site_named
from premotor.io.arrays import Array
from premotor.onsets.definitions.trace import Trace
from premotor.onsets.signals.pulses import declared_pulses
from premotor.onsets.signals.reading import NoSignal, Opened


def site_signal(run: Opened, settings: BciReplay, sites: dict[str, Site], reading: ReadingSettings) -> Trace:
    sfreq = run.raw.info["sfreq"]
    if settings.filter[1] >= sfreq / 2:
        raise PremotorError(f"{run.recording.signal} holds nothing above {sfreq / 2:g} Hz. Lower the replay's filter.")
    names, eeg = run.eeg()
    eeg *= scale_of(run.recording, reading.scale)
    if stimulation := reading.stimulation:
        bridge(eeg, pulse_spans(declared_pulses(run, stimulation), stimulation.window, sfreq, eeg.shape[1]))
    site = site_named(settings.site, sites)
    weights = _weights(run, names, eeg, site, settings.reference == "average", reading)
    if (used := np.flatnonzero(weights)).size == 0:
        raise NoSignal(f"{settings.site} is the reference, and so is flat")
    signal, parts = np.full(eeg.shape[1], np.nan), run.timeline(eeg).without_bad_spans()
    for start, stop in parts:
        signal[start:stop] = MICROVOLTS * weights[used] @ eeg[used, start:stop]
    return Trace(filter_forwards(signal, sfreq, [start for start, _ in parts], settings), sfreq)


def _weights(run: Opened, names: list[str], eeg: Array, site: Site, average: bool, reading: ReadingSettings) -> Array:
    unusable = dict.fromkeys(run.raw.info["bads"], "is marked bad")
    unusable |= spoiling_as_recorded(names, eeg, run.raw.info["sfreq"], list(reading.channel_types))
    weights = np.zeros(len(names))
    for electrode, weight in zip(site.electrodes, site.weights, strict=True):
        if match := find_channel(electrode, unusable):
            raise NoSignal(f"{match} {unusable[match]}")
        if match := find_channel(electrode, names):
            weights[names.index(match)] += weight
        elif not find_channel(electrode, [reading.restore_reference or ""]):
            raise NoSignal(f"it has no EEG channel {electrode}")
    if average and site.mean and not is_bipolar(names, run.sidecars.reference):
        chosen = match_channels(names, reading.channels) if isinstance(reading.channels, list) else names
        good = np.array([name in chosen and name not in unusable for name in names])
        restored = bool(reading.restore_reference and not find_channel(reading.restore_reference, run.raw.ch_names))
        weights -= good / (good.sum() + restored)
    return weights
