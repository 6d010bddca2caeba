"""The costly step for ultrasound, kept apart so that a new threshold tracks nothing again."""

from typing import Any

import numpy as np

from premotor.core.job import Job
from premotor.dataset.bids.recording import Recording
from premotor.dataset.reading.signals import blaming
from premotor.onsets.video.job_settings import TrackingSettings
from premotor.onsets.video.tracking import read_frames, track


def track_videos(job: Job[TrackingSettings]) -> None:
    settings = job.settings.tracking
    tracked: dict[str, Any] = {}
    for signal, video in job.settings.videos.items():
        recording = Recording(signal)
        with blaming(recording):
            tracked[recording.name] = track(read_frames(job.bids_root / video, settings.region), settings)
    np.savez(job.outputs["tracked"], **tracked)
