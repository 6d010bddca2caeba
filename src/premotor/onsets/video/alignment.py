"""Putting a tracked video on the EEG's clock."""

import numpy as np

from premotor.core.errors import PremotorError
from premotor.core.labels import to_number
from premotor.dataset.bids.matching import cell_of
from premotor.epochs.choosing.matching import selects
from premotor.io.arrays import Array
from premotor.onsets.definitions.settings import Clock, Video
from premotor.onsets.definitions.trace import NoSignal, Trace, rising_edges
from premotor.onsets.detection.detect import Activity
from premotor.onsets.signals.reading import Opened


def video_activity(tracked: Array, run: Opened, video: Video, clock: Clock) -> Activity:
    """The displacements on an even grid of frames, each timed halfway between its two frames."""
    times, steps = _frame_times(tracked[:, 0], run, video, clock), tracked[1:, 1:]
    lost = np.isnan(steps[:, 0])
    if lost.all() or not steps[~lost, 0].any():
        raise NoSignal("nothing moves or can be followed in video.region")
    grid = np.linspace(times[0], times[-1], len(times))
    # Sums can be resampled without losing the displacement of a frame that came late.
    sums = np.cumsum(np.vstack([np.zeros(steps.shape[1]), np.nan_to_num(steps)]), axis=0)
    even = np.diff([np.interp(grid, times, column) for column in sums.T]).T
    even[np.diff(np.interp(grid, times, np.cumsum(np.r_[0, lost]))) > 1e-6] = np.nan
    interval = float(grid[1] - grid[0])
    return Activity(Trace(even[:, 0], 1 / interval, float(times[0]) + interval / 2), motion=even[:, 1:])


def _frame_times(stamps: Array, run: Opened, video: Video, clock: Clock) -> Array:
    triggers, offset = _triggers(run, video, clock), _offset(run, video)
    if len(triggers) == len(stamps):
        return np.array(triggers) + offset
    if len(triggers) > 1:
        raise NoSignal(f"its video has {len(stamps)} frames and {len(triggers)} triggers: give one, or one per frame")
    own = np.arange(len(stamps)) / video.frame_rate if video.frame_rate else stamps - stamps[0]
    if not (np.diff(own) > 0).all():
        raise PremotorError(f"The video of {run.recording.name} does not time its frames. Set video.frame_rate.")
    return triggers[0] + offset + own


def _triggers(run: Opened, video: Video, clock: Clock) -> list[float]:
    if video.trigger_channel:
        times = rising_edges(run.channel(video.trigger_channel, clock).trace)
    elif video.trigger:
        onsets = [to_number(event["onset"]) for event in run.markers if selects(video.trigger, event, run.columns)]
        times = sorted({onset for onset in onsets if onset is not None})
    else:
        return [0.0]
    if not times:
        raise NoSignal("it has no trigger for its video")
    return times


def _offset(run: Opened, video: Video) -> float:
    if video.offset_column is None:
        return video.offset or 0.0
    if (offset := to_number(cell_of(video.offset_column, {}, run.columns))) is None:
        raise NoSignal(f"scans.tsv gives it no {video.offset_column}")
    return offset
