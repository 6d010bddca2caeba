"""`report.zip`: the report with every file that it links to, and no recording."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

FOLDER = "report"
_COMPRESSED_ALREADY = (".png", ".gz")


def write_archive(path: Path, files: Mapping[str, Path | bytes]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, file in files.items():
            # With no date, so that the same results give the same bytes.
            entry = zipfile.ZipInfo(f"{FOLDER}/{name}")
            entry.external_attr = 0o644 << 16
            method = zipfile.ZIP_STORED if name.endswith(_COMPRESSED_ALREADY) else zipfile.ZIP_DEFLATED
            archive.writestr(entry, file.read_bytes() if isinstance(file, Path) else file, method, compresslevel=1)
