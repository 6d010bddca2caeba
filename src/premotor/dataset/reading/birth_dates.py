"""Dates in free text, in their usual spellings."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

# In English, German, Dutch, French, Spanish, Italian, Portuguese, Polish and the Nordic languages.
_MONTHS = (
    "january januar janner januari janvier enero gennaio janeiro stycznia",
    "february februari fevrier febrero febbraio fevereiro lutego",
    "march marz maerz mrz maart mrt mars marts marzo marco marca",
    "april avril abril aprile kwietnia",
    "may mai mei mayo maggio maio maja",
    "june juni juin junio giugno junho czerwca",
    "july juli juillet julio luglio julho lipca",
    "august augustus augusti aout agosto sierpnia",
    "september septembre septiembre settembre setembro wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernika",
    "november novembre noviembre novembro listopada",
    "december dezember decembre diciembre dicembre dezembro desember grudnia",
)
_GAP, _DAY, _NAME = r"(?:[-./_, ]{0,2}| of | de )", r"(\d\d?)(?:st|nd|rd|th|er)?", r"([^\W\d_]{3,12})"
_YEAR = r"(\d{4}|\d\d)"
# Each spelling, with the orders in which it may give the day, month and year.
_SPELLINGS = [
    (re.compile(rf"(?<!\d){pattern}(?!\d)", re.I), orders.split())
    for pattern, orders in {
        rf"(\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}": "ymd",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}": "dmy",
        rf"(?<![^\W_]){_NAME}{_GAP}{_DAY}[-./_, ]{{1,2}}{_YEAR}(?![-./ ]\d{{4}}|[-./]\d)": "mdy",
        r"(\d{4})[-./_ 年](\d\d?)[-./_ 月](\d\d?)": "ymd",
        r"(\d\d?)[-./_ ] ?(\d\d?)[-./_ ] ?(\d{4})": "dmy mdy",
        r"(\d\d?)[-./](\d\d?)[-./](\d\d)": "dmy mdy ymd",
        r"((?:19|20)\d\d)(\d\d)(\d\d)": "ymd",
        r"(\d\d)(\d\d)((?:19|20)\d\d)": "dmy mdy",
    }.items()
]


class Day(NamedTuple):
    year: int
    """As written, so perhaps without its century."""
    month: int
    day: int

    def is_like(self, other: "Day") -> bool:
        return (self.year % 100, *self[1:]) == (other.year % 100, *other[1:])

    @property
    def is_placeholder(self) -> bool:
        """The first of January stands for a year alone, and years up to 1900 for none."""
        return self.month == self.day == 1 or 100 <= self.year <= 1900


def dates_in(text: str) -> Iterator[tuple[str, list[Day]]]:
    """Each date as it is written, with the days that it may mean."""
    for pattern, orders in _SPELLINGS:
        for match in pattern.finditer(text):
            if days := [day for order in orders if (day := _day(dict(zip(order, match.groups(), strict=True))))]:
                yield match[0], days


def plain(word: str) -> str:
    """Without case and accents."""
    return "".join(sign for sign in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(sign))


def _day(parts: dict[str, str]) -> Day | None:
    # A month may be cut short.
    word = plain(parts["m"])
    named = (number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}")
    month = int(parts["m"]) if parts["m"].isdecimal() else next(named, 0)
    return Day(int(parts["y"]), month, int(parts["d"])) if 1 <= month <= 12 and 1 <= int(parts["d"]) <= 31 else None
