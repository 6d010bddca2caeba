"""The format versions of the results and of the decisions file. What gives none has version 1."""

from pathlib import Path

from premotor.core.errors import PremotorError
from premotor.core.text import read_json, write_json

# Raise one when an earlier release would misread what this one writes or accepts.
RESULTS_FORMAT = 1
DECISIONS_FORMAT = 1
FORMAT_KEY = "format_version"
FORMAT_FILE = "format.json"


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
