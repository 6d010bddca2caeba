"""What a signal file's header says of who the patient is. It is looked at here, and never passed on."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import mne

_WORD = re.compile(r"[^\W_]+")
_DATE = re.compile(
    r"\b(\d{1,2})[-./ ]?([a-z]{3}|(?<=[-./])\d{1,2})[-./ ]?(\d{4}|\d\d)\b|\b(\d{4})-(\d\d)-(\d\d)\b", re.I
)
# What anonymisers, recorders and their users write where a name would stand.
_NO_NAMES = frozenset(
    """anon anonym anonymous anonymised anonymized anonymize mne unknown unnamed no not name noname none null na nan
    sub subj subject participant patient pat proband control healthy volunteer pilot test demo dummy sample example
    id code first last firstname lastname surname default redacted removed deidentified identified de specified
    male female eeg data rest resting task session run study recording biosemi xx xxx xxxx doe""".split()
)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_GDF2_BIRTHDAY = slice(176, 184)


class Identity(NamedTuple):
    names: list[str]
    """The words of the name."""
    has_birth_date: bool = False
    is_structured: bool = True
    """False for free text, whose words may be anything."""

    @property
    def told(self) -> str:
        """What it holds, without the thing itself; empty for a header that is anonymous."""
        return " and ".join(["name"] * bool(self.names) + ["birth date"] * self.has_birth_date)


def identity_in(path: Path, info: mne.Info | None = None) -> Identity:
    """EDF, BDF and GDF are read from their first bytes, so that a damaged file is covered too. FIF needs `info`."""
    extension = path.suffix.lower()
    if extension == ".fif" and info is not None:
        return _of_subject_info(info["subject_info"] or {})
    if extension not in (".edf", ".bdf", ".gdf"):
        return Identity([])
    try:
        with path.open("rb") as file:
            start = file.read(256)
    except OSError:
        return Identity([])
    if start.startswith(b"GDF 2"):
        return Identity(in_free_text(_text(start[8:74])).names, any(start[_GDF2_BIRTHDAY]))
    return _of_patient_field(_text(start[8:88]))


def in_free_text(text: str) -> Identity:
    dates = [match[0] for match in _DATE.finditer(text)]
    words = text
    for date in dates:
        words = words.replace(date, " ")
    # One word alone is as likely to be a code, or the name of a study.
    names = _name_words(words)
    return Identity(names if names[1:] else [], any(map(_is_birth_date, dates)), is_structured=False)


def forget(raw: mne.io.BaseRaw, identity: Identity) -> None:
    """Some recorders repeat the name in an annotation, which would reach the tables of trials."""
    raw.info["subject_info"] = None
    if identity.is_structured and identity.names[1:]:
        whole = {name.casefold() for name in identity.names}
        telling = {label for label in raw.annotations.description if whole <= set(_WORD.findall(label.casefold()))}
        raw.annotations.rename(dict.fromkeys(telling, "(a note that names the patient)"), verbose="error")


def without_quotations(cause: str) -> str:
    """A reader's error may quote the bytes that it failed on, and in a damaged header those can be the name."""
    return re.sub(r"""b?(['"]).*\1""", "…", cause, flags=re.DOTALL)


def _of_patient_field(text: str) -> Identity:
    """EDF+ has the code, sex, birth date and name, each X if unknown. Plain EDF has free text."""
    parts = text.split()
    if len(parts) < 4 or parts[1].upper() not in ("M", "F", "X") or not (parts[2] == "X" or _DATE.fullmatch(parts[2])):
        return in_free_text(text)
    name = " ".join(part for part in parts[3:] if "=" not in part)
    # MNE's anonymiser moves the birthday, and signs in place of the name.
    is_moved = "mne_anonymize" in text
    return Identity(_name_words(name) or in_free_text(parts[0]).names, _is_birth_date(parts[2]) and not is_moved)


def _of_subject_info(about: Mapping[str, Any]) -> Identity:
    name = " ".join(str(about.get(part) or "") for part in ("first_name", "middle_name", "last_name"))
    born = about.get("birthday")
    return Identity(_name_words(name), bool(born) and _is_birth_date(str(born)) and "mne_anonymize" not in name)


def _name_words(text: str) -> list[str]:
    """Neither initials nor codes, such as `Subject0` and `sub-control`."""
    words = _WORD.findall(re.sub(r"\bsub-\w+", "", text))
    return [word for word in words if word.isalpha() and len(word) > 1 and word.casefold() not in _NO_NAMES]


def _is_birth_date(text: str) -> bool:
    """The first of January stands for a year alone, and years up to 1900 for none."""
    if not (match := _DATE.fullmatch(text)):
        return False
    day, month, year = match.group(1, 2, 3) if match[1] else match.group(6, 5, 4)
    if not 1 <= int(day) <= 31 or not (month.isdecimal() or month.lower() in _MONTHS):
        return False
    return not (int(day) == 1 and month.lower() in ("jan", "1", "01")) and not (len(year) == 4 and int(year) <= 1900)


def _text(field: bytes) -> str:
    try:
        return field.decode().replace("\x00", " ")
    except UnicodeDecodeError:
        return field.decode("latin-1").replace("\x00", " ")
