"""One trial that decides a coupling, a graph, a state's or a microstate's measure is named."""

import re

import numpy as np
import pytest
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.core.findings import read_findings

EVENTS = alternating_events(20, spacing=3)
NODES = {"epochs": "move", "bands": "mu"}
ANALYSES = {
    "wavelets": {"kind": "connectivity", "method": ["plv", "coherence"], **NODES},
    "tapers": {"kind": "connectivity", "method": "wpli", "spectrum": "multitaper", **NODES},
    "pooled": {"kind": "connectivity", "method": "imaginary_coherence", "over": "time", **NODES},
    "phases": {"kind": "connectivity", "method": ["plv", "ppc"], **NODES},
    "network": {"kind": "graph", "of": "wavelets", "method": "coherence", "nulls": 0, "restarts": 1},
    "phase_network": {"kind": "graph", "of": "wavelets", "method": "plv", "nulls": 0, "restarts": 1},
    "patterns": {"kind": "leida", "k": 4, "restarts": 2, **NODES},
    "states": {"kind": "microstates", "epochs": "move", "k": 3, "restarts": 3, "localise": False},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """In the fifth trial of sub-shaken, a cable swings at 10 Hz, and reaches C4 a little after the other channels."""
    folder, data = tmp_path_factory.mktemp("deciding"), noise(0)
    since = np.arange(data.shape[1]) / SFREQ - EVENTS[4]["onset"]
    lags, sizes = np.array([[name == "C4"] for name in CHANNELS]), np.linspace(-1, 1.5, len(CHANNELS))[:, None]
    swing = 300 * sizes * np.sin(2 * np.pi * 10 * since - lags) * np.exp(-((since / 0.8) ** 8))
    for who, signal in {"calm": data, "shaken": data + swing}.items():
        write_recording(folder / "bids", f"sub-{who}_task-step", signal, EVENTS)
    epochs = {"move": {"conditions": {"all": {"task": "step"}}, "window": [-1, 1]}}
    config = {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED, "epochs": epochs, "analyses": ANALYSES}
    return run_study(config, folder / "results")


def warnings(results, who, analysis):
    (found,) = read_findings([results / f"sub-{who}/eeg/sub-{who}_desc-{analysis}_findings.json"])
    return [note for note in found.notes if " decides " in note]


@pytest.mark.parametrize("analysis", ["wavelets", "tapers", "pooled", "network", "patterns", "states"])
def test_the_trial_is_named_and_calm_data_get_no_warning(results, analysis):
    (warning,) = warnings(results, "shaken", analysis)
    assert warning.startswith("Trial 5 (sub-shaken_task-step, at 16 s) decides ")
    assert warnings(results, "calm", analysis) == []


@pytest.mark.parametrize("analysis", ["phases", "phase_network"])
def test_no_trial_decides_a_measure_of_phase_alone(results, analysis):
    assert warnings(results, "shaken", analysis) == []


def test_the_warning_gives_the_tables_value_and_about_the_calm_one(results):
    (warning,) = warnings(results, "shaken", "wavelets")
    site, with_it, without = re.search(r"site (\S+),.*: (\S+) with it, and (\S+) without", warning).groups()
    table = read_tsv(results / "tables/wavelets.tsv")
    shaken, calm = (
        values(table, participant_id=who, site=site, measure="coherence")[0] for who in ("sub-shaken", "sub-calm")
    )
    assert float(with_it) == pytest.approx(shaken, abs=0.001) and shaken > 0.8
    assert float(without) == pytest.approx(calm, abs=0.03)
