"""Checking, before any job, that each recording's EMG or force can be found, read and placed in time."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from premotor.core.channels import find_channel
from premotor.core.errors import PremotorError, listing, unknown
from premotor.core.settings import Problem
from premotor.dataset.survey.overview import Described
from premotor.epochs.checking.checks import condition_problems
from premotor.epochs.definitions.settings import Condition
from premotor.onsets.definitions.settings import Clock
from premotor.onsets.definitions.trace import NoSignal
from premotor.onsets.signals.clocks import consults_events, require_overlap, stated_placement
from premotor.onsets.signals.layout import MICROVOLTS, check_table, read_layout
from premotor.onsets.signals.sources import Source, choice_doubt
from premotor.onsets.signals.streams import FOLDERS

_MOST_NAMED_APART = 3


class Located(NamedTuple):
    run: Described
    sfreq: float | None
    is_voltage: bool = True
    warning: str = ""


def locate_channel(
    root: Path, runs: list[Described], key: str, channel: str, clock: Clock
) -> tuple[list[Located], list[Problem]]:
    """The runs that have the channel, and what is amiss. That is fatal only if no run is left."""
    located, lacking, unusable = [], [], []
    for run in runs:
        try:
            if found := _locate(root, run, channel, clock):
                located.append(found)
            else:
                lacking.append(run)
        except NoSignal as cause:
            unusable.append((run, f"{run.recording.name} gives no {channel}: {cause}."))
        except PremotorError as error:
            unusable.append((run, f"{error}\n{run.recording.how_to_exclude}"))
    problems = list(_grouped(key, unusable, fatal=not located))
    problems += _grouped(key, [(one.run, one.warning) for one in located if one.warning], fatal=False)
    if lacking and (located or unusable):
        names = listing(run.recording.name for run in lacking)
        problems.append(Problem(key, f"no file of {names} has {channel}, so they are left out here.", fatal=False))
    elif lacking:
        problems.append(Problem(key, _nowhere(root, runs, channel)))
    if isinstance(clock, Condition):
        problems += [problem.under("clock") for problem in condition_problems(clock, runs)]
    return located, problems


def _locate(root: Path, run: Described, channel: str, clock: Clock) -> Located | None:
    source = Source.for_channels(root, run, [channel])
    holders, broken = source.holders(root, channel)
    if not holders:
        own = [listed.name for listed in run.sidecars.channels]
        if not own or find_channel(channel, own):
            return Located(run, run.sidecars.sfreq if own else None)
        for error in broken.values():
            raise error
        return None
    stream, layout, column = holder = holders[0]
    if column.marked_bad:
        raise NoSignal("it is marked bad in channels.tsv")
    if stream.kind != "emg":
        check_table(root, stream.own, layout)
    placement = None if isinstance(clock, Condition) else stated_placement(root, run.recording, holder, clock)
    # Events take longer to read, and are needed only where they may overrule what is stated.
    if not placement or consults_events(stream, clock):
        from premotor.onsets.signals.reading import Opened  # MNE takes most of a second to import.

        placement = Opened(root, source).placement(holder, clock)
    require_overlap(placement, stream.name, layout.duration, run.duration)
    warning = choice_doubt(holders, channel)
    if placement.doubt:
        warning += f" {stream.name} is placed by {placement.by}.{placement.doubt}"
    return Located(run, layout.sfreq, stream.kind == "emg" or column.unit in MICROVOLTS, warning.strip())


def _grouped(key: str, complaints: list[tuple[Described, str]], fatal: bool) -> Iterator[Problem]:
    yield from (Problem(key, text, fatal) for _, text in complaints[:_MOST_NAMED_APART])
    if others := [run.recording.name for run, _ in complaints[_MOST_NAMED_APART:]]:
        yield Problem(key, f"there are such faults in {listing(others)} too.", fatal)


def _nowhere(root: Path, runs: list[Described], channel: str) -> str:
    names: list[str] = []
    for run in runs:
        for stream in Source.of(root, run.recording).streams:
            with suppress(PremotorError):
                names += [column.name for column in read_layout(root, stream.own).columns]
        names += sorted((one.name for one in run.sidecars.channels), key=lambda name: name in run.sidecars.eeg_names)
    return (
        f"{unknown('channel or physio column', channel, dict.fromkeys(names))} It was looked for in the EEG, and in "
        f"the physio, emg and motion files of the same task and run in {', '.join(f'{one}/' for one in FOLDERS)}."
    )
