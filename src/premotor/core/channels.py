"""The one place where channel names are matched."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

_ROWS = "N Fp AFp AF AFF F FFC FFT FC FT FCC FTT C T CCP TTP CP TP CPP TPP P PPO PO POO O OI I"
_ROW_SPELLING = {row.lower(): row for row in _ROWS.split()}
_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_OTHER_ELECTRODES = r"(a|m|cb|sp)[12]|[lr](m|pa)|(l|r|left|right)?[_-]?(mastoid|ear(lobe)?)[_-]?([lr12]|left|right)?"
_QUOTES = "'\"‘’“”"
_TYPE_BY_NAME = {
    "eog": r"eog|^[lr]oc$",
    "emg": r"emg",
    "ecg": r"e[ck]g",
    "stim": r"^(status|trig|sti[m_\d]|sti$|marker|event|mkidx)",
    "misc": r"^(exg\d|gsr|erg\d|resp|plet|temp|acc|gyro|aux|misc|photic|spo2|pulse|force|[xyz]_dir)",
}


def channel_key(name: str) -> str:
    """What all spellings of one channel share: `EEG C3-REF`, `C3..` and `c3` have one key."""
    key = _bare(name)
    return _OLD_NAMES.get(key, key)


def find_channel(name: str, channels: Iterable[str]) -> str | None:
    channels = list(channels)
    if name in channels:
        return name
    return match_channels([name], channels).get(name)


def match_channels(names: Iterable[str], channels: Iterable[str]) -> dict[str, str]:
    """For each name that has one, a channel of its own. Closer spellings are paired first."""
    waiting, free = list(names), list(channels)
    pairs: dict[str, str] = {}
    for spelling in (str, _bare, channel_key):
        by_spelling = {spelling(channel): channel for channel in reversed(free)}
        pairs |= {name: match for name in waiting if (match := by_spelling.pop(spelling(name), None)) is not None}
        taken = set(pairs.values())
        waiting, free = [name for name in waiting if name not in pairs], [one for one in free if one not in taken]
    return pairs


def standard_names(names: Sequence[str]) -> list[str]:
    """A cap's names in 10-05 spelling, where they are 10-05 names and stay distinct."""
    numbered = is_numbered_cap(names)
    spelled = [(None if numbered else ten_five_name(name)) or name.strip(f"{_QUOTES} ") or name for name in names]
    counts = Counter(spelled)
    return [new if counts[new] == 1 else old for old, new in zip(names, spelled, strict=True)]


def ten_five_name(name: str) -> str | None:
    match = re.fullmatch(r"([a-z]+?)(z|(?:10|[1-9])h?)", channel_key(name))
    return _ROW_SPELLING[match[1]] + match[2] if match and match[1] in _ROW_SPELLING else None


def is_electrode_name(name: str) -> bool:
    """Whether it names a place on the head: in the 10-05 system, or one of the usual places beside it."""
    return bool(ten_five_name(name) or re.fullmatch(_OTHER_ELECTRODES, channel_key(name)))


def is_numbered_cap(names: Iterable[str]) -> bool:
    """BioSemi's and EGI's caps count their electrodes, so their C3 is not the 10-20 system's."""
    # A 10-20 cap may have up to four such names: the ears A1 and A2, and the eyes E1 and E2.
    return sum(bool(re.fullmatch(r"[abde]\d+", _bare(name))) for name in names) > 4


@lru_cache(maxsize=4096)
def type_by_name(name: str) -> str | None:
    """The type that a name gives away, such as `eog` for `VEOG`."""
    return next((kind for kind, pattern in _TYPE_BY_NAME.items() if re.search(pattern, _bare(name))), None)


def electrode_named_in(text: str, channels: Iterable[str]) -> str | None:
    """The one electrode that free text names, as in "unipolar, placed on Fz", whether or not the cap has it."""
    channels = list(channels)
    if whole := find_channel(text, channels):
        return whole
    words = re.findall(r"[A-Za-z]+\d*", text)
    named = {name for word in words if (name := find_channel(word, channels) or ten_five_name(word))}
    return named.pop() if len(named) == 1 else None


@lru_cache(maxsize=4096)
def _bare(name: str) -> str:
    name = name.strip().strip(f"{_QUOTES} ").casefold()
    name = re.sub(r"^(eeg[ _-]+(?=[a-z])|brainvision rda_)", "", name).rstrip(". ")
    return re.sub(r"[ _-]+(ref|le|avg)$", "", name).rstrip(".").replace(" ", "")
