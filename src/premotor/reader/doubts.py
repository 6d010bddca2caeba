"""The warnings for results that a partial run or `--touch` has left out of step."""

from collections.abc import Iterator

from premotor.core.errors import listing
from premotor.io.formats import RECORDS_FOLDER, TOUCHED_FILE
from premotor.reader.records import Records

QUALITY = "tables/quality.tsv"
_CURE = "Run the study to its end before you use them."


def doubts(records: Records, what: str, files: list[str], summed_up_in: str | None = None) -> Iterator[str]:
    """`summed_up_in` is a table of all sessions, by which one session's files are compared with the others'."""
    jobs, whole = records.behind(files), records.maker(summed_up_in) if summed_up_in else None
    touched = records.touched(jobs)
    if touched:
        yield (
            f"{what} were made with other settings, code or inputs than config.json says, as --touch kept the "
            f"results of {listing(sorted({job.step for job in touched}))}. {RECORDS_FOLDER}/ says with which. "
            f"Before you use them, delete {TOUCHED_FILE} in the study's results and run again."
        )
    if outrun := sorted(job.name for job in jobs if records.is_outrun(job) and job not in touched):
        yield (
            f"{what} are out of step, and may be old or mix old and new settings: the steps before {listing(outrun)} "
            f"have since been run again, or have lost their records. {_CURE} "
            "If this warning stays, they are left from an earlier config."
        )
    elif whole and records.is_outrun(whole) and not records.touched([whole]):
        yield (
            f"{what} may have other settings than those of other sessions: steps have been run again since "
            f"{summed_up_in} was made. {_CURE}"
        )
