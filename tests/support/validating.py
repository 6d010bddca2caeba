"""Running the BIDS validator."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def validate(folder):
    """The validator's errors, and its summary of the files that it looked at."""
    if not (validator := shutil.which("bids-validator-deno", path=Path(sys.executable).parent)):
        pytest.skip("needs bids-validator-deno")
    report = json.loads(subprocess.run([validator, "--json", folder], capture_output=True, text=True).stdout)
    return [issue for issue in report["issues"]["issues"] if issue["severity"] == "error"], report["summary"]
