"""The text of a config, with its comments and the list of what was guessed."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from premotor.config.yaml_file import one_line

WIDTH = 120


@dataclass
class Draft:
    lines: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    """The files that could not be read, each with its cause."""
    is_terse: bool = False
    """Whether to save lines, by writing several keys on each and offering nothing optional."""

    def section(self, key: str, comment: str = "") -> None:
        self.blank()
        self.comment(comment)
        self.open(key)

    def open(self, key: str, depth: int = 0) -> None:
        self.lines.append(f"{'  ' * depth}{inline(key)}:")

    def set(self, key: str, value: Any, depth: int = 0, remark: str = "") -> None:
        self.lines.append(f"{'  ' * depth}{inline(key)}: {inline(value)}" + (f"  # {remark}" if remark else ""))

    def items(self, values: list[dict[str, Any]], depth: int) -> None:
        for entries in values:
            self._in_braces("- ", entries, depth)

    def block(self, key: str, entries: dict[str, Any], depth: int = 0) -> None:
        if self.is_terse:
            self.fill(key, entries, depth)
            return
        self.open(key, depth)
        for name, value in entries.items():
            self.set(name, value, depth + 1)

    def fill(self, key: str, entries: dict[str, Any], depth: int = 0) -> None:
        self._in_braces(f"{inline(key)}: ", entries, depth)

    def _in_braces(self, head: str, entries: dict[str, Any], depth: int) -> None:
        """A mapping in braces, on as few lines as hold it."""
        first, *others = (f"{inline(name)}: {inline(value)}," for name, value in entries.items())
        self.lines.append(f"{'  ' * depth}{head}{{{first}")
        for part in others:
            if len(self.lines[-1]) + len(part) < WIDTH:
                self.lines[-1] += f" {part}"
            else:
                self.lines.append(f"{'  ' * (depth + 1)}{part}")
        self.lines[-1] = self.lines[-1][:-1] + "}"

    def suggest(self, key: str, value: Any, depth: int = 0, why: str = "") -> None:
        """A line that works once its # is removed."""
        if not self.is_terse:
            self.comment(why, depth)
            self.lines.append(f"{'  ' * depth}# {inline(key)}: {inline(value)}")

    def guess(self, text: str, depth: int = 0) -> None:
        if text not in self.guesses:
            self.guesses.append(text)
            self.comment(f"Guessed: {text}", depth)

    def comment(self, text: str, depth: int = 0) -> None:
        margin = f"{'  ' * depth}# "
        printable = "".join(character if character.isprintable() else " " for character in text)
        self.lines += textwrap.wrap(
            printable, WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
        )

    def blank(self) -> None:
        self.lines.append("")

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"


def inline(value: Any) -> str:
    """One line of YAML, with numbers rounded for reading."""
    return one_line(_tidy(value))


def some(names: Iterable[str], most: int = 4) -> str:
    """A list that keeps a comment short."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def unique_name(label: str, taken: Iterable[str]) -> str:
    """A name that is fit for files and formulas, and differs from the others in more than case."""
    letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    name = stem = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_") or "unnamed"
    used, number = {other.lower() for other in taken}, 1
    while name.lower() in used:
        number += 1
        name = f"{stem}_{number}"
    return name


def _tidy(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tidy(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_tidy(entry) for entry in value]
    if isinstance(value, float):
        rounded = float(f"{value:.7g}")
        return int(rounded) if rounded.is_integer() else rounded
    return value
