"""Whether a finished job still stands, and if not, why."""

import os
from dataclasses import dataclass
from pathlib import Path

from premotor.core.text import write_json
from premotor.workflow.cache.records import (
    Places,
    Record,
    changed_keys,
    checksum,
    describe_inputs,
    describe_outputs,
    has_changed,
    portable,
)

# What `--touch` declared the job to stand for. The rest of its record goes on saying what really ran.
TOUCHED = "touched"
_SAME_MOMENT_S = 2
AFTER_EARLIER = "an earlier step was run again"


@dataclass(frozen=True)
class Expected:
    """What the record of a job would say if it ran now."""

    recipe: Record
    inputs: list[str]
    after: str
    home: str
    places: Places
    record_file: str

    def why_stale(self, record: Record, honour_touch: bool = False) -> str | None:
        if not record:
            return "its record is damaged"
        reason = self.departure(record)
        return self.departure(record[TOUCHED]) if reason and honour_touch and TOUCHED in record else reason

    def departure(self, record: Record) -> str | None:
        if record["recipe"] != (recipe := portable(self.recipe)):
            return _recipe_change(record["recipe"], recipe)
        files = self.places.by_name(self.inputs)
        if odd := record["inputs"].keys() ^ files.keys():
            return f"{min(odd).partition(':')[2]} is {'a new input' if min(odd) in files else 'no longer an input'}"
        try:
            for name, then in record["inputs"].items():
                if then and has_changed(files[name], then):
                    return f"{files[name].name} has changed"
            if output := self._replaced_output(record):
                return f"{Path(output).name} is not as it was written"
        except OSError as error:
            return f"{Path(error.filename or 'a file').name} is missing or cannot be read"
        # After a run that stopped early, Snakemake goes by small inputs' checksums, and misses the files beside them.
        return None if record.get("after") == self.after else AFTER_EARLIER

    def _replaced_output(self, record: Record) -> str | None:
        """Only a file whose date is not its record's is read, as reading all would take minutes."""
        written, checksums = Path(self.record_file).stat().st_mtime, record.get("checksums", {})
        for output, size in record["outputs"].items():
            file = Path(f"{self.home}/{output}")
            found = file.stat()
            is_suspect = output in checksums and abs(found.st_mtime - written) > _SAME_MOMENT_S
            if found.st_size != size or (is_suspect and checksum(file) != checksums[output]):
                return output
        return None

    def accept(self, record: Record) -> None:
        """Let the job stand as it is. An output that is missing stays missing."""
        path, home = Path(self.record_file), Path(self.home)
        found = describe_outputs(home, [name for name in record["outputs"] if (home / name).exists()])
        found["outputs"] = record["outputs"] | found["outputs"]
        inputs = describe_inputs(map(Path, self.inputs), self.places)
        touched = {"recipe": portable(self.recipe), "inputs": inputs, "after": self.after, **found}
        dates, draft = path.stat(), path.with_name(f".{path.name}.draft")
        write_json(draft, record | {TOUCHED: touched})
        os.utime(draft, ns=(dates.st_atime_ns, dates.st_mtime_ns))
        draft.replace(path)


def _recipe_change(then: Record, now: Record) -> str:
    if changed := next(changed_keys(then.get("settings"), now["settings"]), None):
        return f"its settings have changed ({changed[0]})"
    if then.get("code") == now.get("code") and (changed := next(changed_keys(then, now), None)):
        return f"{changed[0].removeprefix('libraries.')} was {changed[1]}, and is {changed[2]}"
    return "premotor's code for it has changed"
