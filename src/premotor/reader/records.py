"""What the jobs' records tell of a result: what it was made from, and whether that still stands."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from pathlib import Path
from typing import Any

from premotor.core.lineage import joint_lineage
from premotor.io.formats import RECORDS_FOLDER, SHARED_FOLDER, SIMULATED_FOLDER, TOUCHED_FILE

_SIMULATED = f"{SIMULATED_FOLDER}/"
_COMPARISON = "premotor.alternatives.steps:compare"
_MOST_GUESSES = 64

State = list[tuple[str, int]]


@dataclass(eq=False)
class Ran:
    """The little that is kept of one record."""

    path: str
    inputs: list[str]
    outputs: dict[str, int]
    after: str | None
    lineage: str
    is_touched: bool

    @property
    def name(self) -> str:
        """Such as `sub-01_fit_cleaning`."""
        return self.path.rpartition("/")[2].removesuffix(".json")

    @property
    def step(self) -> str:
        return self.name.split("_", self.path.count("/") - 1)[-1]


def state_of(folder: Path) -> State:
    """When each folder of records last changed, as it does whenever a job starts or ends."""
    state, waiting = [], [str(folder / RECORDS_FOLDER)]
    while waiting:
        with suppress(OSError), os.scandir(place := waiting.pop()) as entries:
            state.append((place, Path(place).stat().st_mtime_ns))
            if not place.rpartition("/")[2].startswith("ses-"):
                waiting += [
                    entry.path for entry in entries if entry.name.startswith(("sub-", "ses-")) and entry.is_dir()
                ]
    return sorted(state)


class Records:
    """All of a folder's records, as they were in that state. Files are named by their path in the folder."""

    def __init__(self, folder: Path, state: State) -> None:
        self.state, self._folder = state, folder
        self._is_alternative = (folder / "choices.json").exists()
        self._makers: dict[str, list[Ran]] = {}
        self._verdicts: dict[Ran, bool] = {}
        for place, _ in state:
            self._read(place, "")

    def maker(self, file: str) -> Ran | None:
        return next(iter(self._candidates(f"results:{file}")), None)

    def behind(self, files: Iterable[str]) -> list[Ran]:
        """The jobs that made these files, and all the jobs before them."""
        jobs = list(dict.fromkeys(filter(None, map(self.maker, files))))
        seen = set(jobs)
        for job in jobs:
            # What a shared job read is named without its home, so the trail ends there.
            for name in job.inputs if job.path.startswith(RECORDS_FOLDER) else ():
                if (found := self._candidates(name)) and found[0] not in seen:
                    seen.add(found[0])
                    jobs.append(found[0])
        return jobs

    def touched(self, jobs: Iterable[Ran]) -> list[Ran]:
        """Those that `--touch` let stand for something other than what they ran."""
        homes = [self._folder, *(self._folder.parents[1:2] if self._is_alternative else ())]
        return [job for job in jobs if job.is_touched] if any((home / TOUCHED_FILE).exists() for home in homes) else []

    def is_outrun(self, job: Ran) -> bool:
        """Whether the jobs that made its inputs have since run in another way, or have lost their records."""
        if job not in self._verdicts:
            self._verdicts[job] = job.path.startswith(RECORDS_FOLDER) and not self._follows(job)
        return self._verdicts[job]

    def _follows(self, job: Ran) -> bool:
        # An alternative's folder lacks the records of a simulation, and nothing tells that there was one.
        if self._is_alternative and any(name.startswith("bids:") for name in job.inputs):
            return True
        # Records of a simulation may be left from before the study had real data.
        for names in (job.inputs, [name for name in job.inputs if name.startswith("results:")]):
            for earlier in _guesses([found for name in names if (found := self._candidates(name))]):
                if job.after is None and not any(one.lineage for one in earlier):
                    return True
                if job.after == joint_lineage({"lineage": one.lineage} for one in earlier):
                    return True
        return False

    def _candidates(self, name: str) -> list[Ran]:
        """Nearly always one. A step that has been renamed leaves its old record too, and the likeliest comes first."""
        if name not in self._makers and name.startswith(f"results:{SHARED_FOLDER}/"):
            home = "/".join(name.removeprefix("results:").split("/")[:4])
            self._read(f"{self._folder}/{home}/{RECORDS_FOLDER}", f"{home}/")
        if len(found := self._makers.get(name, [])) < 2:
            return found
        file = name.removeprefix("results:")
        with suppress(OSError):
            size = (self._folder / file).stat().st_size
            found = [job for job in found if job.outputs.get(file) == size] or found
        with suppress(OSError):
            found = sorted(found, key=lambda job: -(self._folder / job.path).stat().st_mtime_ns)
        return found

    def _read(self, place: str, home: str) -> None:
        inside = place.removeprefix(f"{self._folder}/")
        for path in Path(place).glob("[!.]*.json"):
            # A damaged record counts as a lost one.
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                job = _ran(f"{inside}/{path.name}", json.loads(path.read_bytes()))
                for file in [job.path, *(home + output for output in job.outputs)]:
                    is_raw = file.startswith(_SIMULATED)
                    name = f"bids:{file.removeprefix(_SIMULATED)}" if is_raw else f"results:{file}"
                    self._makers.setdefault(name, []).append(job)


def _ran(path: str, record: dict[str, Any]) -> Ran:
    recipe, touched = record.get("recipe", {}), record.get("touched", {})
    # The comparison reads tables of one name from several homes, which only its settings tell apart.
    inputs = recipe["settings"].get("sources", []) if recipe.get("function") == _COMPARISON else record["inputs"]
    is_touched = bool(touched) and _made_with(record | touched) != _made_with(record)
    return Ran(path, list(inputs), dict(record["outputs"]), record.get("after"), record.get("lineage", ""), is_touched)


def _made_with(record: dict[str, Any]) -> object:
    checksums = {name: about and about["sha256"] for name, about in record["inputs"].items()}
    return record["recipe"], checksums, record.get("after")


def _guesses(candidates: list[list[Ran]]) -> Iterator[set[Ran]]:
    """The jobs that may have made some files. A copy loses the dates that tell an old record from its successor."""
    yield {found[0] for found in candidates}
    if rivals := sorted({tuple(sorted(job.step for job in found)) for found in candidates if len(found) > 1}):
        for steps in islice(product(*rivals), _MOST_GUESSES):
            yield {next((job for job in found if job.step in steps), found[0]) for found in candidates}
