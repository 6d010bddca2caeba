"""Nothing but hidden caches is left in the home."""

import os
import re
import subprocess
import sys
from pathlib import Path

import mne
import pytest
from support.running import REPOSITORY

from premotor.core.errors import PremotorError
from premotor.dataset.fetching.downloads import download_folder
from premotor.dataset.fetching.physionet import convert_physionet

CLUSTERING = """
import os, numpy as np
from premotor.analyses._shared.clustering import sign_free_kmeans
home, rng = os.environ["HOME"], np.random.default_rng(0)
assert sign_free_kmeans(rng.normal(size=(50, 6)), 2, 1, rng).shape == (2, 6)
import matplotlib
assert os.environ["HOME"] == home and os.path.isdir(matplotlib.get_cachedir())
"""


def cluster_with_home(home):
    env = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")} | {"HOME": str(home)}
    run = subprocess.run([sys.executable, "-c", CLUSTERING], env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_clustering_leaves_nothing_visible_in_an_empty_home(tmp_path):
    cluster_with_home(tmp_path)
    assert [path.name for path in tmp_path.iterdir() if not path.name.startswith(".")] == []


def test_clustering_needs_no_home_that_can_be_written(tmp_path):
    # Root may write anywhere, but not even root can make a folder inside a file.
    (tmp_path / "file").touch()
    cluster_with_home(tmp_path / "file/home")


def test_pycrostates_is_imported_in_one_place():
    files = [path for folder in ("src", "tests", "benchmarks") for path in (REPOSITORY / folder).rglob("*.py")]
    importing = re.compile(r"^\s*(from|import) pycrostates\b", re.MULTILINE)
    assert [path.name for path in files if importing.search(path.read_text())] == ["pycrostates_import.py"]


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("XDG_CACHE_HOME", "MNE_DATA", "MNE_DATASETS_EEGBCI_PATH"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


def test_downloads_go_to_a_hidden_cache_unless_the_user_has_a_place_for_them(home):
    assert download_folder("nilearn_data", None) == home / ".cache/premotor/nilearn_data"
    assert download_folder("nilearn_data", "/data/atlases") is None
    (home / "nilearn_data").mkdir()
    assert download_folder("nilearn_data", None) is None


def test_physionet_is_downloaded_into_that_cache(home, monkeypatch):
    def offline(*_, path, **__):
        raise OSError(f"no way to {Path(path).relative_to(home)}")

    monkeypatch.setattr(mne.datasets.eegbci, "load_data", offline)
    with pytest.raises(PremotorError, match=r"no way to \.cache/premotor/mne_data"):
        convert_physionet(home / "bids", [1])
