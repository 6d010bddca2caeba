"""Reaching folders whose paths Snakemake cannot take."""

import hashlib
from contextlib import suppress
from pathlib import Path

from premotor.config.study import Study, check_study

SCRATCH = Path(".snakemake", "premotor")


def without_braces(study: Study) -> Study:
    """Snakemake reads `{a}` in any path as a wildcard, and has no escape. So such a folder is named by a link."""
    links = {}
    for key, named in {"bids_root": study.config.bids_root, "results": study.config.results}.items():
        if named and {"{", "}"} & set(str(folder := Path(named).expanduser())):
            folder = folder.resolve()
            link = SCRATCH / f"{key}-{hashlib.sha256(bytes(folder)).hexdigest()[:8]}"
            folder.mkdir(parents=True, exist_ok=True)
            SCRATCH.mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError):
                link.symlink_to(folder, target_is_directory=True)
            links[key] = str(link)
    return check_study(study.given | links, study.source) if links else study
