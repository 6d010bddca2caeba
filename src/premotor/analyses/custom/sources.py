"""A lab's file, the modules that it imports from its own folder, and its libraries. They are parsed, never run."""

import ast
import hashlib
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path

from premotor.core.errors import PremotorError
from premotor.core.text import MEGABYTE, read_bytes

MOST_SOURCE_BYTES = 5 * MEGABYTE


@dataclass(frozen=True)
class Source:
    content: bytes = b""
    tree: ast.Module | None = None
    fault: str = ""
    """Why there is no tree."""


@dataclass(frozen=True)
class Sources:
    main: Path
    files: dict[Path, Source]
    """The main file first."""
    outside: frozenset[str]
    """The top-level names that are imported from elsewhere."""

    @property
    def imported(self) -> list[Path]:
        return sorted(self.files.keys() - {self.main})

    @property
    def checksums(self) -> dict[str, str]:
        """By each file's name within the lab's folder."""
        return {
            path.relative_to(self.main.parent).as_posix(): hashlib.sha256(self.files[path].content).hexdigest()
            for path in [self.main, *self.imported]
        }

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(self.checksums).encode()).hexdigest()[:16]

    @property
    def libraries(self) -> dict[str, str]:
        """The version of each installed distribution that the files import."""
        names = self.outside - sys.stdlib_module_names - {"premotor"}
        return dict(sorted(found for name in names for found in _versions(name)))


def read_sources(main: Path) -> Sources:
    folder, waiting = main.parent, [main]
    files: dict[Path, Source] = {}
    outside = set()
    while waiting:
        if (path := waiting.pop()) in files:
            continue
        source = files[path] = _source(path)
        for top, *rest in _imports(source.tree, path.relative_to(folder).parent.parts) if source.tree else ():
            if is_own(top, folder):
                waiting += _module_files(folder, [top, *rest])
            else:
                outside.add(top)
    return Sources(main, files, frozenset(outside))


def is_own(name: str, folder: Path) -> bool:
    """Whether a top-level import means something in the lab's folder. A library of that name always wins."""
    return ((folder / f"{name}.py").is_file() or (folder / name).is_dir()) and not is_library(name, folder)


def is_library(name: str, folder: Path) -> bool:
    if name in sys.stdlib_module_names or name == "premotor":
        return True
    # Python searches the working folder or not, by how it was started.
    near = {folder.resolve(), Path.cwd().resolve()}
    return PathFinder.find_spec(name, [entry for entry in sys.path if Path(entry).resolve() not in near]) is not None


def _source(path: Path) -> Source:
    try:
        content = read_bytes(path, MOST_SOURCE_BYTES)
    except PremotorError as error:
        return Source(fault=str(error))
    try:
        return Source(content, _parsed(content))
    except (SyntaxError, ValueError, RecursionError) as error:
        line = f", line {error.lineno}," if isinstance(error, SyntaxError) and error.lineno else ""
        return Source(content, fault=f"{path}{line} is not valid Python: {getattr(error, 'msg', error)}.")


@lru_cache(maxsize=256)
def _parsed(content: bytes) -> ast.Module:
    # The job's log will show them, with the file's name.
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(content)


def _imports(tree: ast.Module, package: tuple[str, ...]) -> Iterator[list[str]]:
    """The parts of every name that may be a module, wherever in the file it is imported."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ([*start, *module, alias.name] for alias in node.names)


def _module_files(folder: Path, parts: list[str]) -> Iterator[Path]:
    """Importing `a.b` runs `a/__init__.py` too, and `from a import *` may run any module of `a`."""
    for part in parts:
        if part == "*":
            yield from folder.glob("*.py")
        elif (package := folder / part / "__init__.py").is_file():
            yield package
        elif (module := folder / f"{part}.py").is_file():
            yield module
            return
        folder /= part


@cache
def _versions(name: str) -> list[tuple[str, str]]:
    # Most distributions are named as they are imported, and asking for the others reads every installed one.
    with suppress(metadata.PackageNotFoundError):
        return [(name, metadata.version(name))]
    return [(distribution, metadata.version(distribution)) for distribution in _distributions().get(name, [])]


@cache
def _distributions() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()
