"""What a signal file's header says. It is read without MNE, as every recording's is read before every run."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from premotor.core.errors import PremotorError
from premotor.core.labels import to_number
from premotor.core.text import MEGABYTE, decode, read_bytes, why_unreadable
from premotor.dataset.bids.stored_trials import Trials

MOST_HEADER_BYTES = 10 * MEGABYTE
# A discontinuous file is spread over its true time, and its gaps take memory as its signal does.
MOST_TIME_PER_SIGNAL = 10

_EDF_BLOCK = 256
_EDF_BYTES_BEFORE_UNITS = 96
_EDF_BYTES_BEFORE_SAMPLE_COUNTS = 216
_ANNOTATION_SIGNALS = ("EDF Annotations", "BDF Annotations")
_BRAINVISION_WIDTHS = {"INT_16": 2, "UINT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


@dataclass(frozen=True)
class Header:
    """None, or no names, where the format does not tell them cheaply."""

    sfreq: float | None = None
    duration: float | None = None
    names: list[str] = field(default_factory=list)
    record_onsets: list[float] = field(default_factory=list)
    """When each data record of a discontinuous EDF+ or BDF+ file begins, in seconds."""
    trial_length: float | None = None
    """The seconds that each trial lasts, in a file that is cut into trials. `duration` is that of them all."""
    trial_start: float = 0.0
    """The time of such a trial's first sample, in seconds from its event."""
    first_sample: int = 0
    """The number that a FIF file gives its first sample."""
    units: list[str] = field(default_factory=list)
    """Each channel's, as the file spells it."""
    repeated: list[str] = field(default_factory=list)
    """The labels that the file gives to more than one channel. In `names` they are numbered."""

    @property
    def trials(self) -> Trials | None:
        if not self.trial_length or not self.sfreq:
            return None
        return Trials(round(self.trial_length * self.sfreq), round(-self.trial_start * self.sfreq))


def read_header(signal: Path, companions: list[Path]) -> Header:
    """Raises for a file that is missing, empty or truncated."""
    if header := {".eeg": ".vhdr", ".fdt": ".set"}.get(signal.suffix):
        raise PremotorError(f"{signal.with_suffix(header)} is missing, and {signal.name} cannot be read without it.")
    for path in [signal, *companions]:
        if _size(path) == 0 and path.suffix != ".vmrk":
            raise PremotorError(f"{path} is empty.")
    if signal.suffix.lower() == ".vhdr":
        return _brainvision_header(signal)
    if signal.suffix.lower() not in (".edf", ".bdf"):
        return Header()
    try:
        edf = _edf_header(signal)
    except OSError as error:
        raise PremotorError(why_unreadable(signal, error)) from None
    except (ValueError, ZeroDivisionError):
        raise PremotorError(f"{signal} has no valid {signal.suffix[1:].upper()} header, and may be damaged.") from None
    _refuse_unreadable_gaps(signal, edf)
    return edf


def files_named_by_header(header: Path) -> list[str]:
    """The data and marker files of a BrainVision header."""
    entries = _brainvision_entries(header)
    return [entries[key] for key in ("datafile", "markerfile") if entries.get(key)]


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError as error:
        raise PremotorError(why_unreadable(path, error)) from None


def _brainvision_entries(path: Path) -> dict[str, str]:
    text = decode(read_bytes(path, MOST_HEADER_BYTES).partition(b"[Comment]")[0], path, labels_matter=False)
    # Later sections number their lines Ch1, Ch2 and so on too, so the first of each key counts.
    entries = re.findall(r"^(\w+) *=(.*)$", text, re.MULTILINE)
    return {key.lower(): value.strip() for key, value in reversed(entries)}


def _brainvision_header(path: Path) -> Header:
    entries = _brainvision_entries(path)
    interval, count = (to_number(entries.get(key)) for key in ("samplinginterval", "numberofchannels"))
    if not interval or not count or not entries.get("datafile"):
        raise PremotorError(
            f"{path} is no BrainVision header: it lacks DataFile, NumberOfChannels or SamplingInterval."
        )
    data = path.parent / entries["datafile"]
    markers = path.parent / entries.get("markerfile", "")
    # MNE falls back on the marker file that is named like the header.
    for named in [data] if path.with_suffix(".vmrk").exists() else [data, markers]:
        if not named.exists():
            raise PremotorError(
                f'{path} names the file "{named.name}", which is not in its folder. '
                "If the files were renamed, change the header's DataFile and MarkerFile lines too."
            )
    sfreq = 1e6 / interval
    lines = [entries[key] for key in entries if re.fullmatch(r"ch\d+", key)][::-1]
    names = [line.partition(",")[0].replace(r"\1", ",") for line in lines[: int(count)]]
    # The format's own default is microvolts.
    units = [[*line.split(","), "", "", ""][3].strip() or "µV" for line in lines[: int(count)]]
    if entries.get("dataformat") != "BINARY" or not (width := _BRAINVISION_WIDTHS.get(entries.get("binaryformat", ""))):
        return Header(sfreq, None, names, units=units)
    samples, left_over = divmod(_size(data), width * int(count))
    if left_over or samples < (to_number(entries.get("datapoints")) or 0):
        raise PremotorError(f"{data} is truncated: it breaks off after {samples / sfreq:g} s.")
    return Header(sfreq, samples / sfreq, names, units=units)


def _edf_header(path: Path) -> Header:
    width = 3 if path.suffix.lower() == ".bdf" else 2
    with path.open("rb") as file:
        general = file.read(_EDF_BLOCK)
        promised, seconds, count = int(_field(general, 236)), float(_field(general, 244)), int(_field(general, 252, 4))
        signals = file.read(_EDF_BLOCK * max(count, 0))
    names = [_field(signals, 16 * index, 16) for index in range(count)]
    lengths = [int(_field(signals, _EDF_BYTES_BEFORE_SAMPLE_COUNTS * count + 8 * index)) for index in range(count)]
    start, record = _EDF_BLOCK * (count + 1), width * sum(lengths)
    records = (_size(path) - start) // record
    # A recorder that was not stopped leaves -1 for the number of records, and no data are lost.
    if records < max(promised, 1):
        raise PremotorError(f"{path} is truncated: it ends after {records * seconds:g} s, before its header says.")
    data = {index: name for index, name in enumerate(names) if name not in _ANNOTATION_SIGNALS}
    sfreq = max(lengths[index] for index in data) / (seconds or 1)
    onsets = []
    if general[195:197] == b"+D" and len(data) < count:
        offset = start + width * sum(lengths[: min(set(range(count)) - set(data))])
        onsets = _record_onsets(path, range(offset, offset + records * record, record))
    duration = onsets[-1] + seconds if onsets else records * (seconds or 1)
    units = [signals[_EDF_BYTES_BEFORE_UNITS * count + 8 * index :][:8].strip().decode("latin-1") for index in data]
    repeated = [label for label, times in Counter(data.values()).items() if times > 1]
    return Header(sfreq, duration, _told_apart(list(data.values())), onsets, units=units, repeated=repeated)


def _refuse_unreadable_gaps(path: Path, header: Header) -> None:
    onsets = header.record_onsets
    if not onsets or not header.duration or not header.sfreq:
        return
    seconds = header.duration - onsets[-1]
    overlap = any(later - earlier < seconds - 1.5 / header.sfreq for earlier, later in pairwise(onsets))
    if overlap or onsets[-1] > MOST_TIME_PER_SIGNAL * seconds * len(onsets):
        raise PremotorError(f"{path} has very long gaps, or records that overlap. Export each part as a run.")


def _told_apart(labels: list[str]) -> list[str]:
    """MNE's names for the channels of a file that repeats a label."""
    counts = Counter(labels)
    return [f"{label}-{labels[:at].count(label)}" if counts[label] > 1 else label for at, label in enumerate(labels)]


def _record_onsets(path: Path, offsets: range) -> list[float]:
    """Each record's annotations begin with its own time."""
    onsets = []
    with path.open("rb", buffering=0) as file:
        for offset in offsets:
            file.seek(offset)
            onsets.append(float(file.read(32).partition(b"\x14")[0]))
    return [onset - onsets[0] for onset in onsets]


def _field(block: bytes, start: int, length: int = 8) -> str:
    return block[start : start + length].decode("latin-1").partition("\x00")[0].strip()
