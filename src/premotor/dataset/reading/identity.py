"""What a signal file's header says of who the patient is. It is looked at here, and never passed on."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import mne

from premotor.dataset.reading.birth_dates import Day, dates_in
from premotor.dataset.reading.trial_files import eeglab_fields

_WORD = re.compile(r"[^\W_]+")
# What anonymisers, recorders and their users write where a name would stand.
_NO_NAMES = frozenset(
    """anon anonym anonymous anonymised anonymized anonymize mne unknown unnamed no not name noname none null na nan
    sub subj subject participant patient pat proband control healthy volunteer pilot test demo dummy sample example
    id code first last firstname lastname surname default redacted removed deidentified identified de specified
    male female eeg data rest resting task session run study recording biosemi xx xxx xxxx doe""".split()
)
_GDF2_BIRTHDAY = slice(176, 184)


class Identity(NamedTuple):
    names: list[str]
    """The words of the name."""
    born: tuple[Day, ...] = ()
    """The days that the birth date may mean."""
    is_structured: bool = True
    """False for free text, whose words may be anything."""

    @property
    def told(self) -> str:
        """What it holds, without the thing itself; empty for a header that is anonymous."""
        return " and ".join(["name"] * bool(self.names) + ["birth date"] * bool(self.born))


def identity_in(path: Path, info: mne.Info | None = None) -> Identity:
    """EDF, BDF and GDF are read from their first bytes, so that a damaged file is covered too.

    FIF and EEGLAB files are read only once they have been opened, which `info` stands for.
    """
    extension = path.suffix.lower()
    if extension == ".fif" and info is not None:
        return _of_subject_info(info["subject_info"] or {})
    if extension == ".set" and info is not None:
        return in_free_text(str(eeglab_fields(path, ["subject"]).get("subject", "")))
    if extension not in (".edf", ".bdf", ".gdf"):
        return Identity([])
    try:
        with path.open("rb") as file:
            start = file.read(256)
    except OSError:
        return Identity([])
    if start.startswith(b"GDF 2"):
        return Identity(in_free_text(_text(start[8:74])).names, _gdf_birthday(start[_GDF2_BIRTHDAY]))
    return _of_patient_field(_text(start[8:88]))


def in_free_text(text: str) -> Identity:
    words, born = text, _birth_date(text)
    for written, _ in dates_in(text):
        words = words.replace(written, " ")
    # One word alone is as likely to be a code, or the name of a study.
    names = _name_words(words)
    return Identity(names if names[1:] or born else [], born, is_structured=False)


def without_quotations(cause: str) -> str:
    """A reader's error may quote the bytes that it failed on, and in a damaged header those can be the name."""
    return re.sub(r"""b?(['"]).*\1""", "…", cause, flags=re.DOTALL)


def _of_patient_field(text: str) -> Identity:
    """EDF+ has the code, sex, birth date and name, each X if unknown. Plain EDF has free text."""
    parts = text.split()
    if len(parts) < 4 or parts[1].upper() not in ("M", "F", "X") or not (parts[2] == "X" or any(dates_in(parts[2]))):
        return in_free_text(text)
    name = " ".join(part for part in parts[3:] if "=" not in part)
    # MNE's anonymiser moves the birthday, and signs in place of the name.
    is_moved = "mne_anonymize" in text
    return Identity(_name_words(name) or in_free_text(parts[0]).names, () if is_moved else _birth_date(parts[2]))


def _of_subject_info(about: Mapping[str, Any]) -> Identity:
    name = " ".join(str(about.get(part) or "") for part in ("first_name", "middle_name", "last_name"))
    return Identity(_name_words(name), () if "mne_anonymize" in name else _birth_date(str(about.get("birthday"))))


def _name_words(text: str) -> list[str]:
    """Neither initials nor codes, such as `Subject0` and `sub-control`."""
    words = _WORD.findall(re.sub(r"\bsub-\w+", "", text))
    return [word for word in words if word.isalpha() and len(word) > 1 and word.casefold() not in _NO_NAMES]


def _birth_date(text: str) -> tuple[Day, ...]:
    return tuple(day for _, days in dates_in(text) if not days[0].is_placeholder for day in days)


def _gdf_birthday(field: bytes) -> tuple[Day, ...]:
    """Its upper half counts days as MATLAB does, from the year 0."""
    ordinal = int.from_bytes(field[4:], "little") - 366
    return _birth_date(date.fromordinal(ordinal).isoformat()) if 0 < ordinal <= date.max.toordinal() else ()


def _text(field: bytes) -> str:
    try:
        return field.decode().replace("\x00", " ")
    except UnicodeDecodeError:
        return field.decode("latin-1").replace("\x00", " ")
