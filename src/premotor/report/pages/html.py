"""Filling the page templates. Everything is escaped, and pictures are embedded."""

import base64
from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2

from premotor.core.errors import listing
from premotor.core.labels import NOT_APPLICABLE, to_number
from premotor.prose.words import counted


def render(template: str, **content: Any) -> tuple[str, list[str]]:
    """The page, and the files that it links to."""
    linked: dict[str, None] = {}

    def link(file: str) -> str:
        linked[file] = None
        return quote(file)

    return _environment().get_template(template).render(link=link, **content), list(linked)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("premotor.report.pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"embedded": _embedded, "rounded": _rounded, "listing": listing, "counted": counted}
    environment.filters["percent"] = lambda share: f"{float(share):.0%}"
    return environment


def _embedded(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _rounded(cell: Any) -> Any:
    """Long decimals to four digits; labels and counts stay as they are."""
    if cell == NOT_APPLICABLE:
        return "–"
    number = to_number(cell)
    if number is None or "." not in str(cell) or len(str(cell)) <= 6:
        return cell
    # An onset late in a run still needs its hundredths.
    return f"{number:.2f}" if 100 <= abs(number) < 1e5 else f"{number:.4g}"
