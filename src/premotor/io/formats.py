"""What a results folder says of its own format, and the decisions file's version. What gives none has version 1."""

import re
from pathlib import Path

from premotor.core.errors import PremotorError
from premotor.core.text import read_json, write_json

# Raise one when an earlier release would misread what this one writes or accepts.
RESULTS_FORMAT = 1
DECISIONS_FORMAT = 1
FORMAT_KEY = "format_version"
FORMAT_FILE = "format.json"
DESCRIPTION_FILE = "dataset_description.json"
IGNORE_FILE = ".bidsignore"
RECORDS_FOLDER = "provenance"
SHARED_FOLDER = "alternatives/_shared"
SIMULATED_FOLDER = "sourcedata/simulated"
# While it exists, the jobs that `--touch` let stand count as up to date.
TOUCHED_FILE = f"{RECORDS_FOLDER}/touched.txt"

_FIRST_LINE = "# What BIDS does not define. premotor rewrites this part."
_LAST_LINE = "# Add your own lines below."
_NOT_IN_BIDS = f"""{_FIRST_LINE}
/alternatives
/choices.json
/config.json
/format.json
/group
/head
/methods.txt
/provenance
/report.html
/report.zip
/statistics
/tables
figures
sub-*_cleaning.html
sub-*_components.tsv
sub-*_ica.fif
sub-*_desc-*
!sub-*_task-all_desc-clean_events.*
{_LAST_LINE}
"""


def format_fault(given: object, known: int) -> str | None:
    """Why that version cannot be read, as the rest of a sentence that begins with the file's name."""
    if not str(given).isdecimal() or int(str(given)) < 1:
        return f'has the {FORMAT_KEY} "{given}", which is no version. This premotor\'s is {known}: write that.'
    if int(str(given)) > known:
        return (
            f"has format version {given}, from a later premotor, and this one knows versions up to {known}. "
            "Upgrade premotor."
        )
    return None


def results_format_fault(results: Path) -> str | None:
    if not (path := results / FORMAT_FILE).exists():
        return None
    try:
        return format_fault(read_json(path).get(FORMAT_KEY, 1), RESULTS_FORMAT)
    except PremotorError as error:
        return f"does not tell its format: {error} Restore that file."


def write_results_format(folder: Path) -> Path:
    write_json(folder / FORMAT_FILE, {FORMAT_KEY: RESULTS_FORMAT})
    return folder / FORMAT_FILE


def write_description(folder: Path, version: str) -> Path:
    description = {
        "Name": "premotor results",
        "BIDSVersion": "1.10.0",
        "DatasetType": "derivative",
        "GeneratedBy": [{"Name": "premotor", "Version": version}],
    }
    write_json(folder / DESCRIPTION_FILE, description)
    return folder / DESCRIPTION_FILE


def write_bidsignore(folder: Path, earlier: bytes = b"") -> Path:
    """The user's lines in an `earlier` file follow premotor's, so that they can overrule them."""
    ours = f"(?s){re.escape(_FIRST_LINE)}.*?{re.escape(_LAST_LINE)}\r?\n?"
    (folder / IGNORE_FILE).write_bytes(_NOT_IN_BIDS.encode() + re.sub(ours.encode(), b"", earlier))
    return folder / IGNORE_FILE


def mark_results(results: Path, staging: Path, version: str) -> None:
    """For every job to call, so that an unfinished folder too tells its format and is a BIDS derivative.

    Each file is written in `staging` and then moved, as other jobs may do the same at this moment.
    """
    if not (results / FORMAT_FILE).exists():
        write_results_format(staging).replace(results / FORMAT_FILE)
    if not (results / DESCRIPTION_FILE).exists():
        write_description(staging, version).replace(results / DESCRIPTION_FILE)
    ignore = results / IGNORE_FILE
    if _NOT_IN_BIDS.encode() not in (earlier := ignore.read_bytes() if ignore.exists() else b""):
        write_bidsignore(staging, earlier).replace(ignore)
