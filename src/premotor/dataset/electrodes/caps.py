"""Recognising a cap that numbers its electrodes."""

import re
from collections.abc import Iterable

from premotor.core.channels import channel_key

_BIOSEMI = {"a16": "biosemi16", "a32": "biosemi32", "b32": "biosemi64", "d32": "biosemi128", "e32": "biosemi160"}
_BIOSEMI |= {"h32": "biosemi256"}
_EGI = {32: "GSN-HydroCel-32", 64: "GSN-HydroCel-65_1.0", 128: "GSN-HydroCel-129", 256: "GSN-HydroCel-257"}


def likely_montage(names: Iterable[str]) -> str | None:
    """The maker's standard layout for these names. Only a guess: a lab can plug any holder into any cap."""
    matches = (re.fullmatch(r"([a-h])(\d+)", channel_key(name)) for name in names)
    numbered = [(match[1], int(match[2])) for match in matches if match]
    if len(numbered) < 16:
        return None
    bank, number = max(numbered)
    if min(numbered)[0] == "e":
        return _EGI.get(number) or _EGI.get(number - 1)
    return _BIOSEMI.get(f"{bank}{number}") if min(numbered)[0] == "a" else None
