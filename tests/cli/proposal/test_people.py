import json

import pytest
from support.proposing import write_people

from premotor.cli.proposal.people import read_people

EVERYONE = [f"sub-{number}" for number in range(1, 5)]


def people_of(root, **columns):
    write_people(root, **{name: cells.split() for name, cells in columns.items()})
    return read_people(root, EVERYONE, [])


@pytest.mark.parametrize(
    ("column", "cells", "is_group"),
    [
        ("Group", "1 1 2 2", True),
        ("treatment_arm", "a a b b", True),
        ("tdcs", "anodal anodal sham sham", True),
        ("sex", "f f m m", False),
        ("handedness", "R R L L", False),
        ("blood_group", "A A B B", False),
        ("arm", "left left right right", False),
        ("site", "Oslo Oslo Lund Lund", False),
        ("group", "a b c d", False),
    ],
)
def test_which_columns_hold_groups(tmp_path, column, cells, is_group):
    assert bool(people_of(tmp_path, **{column: cells}).groups) == is_group


@pytest.mark.parametrize(
    ("column", "cells", "first_lesion"),
    [
        ("lesion", "right left n/a none", "right"),
        ("lesion_side", "R L L bilateral", "right"),
        ("AffectedHemisphere", "LEFT RIGHT LEFT LEFT", "left"),
        ("stroke_side", "l r r r", "left"),
        ("paretic_hand", "right left left left", "left"),
        ("affected_hand", "L R R R", "right"),
        ("HemiplegiaSide", "L R R R", "right"),
        ("unaffected_hand", "L R R R", None),
        ("contralesional_side", "L R R R", None),
        ("handedness", "L R R R", None),
        ("hand_before_stroke", "L R R R", None),
        ("lesion", "cortical deep deep cortical", None),
    ],
)
def test_which_hemisphere_a_column_names(tmp_path, column, cells, first_lesion):
    lesions = people_of(tmp_path, **{column: cells}).lesions
    assert (lesions and lesions.side("sub-1")) == first_lesion


@pytest.mark.parametrize(
    ("description", "first_lesion"),
    [("The hemisphere of the stroke", "left"), ("The arm that the stroke weakened", "right"), ("Side of stroke", None)],
)
def test_an_affected_side_is_used_only_if_its_description_tells_which(tmp_path, description, first_lesion):
    (tmp_path / "participants.json").write_text(json.dumps({"affected_side": {"Description": description}}))
    people = people_of(tmp_path, affected_side="L R R R")
    assert (people.lesions and people.lesions.side("sub-1")) == first_lesion
    assert bool(people.doubt) == (first_lesion is None)


def test_a_side_in_two_spellings_is_not_used(tmp_path):
    people = people_of(tmp_path, lesion="R right left left")
    assert people.lesions is None and "R, left, right. Spell each" in people.doubt
