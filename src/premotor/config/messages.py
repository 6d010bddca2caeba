"""Turning problems with the config into messages that a student can act on."""

import re
from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError

from premotor.core.errors import did_you_mean
from premotor.core.settings import Problem

_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "one name",
    "list": "a list, as in [a, b]",
    "tuple": "two numbers, as in [0, 1]",
    "dict": "keys with values, as in {key: value}",
    "model": "keys with values, as in {key: value}",
}
# pydantic adds the branch of a union that it tried to an error's place.
_BRANCH = re.compile(r".*\[.*\]|constrained-\w+|float|int|str|bool")


def validation_problems(error: ValidationError) -> list[Problem]:
    """One problem per key: the branches of a union are joined."""
    by_key: dict[str, list[Any]] = {}
    for detail in error.errors(include_url=False):
        place = [part for part in detail["loc"] if isinstance(part, str) and not _BRANCH.fullmatch(part)]
        by_key.setdefault(".".join(place), []).append(detail)
    problems = []
    for key, details in by_key.items():
        # A branch that took the value's shape knows better what is wrong than those that did not.
        fitting = [detail for detail in details if not detail["type"].endswith("_type")]
        if fitting or not any(other.startswith(f"{key}.") for other in by_key):
            problems.append(Problem(key, " Or: ".join(dict.fromkeys(map(_explain, fitting or details)))))
    return problems


def describe(source: str, problems: Iterable[Problem]) -> str:
    lines = [f"{source}: {p.key}: {p.message}" if p.key else f"{source}: {p.message}" for p in problems]
    return "\n".join(line.replace("\n", "\n    ") for line in dict.fromkeys(lines))


def _explain(detail: Any) -> str:
    kind, given = detail["type"], detail["input"]
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if kind in ("missing", "too_long") and isinstance(given, list | tuple):
        comma = " Decimals take a point." if len(given) > 2 else ""
        return f"needs {_EXPECTED['tuple']}, not {_shown(given)}.{comma}"
    if kind == "missing":
        return "is needed. Add it."
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", detail["ctx"]["expected"])
        return f"{_shown(given)} is not one of: {', '.join(choices)}.{did_you_mean(str(given), choices)}"
    if kind == "too_short" and not given:
        return "is empty. Fill it, or leave it out."
    if expected := _EXPECTED.get(kind.partition("_")[0]):
        return f"needs {expected}, not {_shown(given)}.{_hint(given)}"
    return f"{detail['msg'].replace('Input should', 'must')}, not {_shown(given)}."


def _hint(given: Any) -> str:
    """The cure for the usual slips."""
    text = "" if given is None else str(given).strip().lower()
    if text in ("none", "false", "no", "off", "n/a"):
        return " To turn it off, write null."
    if re.fullmatch(r"-?\d+,\d+", text):
        return " Decimals take a point."
    if re.fullmatch(r"-?[\d.]+ ?[a-zµ%]+", text):
        return " Leave out the unit: times are seconds, frequencies hertz and amplitudes microvolts."
    return " Use a plain hyphen for minus." if re.match(r"[−–]\d", text) else ""


def _shown(given: Any) -> str:
    if given is None:
        return "nothing"
    return f'"{given[:80]}"' if isinstance(given, str) else str(given).replace("'", "")[:80]
