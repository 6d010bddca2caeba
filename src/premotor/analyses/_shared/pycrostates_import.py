"""Importing pycrostates without touching the home.

Its import makes `~/pycrostates_data`, for datasets that we never fetch. That fails where the home cannot be written,
and where two processes try at once.
"""

import os
import tempfile
from functools import cache
from types import ModuleType


@cache
def import_pycrostates() -> ModuleType:
    # pycrostates imports Matplotlib, which would remember the stand-in as the place of its settings and fonts.
    import matplotlib.font_manager  # noqa: F401

    home = os.environ.get("HOME")
    with tempfile.TemporaryDirectory(prefix="premotor-") as stand_in:
        os.environ["HOME"] = stand_in
        try:
            import pycrostates
        finally:
            if home is None:
                del os.environ["HOME"]
            else:
                os.environ["HOME"] = home
    return pycrostates
