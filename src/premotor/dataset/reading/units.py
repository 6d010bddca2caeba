"""Which unit a channel is in, where the file's is blank, misspelt, or not that of `channels.tsv`."""

import math
import re
import unicodedata
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import NamedTuple

import mne

from premotor.core.errors import listing
from premotor.core.findings import Findings
from premotor.dataset.bids.recording import Recording
from premotor.dataset.reading.amplitude import SECONDS_JUDGED, mending_factor, typical_change

_PREFIXES = {"": 1.0, "m": 1e-3, "milli": 1e-3, "mili": 1e-3, "u": 1e-6, "micro": 1e-6, "mikro": 1e-6, "mc": 1e-6}
_PREFIXES |= {"n": 1e-9, "nano": 1e-9}
_NAMES = {1.0: "V", 1e-3: "mV", 1e-6: "µV", 1e-9: "nV"}
# How µ comes out of one encoding when it is read as another.
_MICRO = re.compile("Â?µ|μ|Î¼|\x83Ê|æ|ï¿½|\ufffd|\\?(?=[vV])")
_NO_UNIT = re.compile(r"(n/?a|none|unknown|unitless|a\.?u\.?|\W*)", re.IGNORECASE)
# The only spellings that MNE's reader of EDF and BDF scales. It takes all others for volts.
_SCALED_IN_EDF = {"µV": 1e-6, "\x83ÊV": 1e-6, "uV": 1e-6, "mV": 1e-3}
# The median change over 0.1 s, in volts: the least, the typical and the greatest that is usual.
_EEG, _OTHER = (1e-7, 1e-5, 3e-4), (1e-7, 2e-5, 1e-3)


class _Units(NamedTuple):
    """What channels of one type are stored in, each as volts."""

    kind: str
    read_as: float
    by_file: float | None
    by_table: float | None


def volts(unit: str) -> float | None:
    """The volts that one such unit is; None for what is no voltage."""
    text = unicodedata.normalize("NFKC", _MICRO.sub("u", unit.partition("\x00")[0])).lower()
    match = re.fullmatch(r"([a-z]*?)v(olts?)?", re.sub(r"[\W_]", "", text))
    return _PREFIXES.get(match[1]) if match else None


def mend_units(
    raw: mne.io.BaseRaw, recording: Recording, in_file: list[str], in_table: Mapping[str, str], found: Findings
) -> None:
    """Bring each channel to volts. `in_file` is in the order of the channels, and empty for a format without units."""
    extension = PurePosixPath(recording.signal).suffix.lower()
    alike: dict[_Units, list[int]] = {}
    for index, (name, kind) in enumerate(zip(raw.ch_names, raw.get_channel_types(), strict=True)):
        if kind == "stim" or (kind == "eeg" and recording.is_scaled):
            continue
        if len(in_file) == len(raw.ch_names):
            spelt = in_file[index]
            read_as = raw.info["chs"][index]["range"] if extension == ".vhdr" else _SCALED_IN_EDF.get(spelt, 1.0)
            by_file = volts(spelt)
            # Newtons stay newtons, in a table that calls everything microvolts.
            if kind == "misc" and by_file is None and not _NO_UNIT.fullmatch(spelt.partition("\x00")[0]):
                continue
        else:
            read_as = by_file = 1e-6 if extension == ".set" else 1.0
        units = _Units(kind, read_as, by_file, volts(in_table.get(name, "")))
        if {units.by_file, units.by_table} - {read_as, None}:
            alike.setdefault(units, []).append(index)
    for units, picks in alike.items():
        if (unit := _settled(raw, picks, units)) != units.read_as:
            factor = unit / units.read_as
            raw.load_data(verbose="error").apply_function(lambda x, by=factor: x * by, picks, verbose="error")
            names = listing(raw.ch_names[index] for index in picks)
            text = f"In {recording.name}, {names} {'was' if len(picks) == 1 else 'were'} read in {_NAMES[unit]}"
            found.fault("units", f"{text}, {_why(unit, units)}.", len(picks))


def _settled(raw: mne.io.BaseRaw, picks: list[int], units: _Units) -> float:
    """The file's unit, or else the table's, unless the signal's size speaks for another."""
    stated = units.by_file or units.by_table or units.read_as
    # Nothing is known of how large a force or an acceleration should be.
    if units.kind == "misc":
        return stated
    sfreq = raw.info["sfreq"]
    start = raw.get_data(picks, stop=min(round(SECONDS_JUDGED * sfreq), raw.n_times), verbose="error")
    if (change := typical_change(start, sfreq)) is None:
        return stated
    least, typical, most = _EEG if units.kind == "eeg" else _OTHER
    sizes = {unit: change * unit / units.read_as for unit in (stated, units.by_table, units.read_as) if unit}
    if least < sizes[stated] < most:
        return stated
    nearest = min(sizes, key=lambda unit: abs(math.log(sizes[unit] / typical)))
    # The factor that the cleaning then asks for has to apply to the file as it is.
    return units.read_as if units.kind == "eeg" and mending_factor(sizes[nearest]) != 1 else nearest


def _why(unit: float, units: _Units) -> str:
    if unit == units.by_file:
        return "which the file spells in an unusual way"
    if units.by_file is None:
        return "as channels.tsv says, since the file gives no known unit"
    return f"as channels.tsv says: in the file's {_NAMES[units.by_file]} the signal would have an unlikely size"
