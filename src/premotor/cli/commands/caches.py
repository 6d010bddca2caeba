"""Caches for a run whose home cannot be written, as in some containers and on some compute nodes."""

import os
import tempfile
from pathlib import Path


def cache_variables(spare: Path) -> dict[str, str]:
    """The variables that send to `spare` the caches that have no writable place.

    Without its cache Snakemake stops, and Matplotlib warns and lists the fonts anew in every process.
    """
    variables = {}
    if not _is_writable("XDG_CACHE_HOME", "~/.cache", "snakemake"):
        variables["XDG_CACHE_HOME"] = str(spare)
    if not os.environ.get("MPLCONFIGDIR") and not _is_writable("XDG_CONFIG_HOME", "~/.config", "matplotlib"):
        variables["MPLCONFIGDIR"] = str(spare / "matplotlib")
    return variables


def _is_writable(variable: str, default: str, program: str) -> bool:
    """Found by trying, as permissions tell nothing of a read-only mount or a full quota."""
    try:
        folder = Path(os.environ.get(variable) or default, program).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            return True
    except (OSError, RuntimeError):  # The second means that the user has no home at all.
        return False
