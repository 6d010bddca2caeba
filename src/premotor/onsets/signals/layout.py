"""What the sidecars and the header of a `physio`, `emg` or `motion` file say that it holds."""

import gzip
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from premotor.core.channels import find_channel, type_by_name
from premotor.core.errors import PremotorError
from premotor.core.labels import NOT_APPLICABLE, to_number
from premotor.dataset.bids.headers import read_header
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import listed_channels, read_sidecar, read_sidecars
from premotor.io.tables import MOST_INPUT_BYTES, read_table
from premotor.onsets.signals.streams import suffix_of

MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "µV": 1.0, "μV": 1.0}
_LONGEST_LINE = 1_000_000


@dataclass(frozen=True)
class Column:
    name: str
    type: str = ""
    """In lower case."""
    unit: str | None = None
    marked_bad: bool = False

    @property
    def is_trigger(self) -> bool:
        return self.type in ("trig", "stim") or type_by_name(self.name) == "stim" or "sync" in self.name.lower()


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    sfreq: float | None
    duration: float | None = None
    start: float | None = None
    """StartTime."""
    missing: float | None = None
    """The number that stands for a missing sample."""

    def find(self, name: str) -> Column | None:
        by_name = {column.name: column for column in reversed(self.columns)}
        return by_name.get(find_channel(name, by_name) or "")


def read_layout(root: Path, file: Recording) -> Layout:
    kind = suffix_of(file.signal)
    if kind == "emg":
        return _emg_layout(root, file)
    about = {key: value for path in file.sidecars for key, value in read_sidecar(root / path).items()}
    rates = (to_number(about.get(key)) for key in ("samplingfrequencyeffective", "samplingfrequency"))
    return Layout(
        _physio_columns(root, file, about) if kind == "physio" else _motion_columns(root, file),
        next((rate for rate in rates if rate and rate > 0), None),
        to_number(about.get("recordingduration")),
        to_number(about.get("starttime")),
        to_number(about.get("missingvalues")),
    )


def check_table(root: Path, file: Recording, layout: Layout) -> None:
    """Raises for a `physio` or `motion` table that its sidecars do not describe. Only its first line is read."""
    path, is_physio = root / file.signal, suffix_of(file.signal) == "physio"
    if layout.sfreq is None or (is_physio and layout.start is None):
        raise PremotorError(
            f"The sidecar of {path} must give SamplingFrequency{' and StartTime' * is_physio}, as numbers."
        )
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as table:
            count = table.readline(_LONGEST_LINE).count(b"\t") + 1
    except (OSError, EOFError, zlib.error) as error:
        raise unreadable(path, error) from None
    if count != len(layout.columns):
        raise unreadable(path, f"it has {count} columns, and its sidecar names {len(layout.columns)}")


def unreadable(path: Path, cause: object) -> PremotorError:
    return PremotorError(f"{path} cannot be read as a table of numbers: {cause}.")


def _physio_columns(root: Path, file: Recording, about: dict[str, Any]) -> list[Column]:
    if not isinstance(about.get("columns"), list):
        raise PremotorError(f"{root / file.signal} needs a JSON sidecar with Columns, SamplingFrequency and StartTime.")
    entries = ((str(name), about.get(str(name).strip().lower())) for name in about["columns"])
    return [
        Column(name, unit=_unit(entry.get("Units")) if isinstance(entry, dict) else None) for name, entry in entries
    ]


def _motion_columns(root: Path, file: Recording) -> list[Column]:
    if not file.channels:
        raise PremotorError(f"{root / file.signal} needs a channels.tsv beside it, with one row for each column.")
    return [
        Column(
            row["name"], row.get("type", "").lower(), _unit(row.get("units")), row.get("status", "").lower() == "bad"
        )
        for row in read_table(root / file.channels, ["name"], MOST_INPUT_BYTES).rows
    ]


def _emg_layout(root: Path, file: Recording) -> Layout:
    header = read_header(root / file.signal, [])
    rows = listed_channels(root, file, read_sidecars(root, file), header.names)
    columns = [
        Column(rows[name].name, rows[name].type, marked_bad=rows[name].marked_bad) if name in rows else Column(name)
        for name in header.names
    ]
    return Layout(columns, header.sfreq, header.duration)


def _unit(stated: object) -> str | None:
    return None if stated in (None, "", NOT_APPLICABLE) else str(stated).strip()
