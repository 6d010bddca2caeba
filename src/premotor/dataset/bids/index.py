"""Finding the recordings that exist, and the sidecars that each inherits."""

import re
from contextlib import suppress
from functools import cache
from pathlib import Path

from premotor.core.errors import PremotorError
from premotor.core.labels import natural_key
from premotor.dataset.bids.headers import files_named_by_header
from premotor.dataset.bids.recording import Recording, has_entities, parse_entities, recording_name

SIGNAL_EXTENSIONS = (".vhdr", ".edf", ".bdf", ".set", ".fif", ".gdf")
_COMPANIONS = {".vhdr": (".eeg", ".vmrk"), ".set": (".fdt",)}


def find_recordings(root: Path) -> list[Recording]:
    if not root.is_dir():
        raise PremotorError(f'there is no folder "{root}". Give the folder that holds the sub-* folders.')
    tree = _Tree(root)
    folders = []
    for participant in tree.folders(Path(), "sub-"):
        for parent in [participant, *tree.folders(participant, "ses-")]:
            folders += [parent / "eeg"] if "eeg" in tree.names(parent) else []
    recordings = [tree.recording(folder / name) for folder in folders for name in tree.signals(folder).values()]
    if not recordings:
        inside = [folder.name for folder in sorted(root.iterdir()) if folder.is_dir() and any(folder.glob("sub-*/"))]
        raise PremotorError(
            f'"{root}" holds no EEG recording. They are looked for as sub-*/[ses-*/]eeg/sub-*_eeg.EXT, '
            f"where EXT is one of {', '.join(SIGNAL_EXTENSIONS)}."
            + (f' Did you mean "{root / inside[0]}"?' if inside else "")
        )
    return recordings


def inherited_files(root: Path, recording: Recording, ending: str) -> list[str]:
    """The files, such as `events.json`, that apply to a recording, the most general first."""
    return _Tree(root).inherited(Path(recording.signal), ending)


class _Tree:
    """Lists each folder once, so that indexing takes time in proportion to the number of files."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.names = cache(self._names)
        self.ending_in = cache(self._ending_in)
        self.signals = cache(self._signals)

    def _names(self, folder: Path) -> list[str]:
        try:
            return sorted((entry.name for entry in (self.root / folder).iterdir()), key=natural_key)
        except OSError as error:
            raise PremotorError(f"{self.root / folder} cannot be listed: {error.strerror}.") from None

    def _ending_in(self, folder: Path, ending: str) -> list[tuple[dict[str, str], str]]:
        pattern = re.compile(rf"([a-z]+-[^_]+_)*{re.escape(ending)}")
        found = [
            (parse_entities(name), (folder / name).as_posix()) for name in self.names(folder) if pattern.fullmatch(name)
        ]
        return sorted(found, key=lambda match: len(match[0]))

    def folders(self, parent: Path, prefix: str) -> list[Path]:
        candidates = [parent / name for name in self.names(parent) if name.startswith(prefix)]
        return [folder for folder in candidates if (self.root / folder).is_dir()]

    def _signals(self, folder: Path) -> dict[str, str]:
        """One file per recording, even where a recording is kept in two formats or in parts."""
        by_recording: dict[str, str] = {}
        for extension in SIGNAL_EXTENSIONS:
            for name in self.names(folder):
                if name.startswith("sub-") and name.lower().endswith(f"_eeg{extension}"):
                    by_recording.setdefault(recording_name(name), name)
        # A recording whose header is lost must be missed aloud.
        for name in self.names(folder):
            if name.startswith("sub-") and name.endswith(("_eeg.eeg", "_eeg.fdt")):
                by_recording.setdefault(recording_name(name), name)
        # MNE's own name for a file of trials. Beside a recording, such a file was made from it.
        for name in [] if by_recording else self.names(folder):
            if name.startswith("sub-") and name.endswith("_epo.fif"):
                by_recording.setdefault(recording_name(name), name)
        return {recording: by_recording[recording] for recording in sorted(by_recording, key=natural_key)}

    def inherited(self, signal: Path, ending: str) -> list[str]:
        """The files that apply to a recording by BIDS inheritance, the most general first."""
        own = recording_name(signal.name)
        entities = parse_entities(own)
        paths = [
            path
            for folder in reversed(signal.parents)
            for wanted, path in self.ending_in(folder, ending)
            if has_entities(entities, {key: label for key, label in wanted.items() if key != "space"})
        ]
        return sorted(paths, key=lambda path: path.endswith(f"/{own}_{ending}"))

    def nearest(self, signal: Path, ending: str) -> str | None:
        return next(reversed(self.inherited(signal, ending)), None)

    def recording(self, signal: Path) -> Recording:
        # A session has one cap, so positions that are filed under another of its runs will do.
        beside = [path for _, path in self.ending_in(signal.parent, "electrodes.tsv")]
        electrodes = self.nearest(signal, "electrodes.tsv") or next(iter(beside), None)
        space = parse_entities(Path(electrodes or "").name).get("space")
        systems = [path for _, path in self.ending_in(signal.parent, "coordsystem.json")]
        systems += self.inherited(signal, "coordsystem.json")
        systems = [path for path in systems if parse_entities(Path(path).name).get("space") == space]
        sidecars, channels = self.inherited(signal, "eeg.json"), self.nearest(signal, "channels.tsv")
        companions = [(signal.parent / name).as_posix() for name in self._companions(signal)]
        return Recording(
            signal=signal.as_posix(),
            companions=companions,
            sidecars=sidecars,
            channels=channels,
            electrodes=electrodes,
            coordsystem=systems[-1] if electrodes and systems else None,
            events=self._events(signal),
            scans=self.nearest(signal, "scans.tsv"),
            borrowed=self._of_others(signal, [*sidecars[-1:], *filter(None, [channels]), *companions]),
        )

    def _of_others(self, signal: Path, paths: list[str]) -> list[str]:
        """Named after a recording beside this one, or after another person or session."""
        own = recording_name(signal.name)
        others, entities = self.signals(signal.parent).keys() - {own}, parse_entities(own)

        def is_foreign(name: str) -> bool:
            whose = {key: label for key, label in parse_entities(name).items() if key in ("sub", "ses")}
            return name in others or not has_entities(entities, whose)

        return [path for path in paths if is_foreign(recording_name(Path(path).name))]

    def _events(self, signal: Path) -> str | None:
        """Events that are named after another recording are that one's alone, whatever inheritance says."""
        others = self.signals(signal.parent).keys() - {recording_name(signal.name)}
        paths = [path for path in self.inherited(signal, "events.tsv") if recording_name(Path(path).name) not in others]
        return paths[-1] if paths else None

    def _companions(self, signal: Path) -> list[str]:
        present = self.names(signal.parent)
        if signal.suffix == ".fif":
            own = recording_name(signal.name)
            return [n for n in present if n.endswith(".fif") and n != signal.name and recording_name(n) == own]
        names = [f"{signal.stem}{extension}" for extension in _COMPANIONS.get(signal.suffix.lower(), ())]
        if signal.suffix == ".vhdr":
            # A header that cannot be read is named later, with the other faults.
            with suppress(PremotorError):
                names += files_named_by_header(self.root / signal)
        return sorted(set(names) & set(present))
