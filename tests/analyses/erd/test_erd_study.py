import numpy as np
import pytest
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_noise_study, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.io.arrays import read_arrays

CONDITIONS = {"left": {"trial_type": "left"}, "right": {"trial_type": "right"}}
ERD = {"kind": "erd", "epochs": "move", "sites": ["C3", "C4"], "bands": ["mu", "beta"], "reference": [-1.5, -0.5]}
ERD |= {"windows": {"move": [0.5, 1.5]}}


def config(root, **analyses):
    return {
        "bids_root": str(root),
        "cleaning": UNCLEANED,
        "sites": {"pair": {"mean": ["F3", "F4"]}, "lap": {"centre": "F3", "minus": ["F4"]}},
        "epochs": {"move": {"conditions": CONDITIONS, "window": [-2, 4]}},
        "analyses": {name: ERD | changes for name, changes in analyses.items()},
    }


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """Mu halves in amplitude opposite the hand, beta rebounds at Cz, Pz has an evoked burst, and F4 mirrors F3."""
    folder = tmp_path_factory.mktemp("planted")
    events = alternating_events(40, first=2.2, spacing=8.0)
    data, rng = noise(0, 322, sd=0.5), np.random.default_rng(1)
    row = {name: data[index] for index, name in enumerate(CHANNELS)}
    for event in events:
        first = round((event["onset"] - 2.2) * SFREQ)
        span, times = slice(first, first + 800), np.arange(800) / SFREQ - 2.2
        mu, beta = (10 * np.sin(2 * np.pi * (frequency * times + rng.random())) for frequency in (10, 22))
        during = (times > 0) & (times < 2)
        opposite, same = ("C4", "C3") if event["trial_type"] == "left" else ("C3", "C4")
        row[opposite][span] += mu * np.where(during, 0.5, 1)
        row[same][span] += mu * np.where(during, 0.9, 1)
        row["Cz"][span] += beta * np.sqrt(1 + np.exp(-(((times - 3) / 0.5) ** 2)))
        row["Pz"][span] += noise(first, 8, ["Pz"])[0] + 10 * during * np.sin(2 * np.pi * 10 * times)
        row["F3"][span] += mu * np.where(during, 0.5, 1)
        row["F4"][span] -= mu * np.where(during, 0.5, 1)
    write_recording(folder / "bids", "sub-01_task-step", data, events)
    laterality = {"left": "C3", "right": "C4", "moved": {"left": "left", "right": "right"}}
    study = config(
        folder / "bids",
        erd={"sites": "all", "rebound": [2, 4], "laterality": laterality, "per_trial": True},
        regions={"sites": ["pair", "lap"]},
        signals={"sites": ["pair", "lap"], "mean_sites": "signal", "ersp": None},
        other={"butterworth": 4, "ersp": {"method": "multitaper", "cycles": [5, 10], "time_bandwidth": 2}},
    )
    return run_study(study, folder / "results")


def table(results, name="erd"):
    return read_tsv(results / "tables" / f"{name}.tsv")


@pytest.mark.parametrize("name", ["erd", "other"])
def test_a_planted_erd_comes_back(planted, name):
    place = {"condition": "right", "band": "mu"}
    for measure in ("erd_percent", "erd_variance_percent"):
        assert values(table(planted, name), **place, site="C3", measure=measure) == pytest.approx(-75, abs=1)
        assert values(table(planted, name), **place, site="C4", measure=measure) == pytest.approx(-19, abs=1)
    assert values(table(planted, name), **place, site="C3", measure="reference_power") == pytest.approx(50, rel=0.02)
    (ersp,) = read_arrays(planted.rglob(f"*desc-{name}_arrays.npz"), "ersp")
    assert ersp.array.at(condition="right", site="C3", frequency=10, time=1) == pytest.approx(-6.02, abs=0.15)


def test_masks_mark_the_planted_change_with_its_sign(planted):
    (mask,) = read_arrays(planted.rglob("*desc-erd_arrays.npz"), "ersp_mask")
    assert mask.array.at(condition="right", site="C3", frequency=10, time=1) == -1
    assert mask.array.at(condition="right", site="Cz", frequency=22, time=3) == 1


def test_variance_leaves_out_an_evoked_burst_that_power_and_coherence_show(planted):
    place = {"site": "Pz", "band": "mu"}
    assert values(table(planted), **place, measure="erd_percent").min() > 1000
    assert abs(values(table(planted), **place, measure="erd_variance_percent")).max() < 35
    assert values(table(planted), **place, measure="itc").min() > 0.85


def test_rebound_and_laterality(planted):
    place = {"site": "Cz", "band": "beta"}
    assert values(table(planted), **place, measure="rebound_percent") == pytest.approx([98, 98], abs=3)
    assert values(table(planted), **place, measure="rebound_latency") == pytest.approx([3, 3], abs=0.05)
    index, place = (75 - 19) / (75 + 19), {"site": "C3-C4", "band": "mu"}
    assert values(table(planted), **place, measure="laterality_index") == pytest.approx([-index, index], abs=0.02)
    assert values(table(planted), **place, measure="contralateral_index") == pytest.approx([index, index], abs=0.02)


def test_a_region_averages_power_and_a_laplacian_is_a_signal(planted):
    def power(name, site):
        return values(table(planted, name), site=site, band="mu", condition="left", measure="reference_power")

    assert power("regions", "pair") == pytest.approx((power("erd", "F3") + power("erd", "F4")) / 2)
    assert power("signals", "pair") < 0.1
    assert power("regions", "lap") == pytest.approx(power("signals", "lap"))
    assert power("regions", "lap") == pytest.approx(200, rel=0.02)


def test_single_trials_average_to_the_sessions_value(planted):
    place = {"condition": "left", "site": "Oz", "band": "mu", "measure": "erd_percent"}
    trials = values(table(planted, "erd_trials"), **place)
    assert len(trials) == 20
    assert trials.mean() == pytest.approx(values(table(planted), **place)[0])


def test_padding_is_counted_and_costs_no_trial(planted):
    counts = table(planted).groupby("condition")[["n_trials", "n_padded"]].max()
    assert counts.to_dict("list") == {"n_trials": [20, 20], "n_padded": [1, 0]}


def test_stationary_noise_gives_no_erd_even_at_the_epochs_edges(tmp_path):
    write_recording(tmp_path / "bids", "sub-01_task-step", noise(3, 1610) + 25_000, alternating_events(200, spacing=8))
    changes = {"sites": "all", "reference": [-2, -1.5], "windows": {"end": [3.5, 4], "long": [0, 3]}, "mask": None}
    results = run_study(config(tmp_path / "bids", erd=changes), tmp_path / "results")
    for measure, limit in [("erd_percent", 3), ("erd_variance_percent", 3), ("ersp_db", 0.13)]:
        print(measure, values(table(results), measure=measure).mean())
        assert abs(values(table(results), measure=measure).mean()) < limit
    assert values(table(results), measure="itc").mean() == pytest.approx(0.886 / np.sqrt(100), rel=0.05)


def test_figures_survive_a_missing_condition_and_a_session_without_trials(tmp_path):
    root = tmp_path / "bids"
    write_recording(root, "sub-01_task-step", noise(1, 110), alternating_events(20))
    write_recording(root, "sub-02_task-step", noise(2), alternating_events(labels=["left"]))
    write_recording(root, "sub-03_task-step", noise(3), alternating_events(labels=["other"]))
    results = run_study(config(root, erd={"bands": "mu"}), tmp_path / "results", drawing=True)
    drawn = {path.stem for path in (results / "figures" / "erd").glob("*.png")}
    assert drawn == {"time_course_mu", "scalp_maps", "ersp", "itc", "ersp_mask", "significant"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reference": [-3, -1]}, "reference.*not inside"),
        ({"windows": {"brief": [0.51, 0.54]}}, "shorter than `step`"),
        ({"ersp": {"frequencies": [8, 20]}}, 'do not cover the band "beta"'),
        ({"ersp": {"frequencies": [8, 60]}}, "Nyquist"),
        ({"ersp": {"method": "multitaper", "cycles": 2}}, "reaches 0 Hz"),
        ({"mask": {"alpha": 0.001}}, "at least 2000"),
        ({"laterality": {"left": "C3", "right": "P4"}}, "Add it to `sites`"),
        ({"laterality": {"left": "C3", "right": "C4", "moved": {"lef": "left"}}}, 'Did you mean "left"'),
    ],
)
def test_bad_settings_are_refused_before_any_job(tmp_path, changes, message):
    with pytest.raises(PremotorError, match=message):
        check_study(config(write_noise_study(tmp_path, 1), erd=changes))
