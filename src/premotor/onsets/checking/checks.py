"""Checking the `onsets` section against the dataset, before any job."""

from collections.abc import Iterator, Mapping
from importlib.util import find_spec

from premotor.core.errors import unknown
from premotor.core.settings import Problem
from premotor.dataset.bids.matching import cell_of
from premotor.dataset.survey.overview import Dataset, Described
from premotor.epochs.checking.checks import condition_problems
from premotor.epochs.choosing.movements import event_columns, event_labels
from premotor.onsets.checking.channel_checks import locate_channel
from premotor.onsets.definitions.settings import LOWEST_RATE, Clock, OnsetSettings, Video
from premotor.onsets.signals.sources import video_path


def onset_problems(detectors: Mapping[str, OnsetSettings], dataset: Dataset) -> Iterator[Problem]:
    for name, settings in detectors.items():
        if any(name.lower() == f"{other}_{end}".lower() for other in detectors for end in ("offset", "cues")):
            yield Problem(name, "is what another detector calls one of its results. Choose another name.")
        yield from (problem.under(name) for problem in _problems(name, settings, dataset))


def _problems(name: str, settings: OnsetSettings, dataset: Dataset) -> Iterator[Problem]:
    tasks = dict.fromkeys(run.recording.task for run in dataset.described)
    named = [("task", task) for task in settings.task or []] + [("rest.task", settings.rest_task)]
    if absent := [(key, task) for key, task in named if task and task not in tasks]:
        yield from (Problem(key, unknown("selected task", task, tasks)) for key, task in absent)
        return
    runs = [run for run in dataset.described if settings.takes_task(run.recording.task) and not run.fault]
    events = [event for run in runs for event in run.events or []]
    taken = {event.get("trial_type") for event in events} & set(event_labels(name).values())
    taken |= {column for event in events for column in event} & set(event_columns(name).values())
    if taken:
        yield Problem("", f'the events have "{min(map(str, taken))}" already. Give the detector another name.')
    if settings.cues:
        yield from (problem.under("cues") for problem in condition_problems(settings.cues, runs))
    if settings.channel:
        at_rest = [run for run in dataset.described if run.recording.task == settings.rest_task and not run.fault]
        yield from _channel_problems(settings, runs, dataset)
        yield from (problem._replace(fatal=False) for problem in _channel_problems(settings, at_rest, dataset))
    if settings.video and runs:
        yield from (
            problem.under("video") for problem in _video_problems(settings.video, settings.clock, runs, dataset)
        )


def _channel_problems(settings: OnsetSettings, runs: list[Described], dataset: Dataset) -> Iterator[Problem]:
    located, problems = locate_channel(dataset.root, runs, "channel", str(settings.channel), settings.clock)
    yield from problems
    rates = sorted({one.sfreq for one in located if one.sfreq})
    for rate in rates:
        if complaint := settings.too_slow(rate):
            yield Problem("channel", f"{complaint}.", fatal=all(settings.too_slow(one.sfreq) for one in located))
        elif rate < LOWEST_RATE[settings.signal]:
            message = f"{settings.channel} is sampled at only {rate:g} Hz, so its onsets will be coarse."
            yield Problem("channel", message, fatal=False)


def _video_problems(video: Video, clock: Clock, runs: list[Described], dataset: Dataset) -> Iterator[Problem]:
    if find_spec("cv2") is None:
        yield Problem("", 'reading video needs OpenCV. Install it with  pip install "premotor[video]"')
    paths = [dataset.root / video_path(video.file, run.recording) for run in runs]
    if not any(path.exists() for path in paths):
        yield Problem("file", f'no recording has its video. The first would be "{paths[0]}".')
    elif len(set(paths)) < len(paths):
        yield Problem("file", "gives several recordings one video. Put {recording} into it.")
    if video.trigger:
        yield from (problem.under("trigger") for problem in condition_problems(video.trigger, runs))
    if video.trigger_channel:
        yield from locate_channel(dataset.root, runs, "trigger_channel", video.trigger_channel, clock)[1]
    if video.offset_column and all(cell_of(video.offset_column, {}, run.columns) is None for run in runs):
        yield Problem("offset_column", unknown("column of scans.tsv", video.offset_column, runs[0].columns))
