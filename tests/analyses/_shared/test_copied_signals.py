"""Signals that are copies of each other are not passed off as coupled."""

from itertools import combinations

import numpy as np
import pytest
from support.bids import alternating_events, noise, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.analyses._shared.node_copies import originals
from premotor.core.findings import read_findings

SCALP = ["F3", "F4", "C3", "Cz", "C4", "Pz"]
CAP = [*SCALP, "M1", "M2"]
NODES = {"epochs": "move", "bands": "mu"}
ANALYSES = {
    "coupling": {"kind": "connectivity", "method": ["plv", "wpli"], **NODES},
    "network": {"kind": "graph", "of": "coupling", "method": "plv", "density": 0.4, "nulls": 0, "restarts": 1},
    "states": {"kind": "leida", "k": 2, "restarts": 1, **NODES},
}


def run(folder, data, channels, reference="recorded", nodes=None, drawing=False, **sections):
    write_recording(folder / "bids", "sub-01_task-step", data, alternating_events(), channels)
    chosen = {"sites": nodes} if nodes else {}
    config = {
        "bids_root": str(folder / "bids"),
        "cleaning": UNCLEANED | {"reference": reference},
        "epochs": {"move": {"conditions": {"all": {"task": "step"}}, "window": [-1, 1]}},
        "analyses": {name: own | ({} if name == "network" else chosen) for name, own in ANALYSES.items()},
    }
    return run_study(config | sections, folder / "results", drawing)


def table(results, name):
    return read_tsv(results / "tables" / f"{name}.tsv")


def excluded(results, word="copy"):
    rows = table(results, "exclusions")
    return {(row.step.removeprefix("analyses."), row.site) for row in rows.itertuples() if word in row.reason}


def test_the_two_channels_of_a_linked_reference_count_as_one_signal(tmp_path):
    data = noise(0, channels=CAP)
    both = run(tmp_path / "both", data, CAP, ["M1", "M2"], drawing=True)
    assert excluded(both) == {("coupling", "M1-M2"), ("network", "M2"), ("states", "M2")}
    pairs = table(both, "coupling").query("measure == 'plv'")
    assert set(pairs.site) == {f"{a}-{b}" for a, b in combinations(CAP, 2)} - {"M1-M2"}
    assert values(table(both, "coupling"), measure="mean_plv") == pytest.approx(pairs.value.mean())
    assert "copies of each other" in (both / "methods.txt").read_text()
    notes = [note for found in read_findings(both.glob("sub-01/eeg/*_findings.json")) for note in found.notes]
    assert any("M1 and M2" in note for note in notes)
    one = run(tmp_path / "one", data, CAP, ["M1", "M2"], nodes=CAP[:-1])
    assert excluded(one) == set()
    for name in ("network", "states"):
        np.testing.assert_allclose(table(both, name).value, table(one, name).value, rtol=1e-5)


def test_two_channels_under_their_average_give_no_value(tmp_path):
    results = run(tmp_path, noise(0, channels=["C3", "C4"]), ["C3", "C4"], "average", drawing=True)
    assert ("coupling", "C3-C4") in excluded(results)
    assert all(table(results, name).empty for name in ANALYSES)


def test_the_reference_channel_itself_is_no_node(tmp_path):
    results = run(tmp_path, noise(0, channels=CAP), CAP, ["Cz"])
    assert ("coupling", "Cz") in excluded(results, "flat") and excluded(results) == set()
    assert not table(results, "coupling").site.str.contains("Cz").any()


def test_channels_recorded_twice_and_a_site_that_repeats_one_are_copies(tmp_path):
    data = noise(0, channels=SCALP, sd=20)
    data[1], data[5] = data[0], -0.4 * data[0]
    results = run(tmp_path, data.round(1), SCALP, nodes=[*SCALP, "hand"], sites={"hand": {"mean": ["C3"]}})
    lost = {site for step, site in excluded(results) if step == "coupling"}
    assert lost == {"F3-F4", "F3-Pz", "F4-Pz", "C3-hand"}
    assert table(results, "coupling").value.max() < 0.6
    assert set(table(results, "network").n_nodes) == {4}


def test_a_shared_drift_a_shared_jolt_and_close_coupling_make_no_copies():
    own = np.random.default_rng(0).normal(size=(10, 2, 200))
    jolted = own.copy()
    jolted[3] += 1e5 * np.sin(np.arange(200))
    drifting = own + np.linspace(-500, 500, 200)
    coupled = 0.05 * own + own[::-1, :1]
    for trials in (jolted, drifting, coupled):
        assert originals([trials]) == [0, 1]
    assert originals([own, own[:, :1] * [[1], [-3]]]) == [0, 0]


@pytest.mark.parametrize(
    ("nodes", "named"), [(None, "C3-Cz."), (["C3", "mid", "F3"], "C3-mid."), (["C3", "C4", "F3"], None)]
)
def test_a_measured_pair_that_gel_bridges_gets_a_note(tmp_path, nodes, named):
    cap = [*CAP, "Fp1", "Fp2", "P3", "P4", "O1", "O2", "T7", "T8"]
    data = noise(0, channels=cap, sd=15)
    data[cap.index("Cz")] = data[cap.index("C3")] + 0.03 * data[cap.index("Cz")]
    results = run(tmp_path, data, cap, nodes=nodes, sites={"mid": {"mean": ["Cz", "Pz"]}})
    assert excluded(results) == set()
    for name in ANALYSES:
        notes = [note for found in read_findings(results.glob(f"sub-01/eeg/*-{name}_*.json")) for note in found.notes]
        assert [named in note for note in notes if "Gel bridges" in note] == ([True] if named else [])
