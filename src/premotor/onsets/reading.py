"""Reading one channel of a recording or of its `physio` files, on the EEG's clock."""

import zlib
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path

import mne
import numpy as np

from premotor.arrays import Array
from premotor.channels import find_channel
from premotor.dataset.embedded import embedded_events, own_events
from premotor.dataset.events import read_events, recording_columns
from premotor.dataset.marks import find_breaks
from premotor.dataset.sidecars import read_sidecars
from premotor.dataset.signals import open_signal
from premotor.errors import PremotorError
from premotor.findings import Findings
from premotor.labels import to_number
from premotor.onsets.sources import Source
from premotor.onsets.trace import Trace, spans
from premotor.tables import Row

_MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "µV": 1.0, "μV": 1.0}
# EMG that does not change for this long has come loose or saturated.
_FLAT_S = 0.5
# A filter has forgotten the jump at a boundary by then.
_SETTLING_S = 0.15


class NoSignal(Exception):
    """This recording gives nothing to measure, which is an exclusion and no failure."""


class Opened:
    """A recording whose files are read when they are first needed."""

    def __init__(self, root: Path, source: Source, types: Mapping[str, str] | None = None) -> None:
        self.types = types or {}
        self.root, self.source, self.recording = root, source, source.recording
        self.sidecars = read_sidecars(root, self.recording)
        self.columns = recording_columns(root, self.recording)

    @cached_property
    def raw(self) -> mne.io.BaseRaw:
        return open_signal(self.root, self.recording, self.sidecars, self.types, Findings(), preload=False)

    @cached_property
    def events(self) -> list[Row]:
        listed = read_events(self.root, self.recording)
        return own_events(self.raw) if listed is None else listed

    @property
    def duration(self) -> float:
        return self.sidecars.duration or self.raw.n_times / self.raw.info["sfreq"]

    def channel(self, name: str) -> tuple[Trace, float | None]:
        """The channel as it is stored, and the factor that makes microvolts of it, if that is known."""
        if not find_channel(name, (channel.name for channel in self.sidecars.channels)):
            for table in self.source.physio:
                about = self.source.about_physio(self.root, table)
                if column := find_channel(name, about["Columns"]):
                    unit = about[column].get("Units") if isinstance(about.get(column), dict) else None
                    return _read_physio(self.root / table, about, column), _MICROVOLTS.get(str(unit))
        if (match := find_channel(name, self.raw.ch_names)) is None:
            raise NoSignal(f"it has no channel {name}")
        if match in self.raw.info["bads"]:
            raise NoSignal(f"{name} is marked bad in channels.tsv")
        values = self.raw.get_data([self.raw.ch_names.index(match)])[0]
        return Trace(values, self.raw.info["sfreq"]), _MICROVOLTS["V"]

    def muscle(self, name: str, is_emg: bool) -> tuple[Trace, str]:
        """EMG or force and its unit, with NaN around boundaries and where EMG is flat."""
        trace, microvolts = self.channel(name)
        values = trace.values * (microvolts if is_emg and microvolts else 1.0)
        values[~np.isfinite(values)] = np.nan
        # A force plate may well read exactly nothing at rest.
        for start, stop in _long(spans(np.diff(values) == 0), trace.length(_FLAT_S)) if is_emg else []:
            values[start : stop + 1] = np.nan
        for time, end in find_breaks(self.events + embedded_events(self.raw)):
            if time == end and time > 0:
                values[trace.between(time - _SETTLING_S, time + _SETTLING_S)] = np.nan
        known = values[np.isfinite(values)]
        if len(known) < trace.sfreq or np.ptp(known) == 0:
            raise NoSignal(f"{name} is flat or empty")
        return trace.with_values(values), "µV" if is_emg and microvolts else "a.u."


def _long(found: Iterable[tuple[int, int]], length: int) -> list[tuple[int, int]]:
    return [(start, stop) for start, stop in found if stop - start >= length]


def _read_physio(path: Path, about: dict, column: str) -> Trace:
    sfreq, start = to_number(about.get("SamplingFrequency")), to_number(about.get("StartTime"))
    if sfreq is None or sfreq <= 0 or start is None:
        raise PremotorError(f"The sidecar of {path} must give SamplingFrequency and StartTime, as numbers.")
    return Trace(_read_column(path, about["Columns"], column), sfreq, start)


def _read_column(path: Path, columns: list[str], column: str) -> Array:
    import pandas as pd

    options = {"sep": "\t", "header": None, "encoding": "utf-8-sig", "skip_blank_lines": False}
    try:
        head = pd.read_csv(path, nrows=1000, dtype=str, **options)
        if head.shape[1] != len(columns):
            raise ValueError(f"it has {head.shape[1]} columns, and its sidecar names {len(columns)}")
        index = columns.index(column)
        # BIDS wants no header and decimal points, but files do come with the others.
        header = int(str(head.iloc[0, index]).strip() == column)
        decimal = "," if head[index].str.contains(",", na=False).any() else "."
        table = pd.read_csv(path, usecols=[index], skiprows=header, decimal=decimal, dtype=float, **options)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise PremotorError(f"{path} cannot be read as a table of numbers: {error}.") from None
    return table[index].to_numpy()
