import json

import numpy as np
import pytest
from support.bids import CHANNELS
from support.untidy import assert_same, signal

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.electrodes.positions import TEMPLATE, find_positions, montage_positions
from premotor.io.tables import write_table

TRUE = montage_positions(TEMPLATE, CHANNELS)
BIOSEMI = [f"{bank}{number}" for bank in "ABCD" for number in range(1, 33)]
EGI = [*(f"E{number}" for number in range(1, 129)), "Cz"]


def nose_along_x(point):
    return np.array([point[1], -point[0], point[2]])


def place(study, points, system=None):
    rows = [{"name": name, **dict(zip("xyz", point, strict=True))} for name, point in points.items()]
    write_table(study.stem.parent / "sub-01_electrodes.tsv", rows)
    if system:
        described = {"EEGCoordinateSystem": system, "EEGCoordinateUnits": "m"}
        (study.stem.parent / "sub-01_coordsystem.json").write_text(json.dumps(described))


def found(study, names, notes=None):
    return find_positions(study.root, find_recordings(study.root)[0], names, None, notes)[0]


@pytest.mark.parametrize(
    ("change", "system"),
    [
        (lambda point: point * 1000, "CapTrak"),
        (nose_along_x, "CTF"),
        (lambda point: nose_along_x(point) * 100 + 3, "CapTrak"),
        (lambda point: ["n/a"] * 3, "CapTrak"),
        (lambda point: [*point[:2], 0], "Other"),
    ],
)
def test_wrong_units_and_axes_give_the_same_numbers(study, clean, change, system):
    place(study, {name: change(point) for name, point in TRUE.items()}, system)
    assert_same(study.numbers(), clean)


@pytest.mark.parametrize("point", [["n/a"] * 3, [0, 0, 0], TRUE["Cz"], TRUE["Fz"] + 0.001])
def test_a_bad_channel_without_a_sound_position_is_rebuilt_from_the_template(study, clean, point):
    place(study, TRUE | {"Pz": point})
    assert_same(study.numbers(), clean)


def test_measured_positions_are_used(study):
    place(study, TRUE | {"C3": TRUE["C3"] + [0, 0.02, 0]})
    assert (found(study, CHANNELS)["C3"] - TRUE["C3"])[1] == pytest.approx(0.02, abs=0.004)


@pytest.mark.parametrize(
    ("montage", "names"),
    [(TEMPLATE, CHANNELS), (TEMPLATE, "FC3 FCz FC4 C3 Cz C4 P3 Pz P4".split()), ("biosemi128", BIOSEMI)],
)
def test_a_mirror_image_is_refused(study, montage, names):
    place(study, {name: point * [-1, 1, 1] for name, point in montage_positions(montage, names).items()})
    with pytest.raises(PremotorError, match=r"electrodes.tsv: left and right are swapped"):
        found(study, names)


def test_shuffled_positions_are_refused(study):
    place(study, dict(zip(np.random.default_rng(0).permutation(CHANNELS), TRUE.values(), strict=True)))
    with pytest.raises(PremotorError, match=r"do not fit the electrodes' names.*montage: colin27_1005"):
        study.numbers()


@pytest.mark.parametrize(("montage", "names"), [("biosemi128", BIOSEMI), ("GSN-HydroCel-129", EGI)])
def test_numbered_caps_are_turned_right_whatever_their_declared_axes(study, montage, names):
    true = montage_positions(montage, names)
    place(study, {name: 1000 * nose_along_x(point) for name, point in true.items()}, "CapTrak")
    positions = found(study, names)
    np.testing.assert_allclose([positions[name] for name in names], [true[name] for name in names], atol=1e-8)


def test_an_unknown_cap_follows_its_declared_axes(study):
    true = montage_positions(TEMPLATE, [*CHANNELS, "T7", "T8"])
    names = {name: f"EEG{number:03}" for number, name in enumerate(true)}
    place(study, {names[name]: 1000 * nose_along_x(point) for name, point in true.items()}, "EEGLAB")
    positions = found(study, list(names.values()))
    assert max(np.linalg.norm(positions[names[name]] - point) for name, point in true.items()) < 0.01


def test_numbered_names_are_never_taken_for_ten_twenty_names(study):
    study.record(signal(channels=BIOSEMI), channels=BIOSEMI, bad=[])
    notes = []
    assert found(study, BIOSEMI, notes) == {}
    assert "montage: biosemi128" in notes[0]
    assert "its C3 is not the 10-20 system's" in check_study(study.config(sites=["C3"])).warnings[0]
    with pytest.raises(PremotorError, match=r'cleaning.montage: colin27_1005 is not the cap.*mean "biosemi128"'):
        check_study(study.config({"montage": TEMPLATE}, sites=["A1"]))


def test_a_named_montage_places_biosemis_own_numbers(study):
    named = {"A1": "Fp1", "A13": "C3", "B6": "Fz", "B16": "Cz", "B18": "C4", "B32": "O2"}
    numbered, usual = montage_positions("biosemi64", BIOSEMI[:64]), montage_positions("biosemi64", [*named.values()])
    assert all((numbered[number] == usual[name]).all() for number, name in named.items())
    study.record(signal(channels=BIOSEMI[:64]), channels=BIOSEMI[:64], bad=["A13"])
    assert np.isfinite(study.numbers(cleaning={"montage": "biosemi64"}, sites=["A13"])).all()
    assert len(study.table("wave")) == 4
