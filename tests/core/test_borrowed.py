"""What premotor takes from inside other packages is still there, and is listed in one place."""

import ast
import re
import tomllib
from importlib import metadata

import mne
import nibabel
import numpy as np
import pytest
from packaging.requirements import Requirement
from support.running import REPOSITORY

from premotor.core import borrowed
from premotor.core.borrowed import BorrowedFile
from premotor.core.errors import PremotorError
from premotor.head.atlas import region_numbers

FILES = {name: file for name, file in vars(borrowed).items() if isinstance(file, BorrowedFile)}
PROJECT = tomllib.loads((REPOSITORY / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIRED = {one.name: one.specifier for one in map(Requirement, PROJECT["dependencies"])}


@pytest.mark.parametrize("name", FILES)
def test_the_file_is_there_and_its_package_is_bounded(name):
    file = FILES[name]
    assert file.path().stat().st_size
    assert {bound.operator for bound in REQUIRED[file.distribution]} == {">=", "<"}
    assert metadata.version(file.distribution) in REQUIRED[file.distribution]


def test_the_atlas_names_the_regions_of_its_image():
    labels = np.unique(nibabel.load(borrowed.AAL_IMAGE.path()).dataobj)
    assert labels.tolist() == [0, *region_numbers().values()] == list(range(117))


def test_the_transform_leads_from_the_head_frame_to_fsaverage():
    transform = mne.read_trans(borrowed.FSAVERAGE_FROM_HEAD_FRAME.path())
    theirs = mne.transforms.Transform("head", "mri")
    assert (transform["from"], transform["to"]) == (theirs["from"], theirs["to"])
    assert transform["trans"][:3, 3] == pytest.approx([0.002, -0.029, -0.041], abs=0.001)


@pytest.mark.parametrize(("package", "cause"), [("mne", "has no such file"), ("no-such-package", "is not installed")])
def test_a_file_that_is_gone_is_told_with_its_cure(package, cause):
    with pytest.raises(PremotorError, match=f"data/moved.fif of the package {package}, which {cause}.* Install the"):
        BorrowedFile(package, "data/moved.fif").path()


def test_no_other_module_looks_inside_a_package():
    looking = re.compile(
        r"(spec|\))\.origin|locate_file|importlib\.resources|import resources|(?<!premotor)\.__(file|path)__"
    )
    found = set()
    for path in (REPOSITORY / "src").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        imports = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Import | ast.ImportFrom)]
        names = [f"{getattr(node, 'module', '')}.{alias.name}" for node in imports for alias in node.names]
        if looking.search(text) or any(re.search(r"\._[a-z]", name) for name in names if "premotor" not in name):
            found.add(path.name)
    assert found == {"borrowed.py"}
