"""The options of a lab's function, with the types that they were written in."""

import math
import re
from collections.abc import Iterator
from typing import Any

from premotor.core.settings import Unquoted

# As everywhere in the config, `01` is a label.
_WHOLE = re.compile(r"[+-]?(0|[1-9][0-9]*(_[0-9]+)*)")
_DECIMAL = re.compile(rf"({_WHOLE.pattern}(\.[0-9]*)?|[+-]?\.[0-9]+)([eE][+-]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[+-]?\.(inf|nan)", re.IGNORECASE)
_TRUTHS = {"true": True, "false": False}


def typed_options(given: Any) -> Any:
    """`options: null` gives none, so that an alternative can drop those of the main analysis."""
    return {} if given is None else _typed(given)


def _typed(given: Any) -> Any:
    if isinstance(given, dict):
        return {str(key): _typed(value) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return list(map(_typed, given))
    value = _read(given) if isinstance(given, Unquoted) else given
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{given} is not a finite number. Write null, and let the function say what that means.")
    if not isinstance(value, str | int | float | None):
        raise ValueError(f"{given} is not a number, text, true, false, null, a list or a mapping. Put it in quotes.")
    return value


def _read(text: Unquoted) -> Any:
    if _WHOLE.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    return math.nan if _NOT_FINITE.fullmatch(text) else _TRUTHS.get(text.lower(), text)


def misleading_words(given: Any) -> Iterator[str]:
    """Other readers of YAML take these for false. They stay text, which Python takes for true."""
    if isinstance(given, dict | list):
        for value in given.values() if isinstance(given, dict) else given:
            yield from misleading_words(value)
    elif isinstance(given, Unquoted) and given.lower() in ("no", "off"):
        yield given
