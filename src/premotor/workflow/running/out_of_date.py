"""Telling Snakemake of the jobs whose records no longer stand.

Every job has one more input, a note of what is out of date and why. For a job that stands, it is `ancient`.
"""

import os
import sys
import time
from collections import defaultdict
from pathlib import Path

from premotor.config.links import SCRATCH
from premotor.core.text import write_whole
from premotor.workflow.cache.standing import AFTER_EARLIER
from premotor.workflow.planning.plan import Plan
from premotor.workflow.planning.steps import GROUP, Step, Unit

NOTE = SCRATCH / "why_out_of_date.txt"
MOST_LINES_SHOWN = 8


class OutOfDate:
    def __init__(self, plan: Plan, judge: bool) -> None:
        steps = plan.steps if judge else []
        found = ((step, unit, plan.why_stale(step, unit)) for step in steps for unit in step.jobs)
        self.jobs = {step.record_file(unit): (step, unit, reason) for step, unit, reason in found if reason}
        if self.jobs or not NOTE.exists():
            self._write_note()

    def announce(self) -> None:
        """The causes, without the jobs that only follow from them."""
        causes = defaultdict(list)
        for step, unit, reason in self.jobs.values():
            if reason != AFTER_EARLIER:
                causes[step.name, reason].append(unit)
        for (name, reason), units in list(causes.items())[:MOST_LINES_SHOWN]:
            whose = f" ({len(units)} jobs)" if units[1:] else _of(units[0])
            print(f"Out of date: {name}{whose}: {reason}.", file=sys.stderr)
        if len(causes) > MOST_LINES_SHOWN:
            print(f"Out of date: {NOTE} lists the rest.", file=sys.stderr)

    def newer_than_note(self) -> list[tuple[Step, Unit]]:
        """Those that Snakemake has touched since."""
        written = NOTE.stat().st_mtime_ns
        jobs = [(step, unit) for step, unit, _ in self.jobs.values()]
        return [(s, u) for s, u in jobs if s.record(u).exists() and s.record(u).stat().st_mtime_ns > written]

    def _write_note(self) -> None:
        # Snakemake passes over a newer input whose contents are the same, so no two notes may be.
        lines = [f"Out of date on {time.ctime()} (run {os.urandom(4).hex()}):"]
        lines += [f"{step.name}{_of(unit)}: {reason}" for step, unit, reason in self.jobs.values()]
        write_whole(NOTE, "\n".join(lines) + "\n")
        written = NOTE.stat().st_mtime
        for record in map(Path, self.jobs):
            # A disk with a coarse or a fast clock must not make a stale job look newer than the note.
            if record.exists() and record.stat().st_mtime > written - 2:
                os.utime(record, (written - 2, written - 2))


def _of(unit: Unit) -> str:
    return "" if unit == GROUP else f" of {unit.label}"
