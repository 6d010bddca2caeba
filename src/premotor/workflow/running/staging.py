"""A private folder for a job's results, from which they are moved into place only when all are whole."""

import fcntl
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def staging_folder(results: Path, job: str) -> Iterator[Path]:
    """An empty folder on the results' own disk. Whatever a killed job left there is cleared."""
    folder = results / ".staging" / job
    folder.parent.mkdir(parents=True, exist_ok=True)
    with _manifest(folder).open("a") as lock:
        # Two runs that start in the same instant can both pass Snakemake's lock. Some cluster disks have no locks.
        with suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def staged_files(folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if path.is_file()]


def publish(folder: Path, results: Path, files: list[str]) -> None:
    """Move the files into place in the given order, and remove those of the job's last run."""
    # Snakemake clears a job's declared outputs before it starts; the manifest covers the others.
    for name in _manifest(folder).read_text(encoding="utf-8").splitlines(keepends=True):
        if name.endswith("\n"):
            (results / name.removesuffix("\n")).unlink(missing_ok=True)
    _manifest(folder).write_text("".join(f"{name}\n" for name in reversed(files)), encoding="utf-8")
    for name in files:
        (results / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).replace(results / name)
        if (results / name).stat().st_nlink == 1:
            # All get the record's date, so that one with another date is known to need a look.
            (results / name).touch()


def _manifest(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.files")
