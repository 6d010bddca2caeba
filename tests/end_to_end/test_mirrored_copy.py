"""Flipping a mirrored copy of real EEG gives the original's tables."""

import pytest
from support.head import copy_head
from support.mirrored import EVERY_KIND, copy_physionet, every_kind
from support.running import read_tsv, run_study

from premotor.analyses._shared.registry import KINDS


@pytest.mark.slow
def test_every_kind_of_analysis_gives_the_originals_tables(physionet, once, tmp_path):
    assert EVERY_KIND["analyses"].keys() == KINDS.keys()
    # What uses the template's positions, as ICLabel and interpolation do, is not quite symmetrical.
    cleaning = {"ica": None, "bad_channels": "marked"}
    original = every_kind(copy_physionet(physionet, tmp_path / "original", ["left", "left"]), cleaning)
    copy = every_kind(copy_physionet(physionet, tmp_path / "copy", ["left", "right"]), cleaning)
    expected = run_study(original, copy_head(once, tmp_path / "expected"))
    found = run_study(copy | {"flip": {"lesion": "right"}}, copy_head(once, tmp_path / "found"))
    for kind in KINDS:
        assert "sub-02" in set(read_tsv(found / f"tables/{kind}.tsv")["participant_id"]), kind
        for table in (expected / "tables").glob(f"{kind}*.tsv"):
            assert (found / "tables" / table.name).read_text() == table.read_text(), table.name
