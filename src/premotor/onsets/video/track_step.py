"""The costly step for ultrasound, kept apart so that a new threshold tracks nothing again."""

from typing import Any

import numpy as np

from premotor.dataset.recording import Recording
from premotor.dataset.signals import blaming
from premotor.job import Job
from premotor.onsets.settings import Tracking
from premotor.onsets.tracking import read_frames, track


def track_videos(job: Job) -> None:
    settings = Tracking.model_validate(job.settings["tracking"])
    tracked: dict[str, Any] = {}
    for signal, video in job.settings["videos"].items():
        recording = Recording(signal)
        with blaming(recording):
            tracked[recording.name] = track(read_frames(job.bids_root / video, settings.region), settings)
    np.savez(job.outputs["tracked"], **tracked)
