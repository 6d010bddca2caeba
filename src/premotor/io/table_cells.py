"""The cells of a text table or a workbook, before any line is taken as the header."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from premotor.core.errors import PremotorError, listing
from premotor.core.text import MEGABYTE, decode, read_bytes

HEADER_WITHIN = 30
MOST_COLUMNS = 10_000
MOST_UNPACKED_BYTES = 200 * MEGABYTE

_SEPARATORS = "\t;,|"
# What Markdown puts around a table, and under its header.
_MARKUP = re.compile(r"^ *((```|~~~)\w*|\|? *:?-{2,}:? *(\| *:?-{2,}:? *)+\|?) *$", re.MULTILINE)
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Line(NamedTuple):
    number: int
    cells: list[str]

    def names(self, columns: Iterable[str]) -> bool:
        return set(map(column_key, columns)) <= set(map(column_key, self.cells))


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    """What `Trial Type` and `trial_type` share."""
    return re.sub(r"[\s_-]+", "_", name.casefold().removeprefix("# "))


def read_grid(path: Path, required: Sequence[str], most_bytes: int | None) -> list[Line]:
    """The lines that are not blank. `required` names of columns help to find the separator or the sheet."""
    content = read_bytes(path, most_bytes)
    if content.startswith(_OLD_EXCEL):
        raise PremotorError(f"{path} is an old or password-protected Excel file. Save it as a plain .xlsx or as CSV.")
    if content.startswith(_ZIP):
        lines = _workbook_lines(path, content, required)
    else:
        lines = _text_lines(path, decode(content, path), required)
    if (width := max((len(line.cells) for line in lines), default=0)) > MOST_COLUMNS:
        raise PremotorError(f"{path} has {width} columns, and the limit is {MOST_COLUMNS}. Keep those that you need.")
    margin = min((next(i for i, cell in enumerate(line.cells) if cell) for line in lines), default=0)
    return [Line(number, cells[margin:]) for number, cells in lines] if margin else lines


def _filled(rows: Iterable[Iterable[str]]) -> Iterator[Line]:
    for number, row in enumerate(rows, 1):
        cells = [cell.replace("\xa0", " ").strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Line(number, cells)


def _text_lines(path: Path, text: str, required: Sequence[str]) -> list[Line]:
    text = _MARKUP.sub("", text)
    # Excel's own way to name the separator.
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _find_separator(text, required)
    try:
        lines = list(_filled(_split(text, separator)))
        if separator != "\t" or not any("\t" in cell and "\n" in cell for line in lines for cell in line.cells):
            return lines
    except csv.Error as error:
        if separator != "\t" or "field limit" in str(error):
            raise PremotorError(f"{path} is not a table ({error}). Look for a stray quotation mark.") from None
    # Between tabs a quotation mark may be just a character, and must not swallow the rows below it.
    return list(_filled(line.split("\t") for line in text.split("\n")))


def _split(text: str, separator: str, strict: bool = True) -> Iterable[list[str]]:
    # Spaces after a closing quotation mark are a slip, and no sign of a stray one.
    if strict and separator != " ":
        text = re.sub(rf'(?<!")" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _find_separator(text: str, required: Sequence[str]) -> str:
    top = "\n".join(islice((line[:100_000] for line in io.StringIO(text) if line.strip()), HEADER_WITHIN))
    samples = {mark: [_one_line(line, mark) for line in top.split("\n") if line] for mark in f"{_SEPARATORS} "}
    for lines in zip(*samples.values(), strict=True) if required else []:
        for separator, line in zip(samples, lines, strict=True):
            # A title in words may hold a column's name too.
            if line.names(required) and (separator != " " or not re.search("[\t;]", top)):
                return separator

    def agreement(separator: str) -> int:
        """How many lines it cuts into one number of cells. Decimal commas never cut the header."""
        widths = [len(line.cells) for line in samples[separator]]
        wordy = {len(line.cells) for line in samples[separator] if re.search(r"[^\W\d]", "".join(line.cells))}
        return max((count for width, count in Counter(widths).items() if width > 1 and width in wordy), default=0)

    best = max(_SEPARATORS[1:], key=agreement)
    tabbed = [len(line.cells) > 1 for line in samples["\t"]]
    # A stray tab in one cell does not outvote a separator that every line has.
    if any(tabbed) and (tabbed[0] or sum(tabbed) > 1 or agreement(best) < len(tabbed)):
        return "\t"
    cuts_the_first = bool(samples[best]) and len(samples[best][0].cells) > 1
    return best if cuts_the_first or agreement(best) > len(samples[best]) / 2 else "\t"


def _one_line(line: str, separator: str) -> Line:
    return Line(0, [cell.strip() for cell in next(iter(_split(line, separator, strict=False)), [])] or [""])


def _workbook_lines(path: Path, content: bytes, required: Sequence[str]) -> list[Line]:
    try:
        sheets = {name: lines for name, lines in _read_sheets(path, content).items() if lines}
    except (PremotorError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no one class for a damaged workbook.
        raise PremotorError(f"{path} is no Excel workbook, or a damaged one ({error}). Save it as CSV.") from None
    fitting = [name for name, lines in sheets.items() if any(line.names(required) for line in lines[:HEADER_WITHIN])]
    tabular = [name for name in fitting if any(len(line.cells) > 1 for line in sheets[name])]
    if len(tabular) > 1:
        raise PremotorError(f"{path} has tables on the sheets {listing(tabular)}. Save the one you mean by itself.")
    return sheets[(tabular or fitting or list(sheets))[0]] if sheets else []


def _read_sheets(path: Path, content: bytes) -> dict[str, list[Line]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise PremotorError(
                f"{path} unpacks to more than {MOST_UNPACKED_BYTES / MEGABYTE:g} MB, the limit for a workbook. "
                "Save the sheet that you need as CSV."
            )
    with warnings.catch_warnings(action="ignore"):
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        return {
            sheet.title: list(_filled(_sheet_rows(path, sheet, formulas[sheet.title])))
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        }


def _sheet_rows(path: Path, values: Any, formulas: Any) -> Iterator[list[str]]:
    # Some programs declare a sheet smaller than it is.
    values.reset_dimensions()
    formulas.reset_dimensions()
    for row, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        for cell, source in zip(row, written, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise PremotorError(
                    f"{path} has a formula in {source.coordinate} that was never computed. "
                    "Open the workbook in a spreadsheet program, and save it."
                )
        yield [_shown(cell.value, cell.number_format) for cell in row]


def _shown(value: Any, number_format: str | None) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and value == int(value):
        # The format 00 is how a sheet keeps the label 01.
        return (
            f"{int(value):0{len(number_format)}}" if number_format and set(number_format) == {"0"} else str(int(value))
        )
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)
