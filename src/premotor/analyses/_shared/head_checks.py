"""What stands in the way of a source estimate, as far as it shows before any job."""

from collections.abc import Iterator

from premotor.analyses._shared.base import Context
from premotor.core.channels import find_channel, is_numbered_cap, ten_five_name
from premotor.core.errors import PremotorError, listing
from premotor.core.labels import to_number
from premotor.core.settings import Problem
from premotor.dataset.survey.overview import Described
from premotor.head.settings import HeadSettings, unplaced_message
from premotor.io.tables import read_table

_EARS = ("A1", "A2", "M1", "M2")


def head_problems(settings: HeadSettings, context: Context, epochs: str) -> Iterator[Problem]:
    """With keys relative to an analysis that has the key `head`, and works on that set of epochs."""
    sessions = {
        label: runs
        for label, runs in context.dataset.sessions.items()
        if any(context.epochs[epochs].takes_task(run.recording.task) for run in runs)
    }
    caps = {label: cap for label, runs in sessions.items() if (cap := _eeg_channels(runs, context))}
    if small := [label for label, cap in caps.items() if len(cap) < settings.min_channels]:
        yield Problem(
            "head.min_channels",
            f"{max(len(caps[label]) for label in small)} EEG channels are too few for a source estimate, which needs "
            f"{settings.min_channels} spread over the head ({listing(small)}). Analyse the electrodes instead.",
            fatal=len(small) == len(sessions),
        )
    if not settings.forward:
        unplaced = {label: _unplaced(cap, sessions[label][0], context) for label, cap in caps.items()}
        if names := list(dict.fromkeys(name for found in unplaced.values() for name in found)):
            yield Problem("head", f"in {listing(filter(unplaced.get, unplaced))}, {unplaced_message(names)}")
    missing: dict[str, dict[str, None]] = {}
    for first, *_ in sessions.values():
        for kind, paths in settings.own_files(first.recording.participant, first.recording.session).items():
            key = f"head.{kind}" if kind in ("forward", "brodmann") else "head.freesurfer"
            for path in paths:
                if not path.is_file():
                    missing.setdefault(key, {})[str(path)] = None
    for key, files in missing.items():
        yield Problem(key, f"these files are not there: {listing(files)}. Mend the path, or make them.")


def _eeg_channels(runs: list[Described], context: Context) -> list[str]:
    """Empty where the sidecars do not tell."""
    if not all(run.sidecars.channels for run in runs):
        return []
    types = context.cleaning.channel_types
    names = [name for run in runs for name in run.sidecars.eeg_names if not find_channel(name, types)]
    listed = [channel.name for run in runs for channel in run.sidecars.channels]
    names += [match for name, kind in types.items() if kind == "eeg" and (match := find_channel(name, listed))]
    added = context.cleaning.restore_reference
    return list(dict.fromkeys(names + ([added] if added and not find_channel(added, names) else [])))


def _unplaced(cap: list[str], run: Described, context: Context) -> list[str]:
    try:
        placed = _placed(cap, run, context)
    except PremotorError:
        return []  # Cleaning names that fault.
    # Cleaning drops a bad channel that it cannot rebuild.
    dropped = [channel.name for channel in run.sidecars.channels if channel.marked_bad]
    return [name for name in cap if name not in dropped and not find_channel(name, placed)]


def _placed(cap: list[str], run: Described, context: Context) -> list[str]:
    if context.cleaning.montage:
        from premotor.dataset.electrodes.positions import montage_positions

        return list(montage_positions(context.cleaning.montage, cap))
    placed = [] if is_numbered_cap(cap) else [name for name in cap if ten_five_name(name) or find_channel(name, _EARS)]
    if run.recording.electrodes:
        rows = read_table(context.dataset.root / run.recording.electrodes, required=["name"]).rows
        placed += [row["name"] for row in rows if all(to_number(row.get(axis)) is not None for axis in "xyz")]
    return placed
