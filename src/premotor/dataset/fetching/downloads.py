"""Where downloads are kept."""

import os
from pathlib import Path


def download_folder(usual: str, *chosen: str | None) -> Path | None:
    """A hidden cache, where a library would else make its `usual` folder in the home.

    None leaves it to the library: the user has `chosen` a place in its settings, or has that folder already.
    """
    # Unlike pathlib, os.path takes a home that is missing or closed to the user for an empty one.
    if any(chosen) or os.path.isdir(os.path.expanduser(f"~/{usual}")):  # noqa: PTH111, PTH112
        return None
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "premotor", usual)
