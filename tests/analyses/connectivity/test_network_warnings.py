"""Choices and data that raise coupling, or change a network, for no reason in the brain."""

import numpy as np
import pytest
from support.bids import CHANNELS, alternating_events, noise, write_noise_study, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.config.study import check_study
from premotor.core.findings import read_findings

COUPLING = {"kind": "connectivity", "epochs": "move", "bands": "mu", "spectrum": "fourier"}
UNEQUAL = {"windows": {"before": [-2, -1], "move": [0, 2]}}


def config(root, epochs=None, **analyses):
    return {
        "bids_root": str(root),
        "cleaning": UNCLEANED,
        "sites": {"front": {"mean": ["F3", "F4"]}, "CzLAP": {"centre": "Cz", "minus": ["C3", "C4"]}},
        "epochs": {"move": {"conditions": {"all": {"task": "step"}}, "window": [-2, 2]} | (epochs or {})},
        "analyses": analyses,
    }


def notes(results, folder):
    return " ".join(note for one in read_findings((results / folder).rglob("*_findings.json")) for note in one.notes)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"sites": ["c3", "front", "CzLAP"]}, "locks their phases: c3 and CzLAP."),
        ({"sites": ["P3", "front", "CzLAP"]}, None),
        (UNEQUAL | {"spectrum": "morlet", "over": "time"}, "higher values of plv."),
        (UNEQUAL | {"spectrum": "multitaper", "method": ["plv", "coherence"]}, "higher values of coherence."),
        (UNEQUAL | {"spectrum": "morlet", "over": "time", "method": "ppc"}, None),
        (UNEQUAL | {"spectrum": "morlet"}, None),
    ],
)
def test_settings_that_fake_coupling_get_a_warning(tmp_path, keys, warning):
    study = check_study(config(write_noise_study(tmp_path, 1), coupling=COUPLING | keys))
    found = [text for text in study.warnings if "analyses.coupling" in text]
    assert [warning in text for text in found] == [True] if warning else not found


def test_a_node_that_is_dead_in_one_condition_fakes_no_difference(tmp_path):
    for number, run in [(1, 1), (1, 2), (2, 1), (2, 2)]:
        data = noise(10 * number + run)
        data[CHANNELS.index("Oz")] *= (number, run) != (1, 2)
        write_recording(tmp_path / "bids", f"sub-0{number}_task-step_run-{run}", data, alternating_events())
    epochs = {"conditions": {"pre": {"run": 1}, "post": {"run": 2}}}
    results = run_study(config(tmp_path / "bids", epochs, coupling=COUPLING), tmp_path / "results")
    rows = read_tsv(results / "tables" / "coupling.tsv")
    assert set(rows[rows.site == "Cz-Oz"].participant_id) == {"sub-02"}
    assert rows.value.min() > 0.05
    assert "Flat nodes are left out: Oz" in notes(results, "sub-01")
    assert "Some sessions lack the nodes Oz" in notes(results, "group")


def test_repairs_within_trials_and_a_density_out_of_reach_are_noted(tmp_path):
    data = noise(0) * np.linspace(1, 4, 6500)  # Trials differ so much that the fault costs none.
    data[CHANNELS.index("C3"), 1300:1500] += 60 * np.sin(np.arange(200))
    write_recording(tmp_path / "bids", "sub-01_task-step", data, alternating_events())
    study = config(
        tmp_path / "bids",
        {"reject": "faster"},
        coupling=COUPLING | {"method": "ppc"},
        dense={"kind": "graph", "of": "coupling", "density": 0.9, "nulls": 0, "restarts": 1},
    )
    results = run_study(study, tmp_path / "results")
    assert "C3 (" in notes(results, "sub-01").partition("inflates their coupling")[2]
    assert values(read_tsv(results / "tables" / "dense.tsv"), measure="density") < 0.8
    assert "sparser than asked" in notes(results, "sub-01")
