"""Checking `cleaning.rename` against the recordings."""

from collections.abc import Iterator

from premotor.core.channels import find_channel
from premotor.core.errors import listing, unknown
from premotor.core.settings import Problem
from premotor.dataset.bids.renaming import Rename, clashes, renamed
from premotor.dataset.bids.selection import is_named
from premotor.dataset.survey.checks import unknown_entries
from premotor.dataset.survey.overview import Dataset, Described

KEY = "cleaning.rename"


def rename_problems(dataset: Dataset, rename: Rename) -> Iterator[Problem]:
    if not rename:
        return
    yield from _unknown_channels(KEY, [old for old, new in rename.items() if isinstance(new, str)], dataset.described)
    for entry, own in rename.items():
        if isinstance(own, str):
            continue
        yield from unknown_entries(KEY, [entry], dataset)
        runs = [run for run in dataset.described if is_named(run.recording, entry)]
        yield from _unknown_channels(f"{KEY}.{entry}", list(own), runs)
    doubled: dict[str, list[str]] = {}
    for run in dataset.described:
        for name in clashes(run.recorded_names, renamed(run.recorded_names, run.recording.renames)):
            doubled.setdefault(name, []).append(run.recording.name)
    for name, where in doubled.items():
        cure = f"Rename the other one too, as in  {{{name}: {name}_old}}, and give it a type under channel_types."
        yield Problem(KEY, f"two channels would be called {name} in {listing(where)}. {cure}")


def _unknown_channels(key: str, names: list[str], runs: list[Described]) -> Iterator[Problem]:
    # A recording that cannot be read may be the one that has the channel.
    if runs and all(run.recorded_names for run in runs):
        recorded = list(dict.fromkeys(name for run in runs for name in run.recorded_names))
        yield from (Problem(key, unknown("channel", old, recorded)) for old in names if not find_channel(old, recorded))
