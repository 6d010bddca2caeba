"""`open_results`. Libraries are imported by the method that needs them, so that `import premotor` is quick."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, overload

from premotor.core.errors import PremotorError, listing
from premotor.core.labels import NOT_APPLICABLE, natural_key
from premotor.reader.doubts import QUALITY, doubts
from premotor.reader.folder import (
    Whose,
    checked_folder,
    chosen,
    described_files,
    sources_of,
    statistic_files,
    table_files,
)
from premotor.reader.records import Records, state_of

if TYPE_CHECKING:
    import mne
    import pandas as pd
    import xarray as xr

    from premotor.epochs.definitions.column_types import Types

_EPOCHS, _ARRAYS = "epo.json", "arrays.npz"


def open_results(path: str | os.PathLike[str] = "results") -> Results:
    """Open a study's results, or those of one of its alternatives, to read them."""
    return Results(path)


class Results:
    """A results folder. Each call reads its files anew, and a wrong name raises `PremotorError` with the right ones."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._folder = checked_folder(Path(path))
        self._held: Records | None = None
        self._mixed: dict[str, dict[str, Types]] = {}

    def __repr__(self) -> str:
        held = {
            "table": table_files(self._folder).keys(),
            "statistic": statistic_files(self._folder).keys(),
            "epochs": described_files(self._folder, _EPOCHS).keys(),
            "arrays": described_files(self._folder, _ARRAYS).keys(),
        }
        lines = [f"  {method}: {', '.join(sorted(own, key=natural_key)) or 'none'}" for method, own in held.items()]
        return "\n".join([f"Results in {self._folder}", *lines])

    def table(self, name: str) -> pd.DataFrame:
        """`tables/<name>.tsv`, such as `cnv`, `cnv_trials`, `quality` or `onsets/press`. Labels are text."""
        path = chosen(self._folder, "table", name, table_files(self._folder))
        self._doubt(self._records(), f'The values of the table "{name}"', [path])
        from premotor.reader.tables import table_frame

        return table_frame(path)

    def statistic(self, name: str) -> pd.DataFrame:
        """`statistics/<name>.tsv`: a test, such as `arms`, or a part of one, such as `arms_contrasts`."""
        path = chosen(self._folder, "test", name, statistic_files(self._folder))
        self._doubt(self._records(), f'The values of the test "{name}"', [path])
        from premotor.reader.tables import statistic_frame

        return statistic_frame(path)

    def epochs(self, name: str, participant: str, session: str | None = None) -> mne.BaseEpochs:
        """A session's kept trials, in volts, with their rows of the trial table as metadata. There may be none.

        `session` can be left out where the participant has only one.
        """
        from premotor.core.job import participant_id, session_label

        files = chosen(self._folder, "set of epochs", name, described_files(self._folder, _EPOCHS))
        whose = self._session(name, list(files), participant_id(str(participant)), session)
        records, what = self._records(), f'The epochs "{name}" of {session_label(*whose)}'
        sources = sources_of(self._folder, records, "quality")
        if sources is not None and f"{name}_counts.json" not in sources.get(whose, ()):
            _warn(
                f"{what} are not among those that {QUALITY} counts. "
                "They are left from an earlier config, or the latest run has not finished."
            )
        self._doubt(records, what, [files[whose]], QUALITY)
        from premotor.reader.epochs import mixed_in, session_epochs, type_warnings

        if name not in self._mixed:
            counted = {one: path for one, path in files.items() if sources is None or one in sources}
            self._mixed[name] = mixed_in(counted)
        for message in type_warnings(self._mixed[name]):
            _warn(message)
        return session_epochs(files[whose], name, self._mixed[name])

    @overload
    def arrays(self, name: str) -> xr.Dataset: ...

    @overload
    def arrays(self, name: str, array: str) -> xr.DataArray: ...

    def arrays(self, name: str, array: str | None = None) -> xr.Dataset | xr.DataArray:
        """An analysis's waves and maps, or the one that `array` names. The first axes are participant and session.

        What a session lacks, such as a channel or a condition, is NaN.
        """
        from premotor.core.job import session_label

        files = chosen(self._folder, "analysis with arrays", name, described_files(self._folder, _ARRAYS))
        records = self._records()
        if (sources := sources_of(self._folder, records, name)) is None:
            _warn(
                f'No record tells that "{name}" has finished, so its arrays may lack sessions, or hold excluded ones.'
            )
        elif others := sorted(files.keys() - sources.keys()):
            labels = listing(session_label(*whose) for whose in others)
            _warn(f"The arrays of {labels} are left out, as tables/{name}.tsv was not made from them.")
            files = {whose: path for whose, path in files.items() if whose in sources}
        if absent := sorted(_lost(files, sources or {})):
            labels = listing(session_label(*whose) for whose in absent)
            raise PremotorError(f'{self._folder} has lost the arrays "{name}" of {labels}. Run the study again.')
        # Each session may be in step with itself, and only the table then shows that some were run again.
        table = [] if sources is None else [self._folder / f"tables/{name}.tsv"]
        self._doubt(records, f'The arrays "{name}"', [*files.values(), *table])
        from premotor.reader.arrays import array_names, stacked

        names = array_names(files.values())
        if array is None:
            return stacked(files, names)
        return stacked(files, [chosen(self._folder, "array", array, {one: one for one in names}, f' in "{name}"')])[
            array
        ]

    def _records(self) -> Records:
        """What takes a reading of every session is kept until a job starts or ends."""
        state = state_of(self._folder)
        if self._held is None or self._held.state != state:
            self._held, self._mixed = Records(self._folder, state), {}
        return self._held

    def _doubt(self, records: Records, what: str, paths: list[Path], summed_up_in: str | None = None) -> None:
        files = [path.relative_to(self._folder).as_posix() for path in paths]
        for message in doubts(records, what, files, summed_up_in):
            warnings.warn(message, stacklevel=3)

    def _session(self, name: str, known: list[Whose], participant: str, session: str | None) -> Whose:
        chosen(self._folder, "participant", participant, dict(known), f' with the epochs "{name}"')
        own = {label: (participant, label) for person, label in known if person == participant}
        if session is None and len(own) > 1:
            raise PremotorError(f"Name a session of {participant}: {', '.join(sorted(own, key=natural_key))}.")
        if session is None:
            return next(iter(own.values()))
        if list(own) == [NOT_APPLICABLE] and session != NOT_APPLICABLE:
            raise PremotorError(f'{participant} has no sessions, so none is called "{session}". Leave it out.')
        label = str(session).removeprefix("ses-")
        return chosen(self._folder, "session", label, own, f' of {participant} with the epochs "{name}"')


def _lost(files: dict[Whose, Path], sources: dict[Whose, set[str]]) -> set[Whose]:
    """Those behind the table that have no file, though others like them have: sessions, participants or the group."""
    levels = {tuple(label == NOT_APPLICABLE for label in whose) for whose in files}
    return {whose for whose in sources.keys() - files.keys() if tuple(one == NOT_APPLICABLE for one in whose) in levels}


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)
