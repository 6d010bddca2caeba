import mne
import numpy as np
import pytest

from premotor.dataset.electrodes.opposites import opposites
from premotor.dataset.electrodes.positions import TEMPLATE, montage_positions


def named(names, positions=None):
    return {name: one.name for name, one in opposites(names, positions or {}).items()}


@pytest.mark.parametrize(
    "pair",
    [
        *("C3 C4", "fp1 FP2", "FT9 FT10", "FCC5h FCC6h", "TPP9h TPP10h", "T3 T4", "T5 P8", "M1 M2", "A1 A2", "Cb1 CB2"),
        *("C3.. C4..", "C3-REF c4", "LM RM", "LPA RPA", "left_mastoid right_mastoid", "MastoidL MastoidR", "EarL EarR"),
        *("C3-A2 C4-A1", "Fp1-F7 Fp2-F8", "T3-T5 T4-T6", "F3C3 F4C4", "C3-A1 C4-A1"),
    ],
)
def test_names_tell_the_opposite(pair):
    left, right = pair.split()
    assert opposites([left, right], {}) == {left: (right, 1), right: (left, 1)}


def test_the_midline_is_its_own_opposite_and_a_lone_electrode_has_none():
    assert named(["Cz", "C3", "FC4", "Ref"]) == {"Cz": "Cz"}


def test_a_difference_across_the_midline_changes_its_sign():
    assert opposites(["C3-Cz", "Cz-C4", "P3-P4", "Fz-Cz"], {}) == {
        "C3-Cz": ("Cz-C4", -1),
        "Cz-C4": ("C3-Cz", -1),
        "P3-P4": ("P3-P4", -1),
        "Fz-Cz": ("Fz-Cz", 1),
    }


def test_every_name_of_the_template_is_paired_with_its_mirror_image():
    positions = montage_positions(TEMPLATE, mne.channels.make_standard_montage(TEMPLATE).ch_names)
    pairs = named(list(positions))
    assert pairs.keys() == positions.keys()
    assert max(np.linalg.norm(positions[a] * [-1, 1, 1] - positions[b]) for a, b in pairs.items()) < 0.015


def test_a_numbered_cap_is_paired_by_position_as_its_other_names_would_pair_it():
    names = mne.channels.make_standard_montage("biosemi64").ch_names
    numbers = {name: f"{'AB'[index // 32]}{index % 32 + 1}" for index, name in enumerate(names)}
    cap, rng = list(numbers.values()), np.random.default_rng(0)
    measured = {name: point + rng.normal(0, 0.002, 3) for name, point in montage_positions("biosemi64", cap).items()}
    assert named(cap, measured) == {numbers[a]: numbers[b] for a, b in named(names).items()}
    assert named(cap) == {}
    assert numbers["C3"] not in named([name for name in cap if name != numbers["C4"]], measured)


@pytest.mark.parametrize("montage", ["biosemi128", "biosemi256", "GSN-HydroCel-65_1.0", "GSN-HydroCel-129"])
def test_the_makers_caps_are_paired_whole(montage):
    names = mne.channels.make_standard_montage(montage).ch_names
    assert named(names, montage_positions(montage, names)).keys() == set(names)
