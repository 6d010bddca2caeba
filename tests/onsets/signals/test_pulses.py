"""Finding movements while a stimulator runs."""

import numpy as np
import pytest
from support import muscle
from support.bids import noise, write_recording
from support.running import UNCLEANED, read_tsv, run_study

from premotor.core.errors import PremotorError

SFREQ, SECONDS, RATE = 1000, 50, 40
CUES = 4.0 + 5 * np.arange(9)
MOVES = [(cue + 0.4, cue + 1.9) for cue in CUES[::2]]
PULSES = np.rint(SFREQ * (CUES[:, None] + np.arange(2 * RATE) / RATE)).astype(int).ravel()
TRAINS = {"events": {"trial_type": "go"}, "window": [-0.001, 0.006], "rate": RATE}


def write(folder, m_wave=0):
    """Two seconds of pulses from each cue, of which every other one is answered by a voluntary burst."""
    eeg, emg = noise(0, SECONDS, sfreq=SFREQ, sd=2), muscle.emg(np.random.default_rng(0), SECONDS + 1, np.add(MOVES, 1))
    for pulse in PULSES:
        eeg[:, pulse : pulse + 2] += [800, -800]
        emg[SFREQ + pulse :][:4] = [3000, 3000, -3000, -3000]
        emg[SFREQ + pulse + 5 :][:10] += m_wave * np.sin(np.linspace(0, 2 * np.pi, 10))
    events = [{"onset": cue, "duration": 2, "trial_type": "go"} for cue in CUES]
    stem = write_recording(folder / "bids", "sub-01_task-fes", eeg, events, sfreq=SFREQ)
    muscle.write_physio(stem, {"TA": emg}, SFREQ, -1)


def run(folder, stimulation, **sections):
    config = {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED | {"stimulation": stimulation}}
    return run_study(config | sections, folder / "results")


def detect(folder, stimulation, **keys):
    results = run(folder, stimulation, onsets={"burst": {"channel": "TA", "signal": "emg"} | keys})
    said = read_tsv(results / "tables/quality.tsv").query("measure.str.startswith('muscle')")
    return read_tsv(results / "tables/onsets/burst_cues.tsv"), " ".join(said.get("detail", []))


def assert_voluntary(cues):
    assert cues["class"].tolist() == ["contraction", "none"] * 4 + ["contraction"]
    assert cues["reaction_time"][::2].tolist() == pytest.approx([0.4] * 5, abs=0.025)


@pytest.mark.parametrize("stimulation", [TRAINS, {"window": [-0.001, 0.006]}])
def test_a_voluntary_burst_is_found_between_the_pulses(tmp_path, stimulation):
    write(tmp_path)
    cues, said = detect(tmp_path, stimulation)
    assert_voluntary(cues)
    assert said == ""


def test_m_waves_are_noted_and_can_be_left_out(tmp_path):
    write(tmp_path, m_wave=1000)
    assert "may be evoked and not voluntary" in detect(tmp_path, TRAINS)[1]
    assert_voluntary(detect(tmp_path, TRAINS, blank=[-0.001, 0.015])[0])
    with pytest.raises(PremotorError, match="blank needs the pulses"):
        detect(tmp_path, None, blank=[-0.001, 0.015])


def test_the_reflex_keeps_its_signal(tmp_path):
    write(tmp_path)
    sections = {
        "epochs": {"cues": {"conditions": {"go": {"trial_type": "go"}}, "window": [-0.5, 0.5]}},
        "analyses": {"it": {"kind": "reflex", "epochs": "cues", "channels": "TA", "dropouts": "marked"}},
    }
    plain, declared = (read_tsv(run(tmp_path, one, **sections) / "tables/it.tsv") for one in (None, TRAINS))
    assert declared["value"].tolist() == plain["value"].tolist()
    # Five pulses of four samples lie in the window's 120.
    assert declared.set_index("measure").loc["reflex_rms", "value"] == pytest.approx(3000 / np.sqrt(6), rel=0.01)
