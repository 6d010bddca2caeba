import json

import numpy as np
import pytest
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_noise_study, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.io.arrays import read_arrays

SIDES = {"left": "C3", "right": "C4", "moved": {"left": "lh", "right": "rh"}}
ERD = {"kind": "erd", "epochs": "move", "sites": ["C3", "Cz", "C4"], "bands": ["mu", "beta"], "laterality": SIDES}
ERD |= {"reference": [-1.5, -0.5], "windows": {"move": [0.7, 1.3]}, "rebound": [2, 4], "per_trial": True}
DERIVED = {"differences": {"effect": ["rh", "lh"]}, "laterality": SIDES | {"lateralised": True}}


def config(root, tests=None, **analyses):
    conditions = {"lh": {"trial_type": "left"}, "rh": {"trial_type": "right"}}
    return {
        "bids_root": str(root),
        "cleaning": UNCLEANED,
        "epochs": {"move": {"conditions": conditions, "window": [-2, 4]}},
        "analyses": {name: ERD | changes for name, changes in analyses.items()},
        "statistics": tests or {},
    }


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """Mu falls by 75% or 51% opposite the hand and by 19% on its side, from references that all differ.

    Beta doubles at Cz: at 2.5 s in all trials, and by half at 3.5 s in the right hand's alone.
    """
    folder = tmp_path_factory.mktemp("planted")
    events = alternating_events(32, first=3.0, spacing=8.0, labels=("left", "right", "right", "right"))
    data, rng = noise(0, 258, sd=0.3), np.random.default_rng(1)
    row, times = dict(zip(CHANNELS, data, strict=True)), np.arange(800) / SFREQ - 3
    for number, event in enumerate(events):
        span, is_right = slice(800 * number, 800 * (number + 1)), event["trial_type"] == "right"
        mu, beta = ((10 + 10 * is_right) * np.sin(2 * np.pi * (hertz * times + rng.random())) for hertz in (10, 22))
        opposite, same = ("C3", "C4") if is_right else ("C4", "C3")
        during = (times > 0) & (times < 2)
        row[opposite][span] += 2 * mu * np.where(during, 0.5 if is_right else 0.7, 1)
        row[same][span] += mu * np.where(during, 0.9, 1)
        early, late = (np.exp(-(((times - at) / 0.5) ** 2)) for at in (2.5, 3.5))
        row["Cz"][span] += beta * np.sqrt(1 + early + 0.5 * late * is_right)
    write_recording(folder / "bids", "sub-01_task-step", data, events)
    row["C4"][3580:3620] += 300 * np.sin(2 * np.pi * 10 * times[:40])
    write_recording(folder / "bids", "sub-02_task-step", data, events)
    write_recording(folder / "bids", "sub-03_task-step", data, events, [name.replace("C4", "T8") for name in CHANNELS])
    return run_study(config(folder / "bids", plain={}, erd=DERIVED), folder / "results")


def first(results, name="erd"):
    return read_tsv(results / f"tables/{name}.tsv").query("participant_id == 'sub-01'")


@pytest.mark.parametrize(
    ("condition", "site", "band", "measure", "truth", "within"),
    [
        ("lateralised", "C3-C4", "mu", "erd_percent", (-56 - 32) / 2, 1),
        ("lateralised", "C3-C4", "mu", "erd_variance_percent", (-56 - 32) / 2, 1),
        ("lateralised", "C3-C4", "mu", "ersp_db", 10 * np.log10(0.5 * 0.7 / 0.81), 0.2),
        ("effect", "C3", "mu", "erd_percent", -75 + 19, 1),
        ("effect", "C4", "mu", "erd_percent", -19 + 51, 1),
        ("effect", "Cz", "beta", "rebound_percent", 49, 2),  # The difference of the rebounds is about 1.
        ("effect", "Cz", "beta", "rebound_latency", 3.5, 0.05),
    ],
)
def test_each_measure_is_that_of_the_planted_derived_course(planted, condition, site, band, measure, truth, within):
    found = values(first(planted), condition=condition, site=site, band=band, measure=measure)
    assert found == pytest.approx([truth], abs=within)


def test_the_other_rows_stay_and_laterality_alone_derives_nothing(planted):
    assert set(first(planted, "plain").condition) == {"lh", "rh"}
    for ending in ("", "_trials"):
        old, new = ((planted / f"tables/{name}{ending}.tsv").read_text().splitlines() for name in ("plain", "erd"))
        assert old == [line for line in new if line.split("\t")[2] not in ("effect", "lateralised")]


def test_errors_single_trials_and_halves_agree(planted):
    where = "measure == 'erd_percent' and band == 'mu'"
    row = first(planted).query(where).set_index(["condition", "site"])
    assert row.sme["effect", "C3"] == pytest.approx(np.hypot(row.sme["lh", "C3"], row.sme["rh", "C3"]), rel=1e-5)
    trials = first(planted, "erd_trials").query(f"{where} and condition == 'lateralised'")
    assert len(trials) == row.n_trials["lateralised", "C3-C4"] == 32
    assert trials.groupby("trial_type").value.mean().mean() == pytest.approx(row.value["lateralised", "C3-C4"])
    halves = first(planted, "precision").query(f"{where} and condition == 'lateralised' and trials == 'all'")
    assert halves.error.item() == pytest.approx(row.sme["lateralised", "C3-C4"], rel=0.15)


def test_the_arrays_hold_the_derived_conditions(planted):
    path = [planted / "sub-01/eeg/sub-01_desc-erd_arrays.npz"]
    for name in ("sites", "variance", "ersp", "itc"):
        array = read_arrays(path, name)[0].array
        effect = array.at(condition="rh") - array.at(condition="lh")
        np.testing.assert_allclose(array.at(condition="effect"), effect, atol=1e-3)
        lateralised = array.at(condition="lateralised")
        np.testing.assert_allclose(lateralised[3], (effect[0] - effect[2]) / 2, atol=1e-3)
        assert array.axes["site"][3] == "C3-C4" and np.isnan(lateralised[:3]).all() and np.isnan(effect[3]).all()
    maps = read_arrays(path, "maps")[0].array.take("channel", ["C3", "Cz", "C4"])
    assert maps.at(condition="lateralised", band="mu", window="move") == pytest.approx([-44, 0, 44], abs=1)
    assert read_arrays(path, "sites_mask")[0].array.axes["condition"] == ["lh", "rh"]


def test_a_missing_site_is_an_exclusion(planted):
    found = json.loads((planted / "sub-03/eeg/sub-03_desc-erd_findings.json").read_text())
    assert {row["condition"] for row in found["measures"]} == {"lh", "rh", "effect"}
    assert [row["site"] for row in found["exclusions"] if row.get("condition") == "lateralised"] == ["C3-C4"]


def test_a_deciding_trial_is_still_named_once(planted):
    notes = json.loads((planted / "sub-02/eeg/sub-02_desc-erd_findings.json").read_text())["notes"]
    assert [note[:8] for note in notes if "decides" in note] == ["Trial 5 "]


def test_the_checks(tmp_path):
    root, crossed = write_noise_study(tmp_path, 1), SIDES | {"left": "C4", "right": "C3"}
    assert any("other hemisphere" in text for text in check_study(config(root, erd={"laterality": crossed})).warnings)
    with pytest.raises(PremotorError, match="other hemisphere"):
        check_study(config(root, erd={"laterality": crossed | {"lateralised": True}}))
    for test, message in [
        ({"test": "cluster", "array": "sites_mask", "where": {"condition": "effect"}}, "no derived condition"),
        ({"test": "ttest", "where": {"condition": "effect", "measure": "laterality_index"}}, "has no measure"),
        ({"test": "ttest", "where": {"site": "C3-C4", "measure": "erd_percent"}}, "Add  condition: lateralised"),
    ]:
        with pytest.raises(PremotorError, match=message):
            check_study(config(root, {"t": {"analysis": "erd", **test}}, erd=DERIVED))
