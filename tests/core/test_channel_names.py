import mne
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from premotor.core.channels import (
    channel_key,
    electrode_named_in,
    find_channel,
    match_channels,
    standard_names,
    type_by_name,
)

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
TEN_FIVE = [name for name in mne.channels.make_standard_montage("spherical_1005").ch_names if name[-1] != "A"]
TEN_FIVE = [name for name in TEN_FIVE if name != "NAS" and not name.startswith(("NFp", "T1", "T2"))]
OLD = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}


@st.composite
def spelling(draw, name):
    name = draw(st.sampled_from([name, OLD.get(name, name)]))
    name = draw(st.sampled_from([str, str.upper, str.lower, str.title]))(name)
    pattern = draw(st.sampled_from(["{}", "{}.", "{}..", "EEG {}", "EEG {}-REF", "{}-Ref", " {} ", "'{}'", "{}-LE"]))
    return pattern.format(name)


@st.composite
def caps(draw):
    names = draw(st.lists(st.sampled_from([*OLD, *TEN_FIVE]), min_size=1, max_size=12, unique=True))
    return names, [draw(spelling(name)) for name in names]


@seeded
@given(caps(), st.randoms(use_true_random=False))
def test_any_spelling_in_any_order_finds_its_own_electrode(cap, random):
    names, spelled = cap
    assert match_channels(names, random.sample(spelled, len(spelled))) == dict(zip(names, spelled, strict=True))
    assert standard_names(spelled) == names


@seeded
@given(caps(), st.data())
def test_an_absent_electrode_matches_nothing(cap, data):
    names, spelled = cap
    assert find_channel(data.draw(spelling(names[0])), spelled[1:]) is None


@seeded
@given(st.lists(st.text("Cc3T7.'- EGRF", min_size=1, max_size=6), unique=True, max_size=8))
def test_any_names_stay_distinct_and_match_themselves(names):
    assert len(set(standard_names(names))) == len(names)
    assert match_channels(names, names[::-1]) == dict(zip(names, names, strict=True))


def test_all_electrodes_are_distinct_and_none_is_taken_for_another_type():
    assert len(set(map(channel_key, TEN_FIVE))) == len(TEN_FIVE) > 300
    assert not any(map(type_by_name, TEN_FIVE))


def test_bipolar_pairs_and_both_namings_are_kept_apart():
    assert find_channel("Fp1", ["Fp1-F3"]) is None
    assert standard_names(["T3", "T7", "FP1"]) == ["T3", "T7", "Fp1"]
    assert find_channel("t3", ["T7", "T3"]) == "T3"


@pytest.mark.parametrize(
    ("text", "name"),
    [("FCz", "FCz"), ("placed on CZ", "Cz"), ("E129", "E129"), ("mean of TP9 and TP10", None), ("n/a", None)],
)
def test_the_reference_is_found_in_free_text(text, name):
    assert electrode_named_in(text, ["Cz", "E129"]) == name
