"""The grid of alternatives: the values of each key, and a named config for each way to cross them."""

import re
from itertools import product
from typing import Any

from premotor.config.model import Config
from premotor.core.errors import PremotorError

GRID = "grid"
_LONGEST_LABEL = 40


def grid_options(place: str, values: Any) -> dict[str, Any]:
    """A grid key's values by the text that figures show: the user's own labels, or the values."""
    section = place.rpartition(f".{GRID}.")[2]
    if section in Config.model_fields and isinstance(values, dict) and values:
        key, inner = next(iter(values.items()))
        if isinstance(inner, list):
            raise PremotorError(f"{place}: the grid's keys are paths with dots. Write  {section}.{key}: [...]")
    if isinstance(values, dict) and values:
        options = {_shown(label): value for label, value in values.items()}
    elif isinstance(values, list) and values:
        options = {_shown(value): value for value in values}
    else:
        raise PremotorError(f"{place}: needs a list of values, as in  cleaning.highpass: [0.05, 0.1]")
    if len(set(map(_label, options))) < len(values):
        raise PremotorError(f"{place}: two values look alike. List each once, or name them, as in {{a: 1, b: 2}}.")
    return options


def _shown(value: Any) -> str:
    return _label(value) if value is None or isinstance(value, dict | list) else str(value)


def _label(value: Any) -> str:
    if isinstance(value, dict):
        text = "-".join(f"{key}-{_label(value[key])}" for key in sorted(value, key=str)) or "default"
    elif isinstance(value, list):
        text = "_".join(map(_label, value))
    else:
        text = "none" if value is None else re.sub(r"^-", "m", str(value)).replace(".", "p")
    return re.sub(r"[^A-Za-z0-9_-]", "", text)[:_LONGEST_LABEL]


def grid_cells(
    base: dict[str, Any], axes: dict[str, dict[str, Any]]
) -> list[tuple[str, dict[str, Any], dict[str, str]]]:
    keys = sorted(axes)
    ends = [key.rpartition(".")[2] for key in keys]
    short = [
        re.sub(r"[^A-Za-z0-9_]", "_", end if ends.count(end) == 1 else key) for key, end in zip(keys, ends, strict=True)
    ]
    cells = []
    for labels in product(*(axes[key] for key in keys)) if keys else []:
        given = base
        for key, label in zip(keys, labels, strict=True):
            given = _replaced(given, key.split("."), axes[key][label])
        name = "_".join(f"{key}-{_label(label)}" for key, label in zip(short, labels, strict=True))
        cells.append((name, given, dict(zip(keys, labels, strict=True))))
    return cells


def _replaced(section: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    section = section if isinstance(section, dict) else {}
    return {**section, path[0]: _replaced(section.get(path[0]), path[1:], value)}


def check_apart(place: str, keys: list[str]) -> None:
    """Otherwise a cell would not be what its name says."""
    for outer, inner in product(keys, keys):
        if inner.startswith(f"{outer}."):
            raise PremotorError(
                f"{place}: {inner} lies inside {outer}, so one would undo the other. "
                f"Keep {outer} alone, and list each of its values whole."
            )
