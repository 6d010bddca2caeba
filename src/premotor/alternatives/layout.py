"""The step that gives an alternative the whole results layout, from files that it may share with others."""

import os
import shutil
from pathlib import Path

from premotor.alternatives.job_settings import LayoutSettings
from premotor.core.job import Job
from premotor.core.text import read_json, write_json
from premotor.io.formats import write_bidsignore, write_results_format


def lay_out(job: Job[LayoutSettings]) -> None:
    folder = job.outputs["choices"].parent
    for record, (name, _) in zip(job.inputs["records"], job.settings.records, strict=True):
        home = Path(*record.parts[: -len(Path(name).parts)])
        for file in [name, *read_json(record)["outputs"]]:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            _link(home / file, folder / file)
    write_results_format(folder)
    write_bidsignore(folder)
    write_json(job.outputs["choices"], job.settings.choices)


def _link(source: Path, target: Path) -> None:
    """A hard link takes no room and, unlike a symbolic one, survives being copied or zipped."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
