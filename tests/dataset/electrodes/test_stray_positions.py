"""Electrode positions are held against each other, whatever their names."""

import mne
import numpy as np
import pytest
from support.bids import SFREQ, alternating_events, write_recording
from support.running import read_tsv, run_study, values

from premotor.core.findings import Findings
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.bids.sidecars import read_sidecars
from premotor.dataset.electrodes.positions import TEMPLATE, find_positions, montage_positions
from premotor.io.tables import write_table

NAMED = "Fp1 Fp2 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8 CP5 CP1 CP2 CP6 P7 P3 Pz P4 P8 O1 O2".split()
TRUE = montage_positions(TEMPLATE, NAMED)
BIOSEMI = montage_positions("biosemi64", [f"{bank}{number}" for bank in "AB" for number in range(1, 33)])
UNKNOWN = {f"Ch{number}": point for number, point in enumerate(TRUE.values(), 1)}
# Each cap, with its names for C3, Cz and C4.
CAPS = {
    "named": (TRUE, "C3", "Cz", "C4"),
    "numbered": (BIOSEMI, "A13", "B16", "B18"),
    "unknown": (UNKNOWN, "Ch13", "Ch14", "Ch15"),
}
SPOILINGS = {
    "35 cm off": lambda point: point + np.array([-0.15, -0.25, -0.2]),
    "5 cm above the scalp": lambda point: point + np.array([-0.035, 0, 0.035]),
    "inside": lambda point: (point + np.array([0, 0, 0.04])) / 2,
    "millimetres among metres": lambda point: point * 1000,
    "metres among millimetres": lambda point: point / 1000,
    "height negated": lambda point: point * [1, 1, -1],
    "a placeholder": lambda point: np.full(3, -999.0),
}


def write_electrodes(stem, points):
    rows = [{"name": name, **dict(zip("xyz", point, strict=True))} for name, point in points.items()]
    write_table(stem.parent / f"{stem.name.split('_')[0]}_electrodes.tsv", rows)


@pytest.fixture
def read(study):
    def read(points, names=None):
        write_electrodes(study.stem, points)
        found = Findings()
        recording = find_recordings(study.root)[0]
        return find_positions(study.root, recording, list(names or points), None, found=found)[0], found.faults

    return read


def assert_set_aside(read, cap, spoiled, strays):
    """The strays are named, and the others lie as they do without the fault."""
    clean, none = read(cap)
    positions, (fault,) = read(cap | spoiled)
    assert none == [] and (fault["measure"], fault["value"]) == ("stray_positions", str(len(strays)))
    assert all(name in fault["detail"] for name in strays)
    assert positions.keys() == (cap.keys() - set(strays) if cap is UNKNOWN else cap.keys())
    assert max(np.linalg.norm(point - clean[name]) for name, point in positions.items()) < 0.005


@pytest.mark.parametrize("spoiling", SPOILINGS)
@pytest.mark.parametrize("kind", CAPS)
def test_a_stray_point_is_named_and_not_used(read, kind, spoiling):
    cap, left, *_ = CAPS[kind]
    assert_set_aside(read, cap, {left: SPOILINGS[spoiling](cap[left])}, [left])


@pytest.mark.parametrize("spoiling", ["35 cm off", "millimetres among metres", "a placeholder"])
@pytest.mark.parametrize("kind", CAPS)
def test_several_strays_do_not_hide_each_other(read, kind, spoiling):
    cap = CAPS[kind][0]
    strays = list(cap)[2::6][:5]
    assert_set_aside(read, cap, {name: SPOILINGS[spoiling](cap[name]) for name in strays}, strays)


@pytest.mark.parametrize("kind", CAPS)
def test_of_two_at_one_place_the_names_tell_the_stray_or_else_neither_is_used(read, kind):
    cap, left, centre, right = CAPS[kind]
    assert_set_aside(read, cap, {left: cap[left] * [-1, 1, 1]}, [left, right] if cap is UNKNOWN else [left])
    assert_set_aside(read, cap, {left: cap[centre]}, [left, centre] if cap is UNKNOWN else [left])


def test_a_point_on_the_sphere_but_under_the_head_is_stray(read):
    cap = {
        f"Ch{n}": p
        for n, p in enumerate(mne.channels.make_standard_montage("biosemi32").get_positions()["ch_pos"].values())
    }
    positions, (fault,) = read(cap | {"Ch31": cap["Ch31"] * [1, 1, -1]})
    assert "Ch31 under the head" in fault["detail"] and "Ch31" not in positions


@pytest.mark.parametrize("numbered", [False, True])
def test_a_small_cap_with_a_far_point_is_not_refused(read, numbered):
    cap = montage_positions(TEMPLATE, "F3 Fz F4 C3 Cz C4 P3 Pz P4".split())
    cap = {f"Ch{n}" if numbered else name: point for n, (name, point) in enumerate(cap.items())}
    first = next(iter(cap))
    _, (fault,) = read(cap | {first: cap[first] * 1000})
    assert f"puts {first} far off the head." in fault["detail"]


@pytest.mark.parametrize("kind", CAPS)
def test_fiducials_and_far_sensors_that_are_no_channels_change_nothing(read, kind):
    cap = CAPS[kind][0]
    others = {"NAS": [0, 0.1, 0], "LPA": [-0.08, 0, 0], "RPA": [0.08, 0, 0], "ECG": [0, 0.1, -0.4]}
    positions, faults = read(others | cap, names=cap)
    assert faults == []
    np.testing.assert_array_equal(list(positions.values()), list(read(cap)[0].values()))


@pytest.mark.parametrize("montage", mne.channels.get_builtin_montages())
def test_no_standard_cap_has_a_stray(read, montage):
    points = mne.channels.make_standard_montage(montage).get_positions()["ch_pos"].values()
    distinct = np.unique(list(points), axis=0)
    assert read({f"Ch{number}": point for number, point in enumerate(distinct)})[1] == []


@pytest.mark.parametrize("names", ["FC3 FCz FC4 C3 Cz C4 CP3 CPz CP4 M1 M2", "Fp1 T3 T7 T8 Cz Oz Iz A1 M1 Nz"])
def test_ears_far_from_a_small_cap_and_two_names_of_one_place_are_no_strays(read, names):
    assert read(montage_positions(TEMPLATE, names.split()))[1] == []


def test_real_files_have_one_stray_which_is_a_true_duplicate(unpacked):
    said = {}
    for root in (path.parent for path in unpacked("layouts").rglob("dataset_description.json")):
        for participant, recording in {one.participant: one for one in find_recordings(root) if one.electrodes}.items():
            found = Findings()
            find_positions(root, recording, read_sidecars(root, recording).eeg_names, None, found=found)
            said[root.name, participant] = [fault["detail"].split(". ")[0] for fault in found.faults]
    assert len(said) > 10
    assert {place: texts for place, texts in said.items() if texts} == {
        ("ds003739", "sub-001"): ["electrodes.tsv puts A25 on another electrode"]
    }


@pytest.mark.parametrize("stray", ["Ch13", "Ch10"], ids=["the bad channel", "a good channel"])
def test_a_stray_point_does_not_reach_the_measure(tmp_path, stray):
    events, times = alternating_events(6), np.arange(35 * SFREQ) / SFREQ
    wave = sum(-10 * np.exp(-(((times - event["onset"]) / 0.4) ** 2)) for event in events)
    spread = np.exp(-np.square(np.linalg.norm(np.subtract(list(TRUE.values()), TRUE["Cz"]), axis=1) / 0.08))
    signal = np.outer(spread, wave) + np.random.default_rng(0).normal(0, 0.3, (len(TRUE), len(times)))
    for who, moved in {"clean": {}, "stray": {stray: SPOILINGS["35 cm off"](UNKNOWN[stray])}}.items():
        stem = write_recording(tmp_path / "bids", f"sub-{who}_task-step", signal, events, list(UNKNOWN), bad=["Ch13"])
        write_electrodes(stem, UNKNOWN | moved)
    config = {
        "bids_root": str(tmp_path / "bids"),
        "cleaning": {"bad_channels": "marked", "ica": None},
        "epochs": {
            "e": {"conditions": {"go": {"trial_type": ["left", "right"]}}, "window": [-2, 1], "baseline": [-2, -1.5]}
        },
        "analyses": {"m": {"kind": "potential", "epochs": "e", "sites": ["Ch14"], "means": {"late": [-0.25, 0]}}},
    }
    results = run_study(config, tmp_path / "results")
    table = read_tsv(results / "tables/m.tsv")
    clean, spoiled = (
        values(table, participant_id=f"sub-{who}", measure="mean_amplitude") for who in ("clean", "stray")
    )
    assert clean < -5 and spoiled == pytest.approx(clean, rel=0.05)
    assert f"{stray} far off the head" in (results / "sub-stray/eeg/sub-stray_desc-cleaning_quality.json").read_text()
