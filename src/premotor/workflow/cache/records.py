"""The record that each job leaves: its settings, code, inputs and outputs, with no absolute path.

Snakemake forgets settings when `.snakemake/` is lost, and misses an input that is replaced by an older file.
The records catch both, and let `premotor verify` say why two results differ.
"""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from premotor.core.digest import content_digest
from premotor.core.text import write_json
from premotor.io.formats import SHARED_FOLDER
from premotor.workflow.cache.fingerprint import running_versions

_HOME = re.compile(f"^{SHARED_FOLDER}/[^/]+/[^/]+/")
Record = dict[str, Any]


class Places:
    """Names files without saying where the study lies."""

    def __init__(self, results: Path, bids_root: Path) -> None:
        roots = {"bids": f"{bids_root}{os.sep}", "results": f"{results}{os.sep}"}
        # The deeper root first, as either may lie inside the other.
        self._roots = sorted(roots.items(), key=lambda root: -len(root[1]))

    def name(self, path: Path | str, with_home: bool = False) -> str:
        """An alternative's file is named by its place in the layout, unless its home is asked for."""
        for place, root in self._roots:
            if str(path).startswith(root):
                inside = str(path).removeprefix(root)
                return f"{place}:{inside if with_home else _HOME.sub('', inside)}"
        return f"user:{Path(path).name}"

    def by_name(self, paths: Iterable[Path | str]) -> dict[str, Path]:
        """Files of the user's from different folders may have one name, and are then numbered."""
        named, seen = {}, Counter[str]()
        for path in sorted(set(map(str, paths))):
            seen[name := self.name(path)] += 1
            named[name if seen[name] == 1 or not name.startswith("user:") else f"{name} ({seen[name]})"] = Path(path)
        return named

    def in_layout(self, result: str) -> str:
        return self.name(result).removeprefix("results:")


def portable(value: Any) -> Any:
    """Plain JSON values, with each absolute path cut down to its last part."""
    if isinstance(value, dict):
        return {key: portable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [portable(item) for item in value]
    return Path(value).name if isinstance(value, str) and value.startswith(("/", "~/")) else value


def describe_inputs(inputs: Iterable[Path], places: Places) -> dict[str, Any]:
    """Call it before the job reads them, so that a file that is saved meanwhile counts as changed."""
    return {
        # A file that cannot be read is left to the job, which can say how to do without it.
        name: None if name.startswith("results:") or file.is_dir() or not os.access(file, os.R_OK) else _describe(file)
        for name, file in places.by_name(inputs).items()
    }


def describe_outputs(home: Path, names: Iterable[str]) -> Record:
    """A file that is a link to another job's is that job's to watch, so it has no checksum here."""
    found = {name: (home / name).stat() for name in names}
    checksums = {name: checksum(home / name) for name, file in found.items() if file.st_nlink == 1}
    return {"outputs": {name: file.st_size for name, file in found.items()}, "checksums": checksums}


def write_record(path: Path, recipe: Record, inputs: Record, after: str, outputs: Record) -> None:
    """`after` sums up the jobs that made the inputs, and `lineage` sums up this one for those that follow."""
    recipe = portable(recipe)
    lineage = content_digest([recipe, {name: about and about["sha256"] for name, about in inputs.items()}, after])
    ran = {"recipe": recipe, "ran_with": running_versions(recipe.get("libraries", ())), "inputs": inputs}
    write_json(path, ran | outputs | {"after": after, "lineage": lineage})


def read_record(path: str) -> Record | None:
    """None where there is none, and empty where it is damaged."""
    try:
        record = json.loads(Path(path).read_bytes())
    except FileNotFoundError:
        return None
    except (OSError, ValueError):
        return {}
    parts = [record.get(key) for key in ("recipe", "inputs", "outputs")] if isinstance(record, dict) else [None]
    return record if all(isinstance(part, dict) for part in parts) else {}


def changed_keys(before: Any, after: Any, place: str = "") -> Iterator[tuple[str, Any, Any]]:
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from changed_keys(before.get(key), after.get(key), f"{place}.{key}" if place else key)
    elif before != after:
        yield place, before, after


def _describe(file: Path) -> dict[str, Any]:
    return {"changed_ns": file.stat().st_ctime_ns, "sha256": checksum(file)}


def has_changed(file: Path, then: dict[str, Any]) -> bool:
    # No copy can fake the time of the last status change, as it can the time of modification.
    return file.stat().st_ctime_ns != then["changed_ns"] and checksum(file) != then["sha256"]


def checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
