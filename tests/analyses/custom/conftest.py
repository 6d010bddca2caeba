import textwrap
from pathlib import Path

import pytest
from support.bids import write_noise_study


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Work in a folder that has `bids`, and give `write(name, code)` for the lab's files."""
    write_noise_study(tmp_path / "bids")
    monkeypatch.chdir(tmp_path)

    def written(name, code):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(textwrap.dedent(code).lstrip("\n"), encoding="utf-8")
        return Path(name)

    return written
