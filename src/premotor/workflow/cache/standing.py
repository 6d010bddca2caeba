"""Whether a finished job still stands, and if not, why."""

import os
from dataclasses import dataclass
from pathlib import Path

from premotor.core.text import write_json
from premotor.workflow.cache.records import (
    Places,
    Record,
    changed_keys,
    describe_inputs,
    has_changed,
    portable,
)

# What `--touch` declared the job to stand for. The rest of its record goes on saying what really ran.
TOUCHED = "touched"
AFTER_EARLIER = "an earlier step was run again"


@dataclass(frozen=True)
class Expected:
    """What the record of a job would say if it ran now."""

    recipe: Record
    inputs: list[str]
    after: str
    home: str
    places: Places

    def why_stale(self, record: Record) -> str | None:
        if not record:
            return "its record is damaged"
        reason = self.departure(record)
        return self.departure(record[TOUCHED]) if reason and TOUCHED in record else reason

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
            for output, size in record["outputs"].items():
                if os.stat(f"{self.home}/{output}").st_size != size:  # noqa: PTH116 (far quicker, for each file)
                    return f"{Path(output).name} is not as it was written"
        except OSError as error:
            return f"{Path(error.filename or 'a file').name} is missing or cannot be read"
        # After a run that stopped early, Snakemake goes by small inputs' checksums, and misses the files beside them.
        return None if record.get("after") == self.after else AFTER_EARLIER

    def accept(self, path: Path, record: Record) -> None:
        """Let the job stand as it is. An output that is missing stays missing."""
        outputs = {name: Path(self.home, name) for name in record["outputs"]}
        sizes = record["outputs"] | {name: file.stat().st_size for name, file in outputs.items() if file.exists()}
        inputs = describe_inputs(map(Path, self.inputs), self.places)
        touched = {"recipe": portable(self.recipe), "inputs": inputs, "outputs": sizes, "after": self.after}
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
