"""The files outside the EEG's own that may hold a recording's EMG or force. No signal is read here."""

import re
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from premotor.dataset.bids.index import SIGNAL_EXTENSIONS, inherited_files
from premotor.dataset.bids.recording import Recording, has_entities, parse_entities, recording_name, same_entity

FOLDERS = ("eeg", "emg", "motion", "beh")
_NAME = re.compile(r"sub-.*_((physio|motion)\.tsv(\.gz)?|emg\.(?i:[eb]df))")
# These tell apart the devices of one run, and not one run from another.
_DEVICE = ("recording", "tracksys")

Entities = dict[str, str]


@dataclass(frozen=True)
class Stream:
    """A `physio`, `emg` or `motion` file, with its sidecars and its own events."""

    own: Recording
    timed_from: Recording | None = None
    """The `emg`, `motion` or `beh` file from whose start a `physio` file's StartTime counts."""
    shared: bool = False
    """Its name fits several EEG recordings, so only the time of day can tell which part is whose."""

    @property
    def path(self) -> str:
        return self.own.signal

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def kind(self) -> str:
        return suffix_of(self.path)

    @property
    def is_beside_eeg(self) -> bool:
        return PurePosixPath(self.path).parent.name == "eeg"

    @property
    def labels(self) -> list[str]:
        """What may stand before a channel's name to choose this file, as in `left/TA`."""
        own = self.own.entities
        return [*(own[key] for key in (*_DEVICE, "acq") if key in own), PurePosixPath(self.path).parent.name]

    def files(self) -> list[str]:
        parts = filter(None, [self.own, self.timed_from])
        return [path for part in parts for path in (*part.signal_files(), *part.event_files())]


def suffix_of(path: str) -> str:
    return path.rpartition("_")[2].partition(".")[0]


def streams_of(root: Path, recording: Recording) -> list[Stream]:
    """Those that are named exactly like the recording come first."""
    session = PurePosixPath(recording.signal).parent.parent
    names = {folder: sorted(path.name for path in (root / session / folder).glob("sub-*")) for folder in FOLDERS}
    endings = tuple(f"_eeg{extension}" for extension in SIGNAL_EXTENSIONS)
    # Recordings that the config leaves out still own their files.
    runs = [parse_entities(run) for run in {recording_name(n) for n in names["eeg"] if n.lower().endswith(endings)}]
    streams = []
    for folder, listed in names.items():
        held = list(filter(_NAME.fullmatch, listed))
        for name in held:
            owners = _owners(_run_of(name), runs, [_run_of(other) for other in held], folder == "eeg")
            if recording.entities in owners:
                streams.append(_stream(root, session / folder / name, listed, recording, len(owners) > 1))
    return sorted(streams, key=lambda stream: not _same(_run_of(stream.name), recording.entities))


def _run_of(name: str) -> Entities:
    return {key: label for key, label in parse_entities(recording_name(name)).items() if key not in _DEVICE}


def _same(first: Entities, second: Entities) -> bool:
    return len(first) == len(second) and has_entities(first, second)


def _owners(named: Entities, runs: list[Entities], neighbours: list[Entities], is_beside_eeg: bool) -> list[Entities]:
    """The EEG recordings that a file of this name may belong to. One of the very same name has it alone."""
    if exact := [run for run in runs if _same(run, named)]:
        return exact
    of_task = [other for other in neighbours if other.get("task") == named.get("task")]
    acquisitions = {run.get("acq") for run in runs}

    def fits(run: Entities) -> bool:
        wanted = dict(named)
        # An only run may go without its number.
        if "run" not in run and all(same_entity("run", other.get("run", ""), "1") for other in of_task):
            del wanted["run"]
        # Outside eeg/, `acq` may name the device, unless it is used there as it is for the EEG.
        is_device = named.get("acq") not in acquisitions and not is_beside_eeg
        if is_device and not any(other.get("acq") == run.get("acq") for other in of_task):
            wanted.pop("acq", None)
        return has_entities(run, wanted)

    return list(filter(fits, runs))


def _stream(root: Path, path: PurePosixPath, listed: list[str], eeg: Recording, shared: bool) -> Stream:
    own = _with_sidecars(root, path, listed, eeg)
    if path.parent.name == "eeg":
        return Stream(replace(own, events=None), shared=shared)
    mains = [name for name in listed if suffix_of(name) == path.parent.name and not name.endswith(".json")]
    mains = [name for name in mains if _same(_run_of(name), _run_of(path.name))]
    mains = [name for name in mains if has_entities(own.entities, parse_entities(recording_name(name)))] or mains
    if suffix_of(path.name) == "physio" and len(mains) == 1:
        return Stream(own, _with_sidecars(root, path.with_name(mains[0]), listed, eeg), shared)
    return Stream(own, shared=shared)


def _with_sidecars(root: Path, path: PurePosixPath, listed: list[str], eeg: Recording) -> Recording:
    file, kind = Recording(str(path), scans=eeg.scans), suffix_of(path.name)
    alike = [name for name in listed if _NAME.fullmatch(name) and suffix_of(name) == kind]
    other_runs = {recording_name(name) for name in alike if not _same(_run_of(name), _run_of(path.name))}

    def inherited(ending: str) -> list[str]:
        """What is named after another run's file is that run's alone, whatever inheritance says."""
        found = map(PurePosixPath, inherited_files(root, file, ending))
        return [str(one) for one in found if recording_name(one.name) not in other_runs]

    def names_device(found: str) -> bool:
        return any(key in _DEVICE for key in parse_entities(PurePosixPath(found).name))

    # Higher up the tree, a table of channels is the EEG's unless it names a device.
    tables = [one for one in inherited("channels.tsv") if PurePosixPath(one).parent == path.parent or names_device(one)]
    # Events that name none of several devices are on the clock of only one of them.
    is_alone = sum(recording_name(name) not in other_runs for name in alike) <= 1 or kind == "physio"
    events = [one for one in inherited("events.tsv") if is_alone or names_device(one)]
    return replace(
        file,
        sidecars=inherited(f"{kind}.json"),
        channels=tables[-1] if tables and kind != "physio" else None,
        events=events[-1] if events else None,
    )
