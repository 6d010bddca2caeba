"""What a results folder holds, told from its files alone, since an unfinished run has no config.json."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from premotor.core.errors import PremotorError, did_you_mean
from premotor.core.labels import NOT_APPLICABLE, natural_key
from premotor.io.formats import FORMAT_FILE, RECORDS_FOLDER, results_format_fault
from premotor.reader.records import Records

T = TypeVar("T")
Whose = tuple[str, str]
"""A participant and a session, either of which may be `n/a`."""

_SIGNS = (FORMAT_FILE, RECORDS_FOLDER, "tables/quality.tsv")
_HOMES = ("group", "sub-*", "sub-*/eeg", "sub-*/ses-*/eeg")


def checked_folder(path: Path) -> Path:
    folder = path.expanduser().absolute()
    if not _is_results(folder):
        fault = "is not a folder of premotor's results" if folder.exists() else "does not exist"
        near = [one for place in (folder, folder.parent) for one in sorted(place.glob("*")) if _is_results(one)]
        near += [one for one in folder.parents[:1] if _is_results(one)]
        advice = f"Choose from: {', '.join(map(str, near))}." if near else "Name the folder that `results` names."
        raise PremotorError(f"{folder} {fault}. {advice}")
    if later := results_format_fault(folder):
        raise PremotorError(f"{folder} {later}")
    return folder


def chosen(folder: Path, what: str, name: str, known: Mapping[str, T], of: str = "") -> T:
    """The entry of that name. The error lists every right name, as there is no other place to look them up."""
    if name in known:
        return known[name]
    names = sorted(known, key=natural_key)
    choices = f"Choose from: {', '.join(names)}." if names else "There is none. Has the study run that far?"
    raise PremotorError(f'{folder} has no {what} "{name}"{of}.{did_you_mean(str(name), names)} {choices}')


def table_files(folder: Path) -> dict[str, Path]:
    own = _by_name(folder / "tables", folder.glob("tables/**/*.tsv"))
    return own | _by_name(folder, folder.glob("alternatives/*.tsv"))


def statistic_files(folder: Path) -> dict[str, Path]:
    return _by_name(folder / "statistics", folder.glob("statistics/*.tsv"))


def described_files(folder: Path, ending: str) -> dict[str, dict[Whose, Path]]:
    """The files `…desc-<name>_<ending>`, by that name and by whose they are."""
    found: dict[str, dict[Whose, Path]] = {}
    for path in (path for home in _HOMES for path in folder.glob(f"{home}/[!.]*_{ending}") if "desc-" in path.name):
        name = path.name.partition("desc-")[2].removesuffix(f"_{ending}")
        found.setdefault(name, {})[_whose(path.relative_to(folder))] = path
    return found


def sources_of(folder: Path, records: Records, table: str) -> dict[Whose, set[str]] | None:
    """The names of the files that `tables/<table>.tsv` was made from; None if no record tells.

    A session that has been excluded since an earlier run keeps its files, and only this tells it from the others.
    """
    output = f"tables/{table}.tsv"
    if not (job := records.maker(output)) or not (folder / output).exists():
        return None
    sources: dict[Whose, set[str]] = {}
    for file in (Path(name.removeprefix("results:")) for name in job.inputs):
        sources.setdefault(_whose(file), set()).add(file.name.partition("desc-")[2])
    return sources


def _is_results(folder: Path) -> bool:
    with suppress(OSError):
        return any((folder / sign).exists() for sign in _SIGNS)
    return False


def _by_name(root: Path, paths: Iterable[Path]) -> dict[str, Path]:
    # A Mac leaves a hidden twin of each file on a shared disk.
    shown = (path for path in paths if not path.name.startswith("."))
    return {path.relative_to(root).as_posix().removesuffix(".tsv"): path for path in shown}


def _whose(file: Path) -> Whose:
    folders = file.parent.parts
    participant = next((part for part in folders if part.startswith("sub-")), NOT_APPLICABLE)
    return participant, next((part.removeprefix("ses-") for part in folders if part.startswith("ses-")), NOT_APPLICABLE)
