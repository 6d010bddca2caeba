"""Where downloads are kept."""

import os
from pathlib import Path


def download_folder(usual: str, *chosen: str | None) -> Path | None:
    """A hidden cache, where a library would else make its `usual` folder in the home.

    None leaves it to the library: the user has `chosen` a place in its settings, or has that folder already.
    """
    if any(chosen) or (Path.home() / usual).is_dir():
        return None
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "premotor", usual)
