import json

import mne
import numpy as np
import pandas as pd
import pytest
import scipy.stats
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.analyses.potential import measures
from premotor.io.arrays import NamedArray, SessionArray, read_arrays
from premotor.io.averaging import grand_average

TIMES = np.linspace(-1, 1, 201)
EPOCHS = {
    "conditions": {"left": {"trial_type": "left"}, "right": {"trial_type": "right"}},
    "window": [-2, 1],
    "baseline": [-2, -1.5],
}
ANALYSIS = {
    "kind": "potential",
    "epochs": "move",
    "sites": ["Cz", "CzLAP"],
    "peaks": {"PN": {"window": [-0.5, 0.5]}, "early": {"window": [-1, -0.5]}},
    "means": {"late": [-0.2, 0]},
    "slopes": {"ramp": [-1, 0]},
    "onsets": {"PN": {"window": [-1.5, 0.5], "fraction": 0.25}},
    "areas": {"PN": {"window": [-1.5, 0.5]}},
    "per_trial": True,
}


def triangle(times):
    return np.interp(times, [-1, 0, 0.5], [0, 1, 0])


def study(folder, sd):
    """Left trials have −10 µV at Cz and half of it around; right trials have twice that."""
    events = alternating_events()
    data = noise(0, sd=sd)
    for event in events:
        wave = (
            -10 * (1 + (event["trial_type"] == "right")) * triangle(np.arange(data.shape[1]) / SFREQ - event["onset"])
        )
        data += np.outer([1 if name == "Cz" else 0.5 for name in CHANNELS], wave)
    write_recording(folder / "bids", "sub-01_task-step", data, events)
    config = {
        "bids_root": str(folder / "bids"),
        "cleaning": UNCLEANED,
        "sites": {"CzLAP": {"centre": "Cz", "minus": ["C3", "C4", "Fz", "Pz"]}},
        "epochs": {"move": EPOCHS},
        "analyses": {"cnv": ANALYSIS},
    }
    return run_study(config, folder / "results")


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    return study(tmp_path_factory.mktemp("quiet"), sd=1e-3)


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    return study(tmp_path_factory.mktemp("noisy"), sd=3)


@pytest.mark.parametrize(
    ("measure", "window", "truth", "scales"),
    [
        ("peak_amplitude", "PN", -10, True),
        ("peak_latency", "PN", 0, False),
        ("mean_amplitude", "late", -9, True),
        ("slope", "ramp", -10, True),
        ("onset_latency", "PN", -0.75, False),
        ("fractional_area_latency", "PN", np.sqrt(0.75) - 1, False),
    ],
)
def test_each_measure_gives_back_what_was_planted(quiet, measure, window, truth, scales):
    table = read_tsv(quiet / "tables/cnv.tsv")
    for condition, site, gain in [("left", "Cz", 1), ("right", "Cz", 2), ("left", "CzLAP", 0.5)]:
        found = values(table, condition=condition, site=site, window=window, measure=measure)
        assert found == pytest.approx([truth * (gain if scales else 1)], abs=0.005)


def test_a_peak_on_the_edge_is_flagged(quiet):
    peaks = read_tsv(quiet / "tables/cnv.tsv").query("measure == 'peak_amplitude'")
    assert (peaks["at_edge"] == (peaks["window"] == "early")).all()


def test_the_table_has_its_columns_and_its_dictionary(quiet):
    table = read_tsv(quiet / "tables/cnv.tsv")
    keys = ["participant_id", "session", "condition", "site", "band", "window", "measure"]
    assert list(table) == [*keys, "value", "unit", "n_trials", "sme", "at_edge"]
    assert not table.duplicated(keys).any()
    assert set(table["n_trials"]) == {6}
    dictionary = json.loads((quiet / "tables/cnv.json").read_text())
    assert list(dictionary) == list(table)
    assert set(dictionary["measure"]["Levels"]) == set(table["measure"])


def test_peaks_equal_mne_on_the_saved_average(noisy):
    evoked = mne.read_evokeds(noisy / "sub-01/eeg/sub-01_desc-cnv_ave.fif", "left", verbose="error").pick("Cz")
    _, latency, volts = evoked.get_peak(tmin=-0.5, tmax=0.5, mode="neg", return_amplitude=True)
    table = read_tsv(noisy / "tables/cnv.tsv").query("condition == 'left' and site == 'Cz' and window == 'PN'")
    assert values(table, measure="peak_amplitude") == pytest.approx([volts * 1e6], abs=1e-4)
    assert values(table, measure="peak_latency") == pytest.approx([latency], abs=1e-6)
    (session,) = read_arrays([noisy / "sub-01/eeg/sub-01_desc-cnv_arrays.npz"], "sites")
    np.testing.assert_allclose(session.array.at(condition="left", site="Cz"), evoked.data[0] * 1e6, atol=1e-4)


def test_the_error_of_a_mean_is_that_of_its_trials(noisy):
    where = "condition == 'left' and site == 'Cz' and measure == 'mean_amplitude'"
    trials = read_tsv(noisy / "tables/cnv_trials.tsv").query(where)
    row = read_tsv(noisy / "tables/cnv.tsv").query(where).iloc[0]
    assert trials["trial"].tolist() == [1, 3, 5, 7, 9, 11]
    assert (row["value"], row["sme"]) == pytest.approx((trials["value"].mean(), trials["value"].sem()))


def test_the_bootstrapped_error_of_a_peak_is_its_spread_over_experiments():
    rng = np.random.default_rng(0)
    experiments = -10 * triangle(TIMES) * (1 + 0.5 * rng.normal(size=(300, 40, 1))) + rng.normal(size=(300, 40, 201))
    spread = measures.peak_amplitude(experiments.mean(axis=1), -1).std()
    resampled = [measures.resampled_averages(trials, 300, rng) for trials in experiments[:30]]
    errors = [measures.bootstrap_error(measures.peak_amplitude(averages, -1)) for averages in resampled]
    assert np.mean(errors) == pytest.approx(spread, rel=0.15)


def test_a_wave_that_never_crosses_zero_has_a_peak_but_no_onset_or_area():
    wave = 5 - 2 * triangle(TIMES)
    assert (measures.peak_amplitude(wave, -1), measures.peak_latency(wave, TIMES, -1)) == pytest.approx((3, 0))
    assert np.isnan(measures.onset_latency(wave, TIMES, -1, 0.5))
    assert np.isnan(measures.fractional_area_latency(wave, TIMES, -1, 0.5))


def test_the_grand_average_weights_each_participant_once():
    def session(participant, label, value, conditions=("a",)):
        array = NamedArray(np.full((len(conditions), 1), value), {"condition": list(conditions), "time": [0]}, "µV")
        return SessionArray(participant, label, array)

    sessions = [session("sub-1", "pre", 0.0), session("sub-1", "post", 2.0), session("sub-2", "pre", 4.0)]
    average = grand_average([*sessions, session("sub-3", "pre", 10.0, ("a", "b"))])
    low, high = scipy.stats.ttest_1samp([1, 4, 10], 0).confidence_interval()
    assert average.mean.values.ravel().tolist() == [5, 10]
    assert average.n.values.ravel().tolist() == [3, 1]
    assert average.margin.values.ravel() == pytest.approx([(high - low) / 2, np.nan], nan_ok=True)


def test_the_dorsiflexion_recording_gives_its_reference_peak(unpacked, outside_data, tmp_path):
    surround = ["FC3", "FCz", "FC4", "C3", "C4", "P3", "Pz", "P4"]
    epochs = {
        "conditions": {"move": {"trial_type": "dorsiflexion"}},
        "window": [-3, 3],
        "filter": {"band": [0.05, 5], "butterworth": 2},
        "baseline": [-3, -2],
    }
    config = {
        "bids_root": str(unpacked("dorsiflexion") / "dorsiflexion"),
        "cleaning": {"highpass": None, "lowpass": None, "ica": None},
        "sites": {"CzLAP": {"centre": "Cz", "minus": surround}},
        "epochs": {"move": epochs},
        "analyses": {
            "mrcp": {"kind": "potential", "epochs": "move", "sites": "CzLAP", "peaks": {"PN": {"window": [-1, 1]}}}
        },
    }
    results = run_study(config, tmp_path / "results")
    table = read_tsv(results / "tables/mrcp.tsv")
    assert values(table, measure="peak_amplitude") == pytest.approx([-7.49], abs=0.1)
    assert values(table, measure="peak_latency") == pytest.approx([0.092], abs=1 / 250 + 1e-9)
    (session,) = read_arrays(results.glob("sub-01/eeg/*mrcp_arrays.npz"), "sites")
    authors = pd.read_csv(outside_data / "dorsiflexion-average.tsv", sep="\t")
    ours = np.interp(authors["time"], session.array.axes["time"], session.array.values.ravel())
    assert np.corrcoef(ours, authors["amplitude"])[0, 1] > 0.999
