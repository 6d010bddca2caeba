"""Text and JSON files, as people save them."""

import codecs
import json
import os
import re
from pathlib import Path
from typing import Any

from premotor.core.errors import PremotorError

MEGABYTE = 1_000_000
MOST_NESTING = 32

# UTF-32's mark begins like UTF-16's, so it comes first.
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, most_bytes: int | None = None) -> bytes:
    try:
        if most_bytes and path.stat().st_size > most_bytes:
            raise PremotorError(
                f"{path} is larger than {most_bytes / MEGABYTE:g} MB, the limit for such a file. Is it the right one?"
            )
        return path.read_bytes()
    except OSError as error:
        raise PremotorError(why_unreadable(path, error)) from None


def why_unreadable(path: Path, error: OSError) -> str:
    if is_dangling(path):
        return f"{path} is a link to a file that is not there. With DataLad, `datalad get` it."
    if isinstance(error, FileNotFoundError):
        return f"{path} is missing."
    return f"{path} cannot be read: {error.strerror}."


def is_dangling(path: Path) -> bool:
    return path.is_symlink() and not path.exists()


def read_text(path: Path, most_bytes: int | None = None) -> str:
    return decode(read_bytes(path, most_bytes), path)


def decode(content: bytes, path: Path, labels_matter: bool = True) -> str:
    """Text with plain line ends, and without the invisible characters that editors leave."""
    if encoding := _wide_encoding(content):
        text = content.decode(encoding, errors="replace")
    else:
        text = _narrow(content, path, labels_matter)
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise PremotorError(f"{path} is not a text file. Save it as plain text, in UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").replace("\u200b", "")


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKED_ENCODINGS.items():
        if content.startswith(mark):
            return encoding
    unmarked = {(False, True, False, True): "utf-16-le", (True, False, True, False): "utf-16-be"}
    return next((name for zeros, name in unmarked.items() if zeros == tuple(not byte for byte in content[:4])), None)


def _narrow(content: bytes, path: Path, labels_matter: bool) -> str:
    """UTF-8, with any other byte as Western European, since two programs may have written to one file."""
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        text = content.decode("utf-8", errors="surrogateescape")
    # Western words have an accent here and there. Whole words of such bytes are another alphabet.
    foreign = (word for word in re.finditer(r"[^\x00-\x7f]{4,}", text) if re.search("[\udca1-\udcff]", word[0]))
    if labels_matter and (word := next(foreign, None)):
        line = text.count("\n", 0, word.start()) + 1
        raise PremotorError(f"{path}, line {line}, is in an encoding that the file does not name. Save it as UTF-8.")
    return text.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})


def read_json(path: Path, most_bytes: int | None = None) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        for key, value in pairs if len(content) < len(pairs) else []:
            if content[key] != value:
                raise PremotorError(f'{path} gives "{key}" twice, with different values. Remove one.')
        return content

    text = decode(read_bytes(path, most_bytes), path, labels_matter=False)
    if not text.strip():
        raise PremotorError(f"{path} is empty.")
    try:
        content = json.loads(text, object_pairs_hook=without_repeats, strict=False)
    except json.JSONDecodeError as error:
        raise PremotorError(
            f"{path}, line {error.lineno}, is not valid JSON: {error.msg}. "
            "JSON takes straight double quotes and decimal points, no comments, and no comma before a closing bracket."
        ) from None
    except RecursionError:
        raise too_deep(path) from None
    except ValueError as error:
        raise PremotorError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(content, dict):
        raise PremotorError(f"{path} must hold one JSON object, in curly brackets.")
    return content


def too_deep(path: Path) -> PremotorError:
    return PremotorError(f"{path} is nested more than {MOST_NESTING} levels deep, which is the limit. Flatten it.")


def write_json(path: Path, content: Any, sort_keys: bool = False) -> None:
    path.write_text(json.dumps(content, indent=1, ensure_ascii=False, sort_keys=sort_keys) + "\n", encoding="utf-8")


def write_whole(path: Path, text: str) -> None:
    """Safe beside another run in the same folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
