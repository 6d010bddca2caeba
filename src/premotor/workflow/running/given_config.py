"""The config that a run was given: on the command line, in its folder, or by a Snakefile that uses ours as a module."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from premotor.config.study import read_configs
from premotor.config.yaml_file import read_yaml
from premotor.core.errors import PremotorError
from premotor.core.settings import Unquoted
from premotor.workflow.running.internals import Invocation

DEFAULT_CONFIG = Path("config.yaml")


def given_config(call: Invocation, config: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    """Its contents, and a name for it. There is no `configfile:`, which would merge the demo into a user's study."""
    if call.is_module and config:
        return as_written(config, call.all_config_files), "the module's config"
    if not call.config_files and not DEFAULT_CONFIG.exists():
        raise PremotorError(f"There is no {DEFAULT_CONFIG} in this folder. Name your config with --configfile.")
    # Inside a mapping, `--config` leaves even numbers as text, which a lab's own function must not get.
    return read_configs(call.config_files or [DEFAULT_CONFIG], _plain(call.config_overrides, Unquoted))


def as_written(config: Mapping[str, Any], files: list[Path]) -> dict[str, Any]:
    """Snakemake has read the label `010` as 8, and `on` as true. So what came from a file is taken from it again."""
    readings: list[tuple[Any, Any, Any]] = []
    for file in files:
        with suppress(PremotorError, OSError, ValueError, yaml.YAMLError):
            readings += _sections(yaml.safe_load(file.read_bytes()), read_yaml(file))
    return _restored(config, readings)


def _sections(theirs: Any, ours: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Each key at any depth, with its value in both readings."""
    if isinstance(theirs, dict) and isinstance(ours, dict):
        for key in [key for key in theirs if key in ours]:
            yield key, theirs[key], ours[key]
            yield from _sections(theirs[key], ours[key])


def _restored(section: Mapping[str, Any], readings: list[tuple[Any, Any, Any]]) -> dict[str, Any]:
    restored = {}
    for key, value in section.items():
        written = [ours for name, theirs, ours in readings if name == key and theirs == value]
        if written and written.count(written[0]) == len(written):
            restored[str(key)] = written[0]
        else:
            restored[str(key)] = _restored(value, readings) if isinstance(value, Mapping) else _plain(value, str)
    return restored


def _plain(value: Any, text: type[str]) -> Any:
    """As if read from a file, with each piece of text as that type."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item, text) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, text) for item in value]
    return value if isinstance(value, int | float | None) else text(value)
