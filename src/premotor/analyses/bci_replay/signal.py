"""A site's raw signal. Cleaning is of no use here: its filters, bad channels and ICA all draw on later samples."""

from typing import Any

import numpy as np

from premotor.analyses.bci_replay.detector import filter_forwards
from premotor.analyses.bci_replay.settings import BciReplay
from premotor.channels import find_channel
from premotor.cleaning.cleaned import MICROVOLTS
from premotor.cleaning.settings import ReadingSettings
from premotor.dataset.amplitude import scale_of
from premotor.dataset.embedded import embedded_events
from premotor.dataset.marks import find_breaks
from premotor.epochs.settings import Site
from premotor.errors import PremotorError, listing
from premotor.onsets.reading import NoSignal, Opened
from premotor.onsets.trace import Trace


def site_signal(run: Opened, settings: BciReplay, sites: dict[str, Any], reading: ReadingSettings) -> Trace:
    raw, site = run.raw, Site.model_validate(sites.get(settings.site, {"mean": settings.site}))
    sfreq, weights = raw.info["sfreq"], np.zeros(len(raw.ch_names))
    if settings.filter[1] >= sfreq / 2:
        raise PremotorError(f"{run.recording.signal} holds nothing above {sfreq / 2:g} Hz. Lower the replay's filter.")
    for electrode, weight in zip(site.electrodes, site.weights, strict=True):
        if match := find_channel(electrode, raw.ch_names):
            weights[raw.ch_names.index(match)] += weight
        elif not find_channel(electrode, [reading.restore_reference or ""]):
            raise PremotorError(f'The site "{settings.site}" needs the electrode {electrode}, which is not recorded.')
    if bad := [name for name in raw.info["bads"] if weights[raw.ch_names.index(name)]]:
        raise NoSignal(f"{listing(bad)} is marked bad")
    if settings.reference == "average" and site.mean:
        kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
        good = np.array([kind == "eeg" and name not in raw.info["bads"] for name, kind in kinds])
        restored = bool(reading.restore_reference and not find_channel(reading.restore_reference, raw.ch_names))
        weights -= good / (good.sum() + restored)
    if (used := np.flatnonzero(weights)).size == 0:
        raise NoSignal(f"{settings.site} is the reference, and so is flat")
    signal = MICROVOLTS * scale_of(run.recording, reading.scale) * weights[used] @ raw.get_data(used)
    trace, restarts = Trace(signal, sfreq), []
    for start, end in find_breaks(run.events + embedded_events(raw)):
        signal[trace.between(start, end)] = np.nan
        restarts.append(trace.sample(start))
    return trace.with_values(filter_forwards(signal, sfreq, restarts, settings))
