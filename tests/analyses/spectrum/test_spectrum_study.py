import numpy as np
import pytest
import scipy.signal
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_recording
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.io.arrays import read_arrays
from premotor.io.tables import write_table
from premotor.workflow.planning.build import plan_study

TIMES = np.arange(6500) / SFREQ
C3, C4 = CHANNELS.index("C3"), CHANNELS.index("C4")
CENTRAL = {"central": {"left": ["C3", "P3"], "right": ["C4", "P4"]}}
CUED = {"conditions": {name: {"trial_type": name} for name in ("left", "right")}, "window": [-2, 2]}


def sine(frequency, amplitude):
    return amplitude * np.sin(2 * np.pi * frequency * TIMES)


def config(folder, epochs=None, **analysis):
    study = {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED, "epochs": {"rest": epochs or {"every": 4}}}
    return study | {"analyses": {"power": {"kind": "spectrum", "epochs": "rest", **analysis}}}


def run(folder, drawing=False, **analysis):
    return read_tsv(run_study(config(folder, **analysis), folder / "results", drawing) / "tables/power.tsv")


def test_spectra_and_band_power_equal_scipys(tmp_path):
    write_recording(tmp_path / "bids", "sub-01_task-rest", noise(1))
    table = run(tmp_path, bands="alpha", per_trial=True)
    frequencies, each = scipy.signal.welch(noise(1)[:, :6400].reshape(12, 16, 400), SFREQ, nperseg=200)
    (stored,) = read_arrays((tmp_path / "results").rglob("*power_arrays.npz"), "sites")
    shown = np.isin(frequencies, stored.array.axes["frequency"])
    np.testing.assert_allclose(10 ** (stored.array.values[0] / 10), each.mean(axis=1)[:, shown], rtol=1e-6)
    alpha, total = (np.trapezoid(each[..., 2 * low : 2 * high + 1], dx=0.5) for low, high in [(8, 13), (1, 40)])
    np.testing.assert_allclose(values(table, measure="absolute_power"), alpha.mean(axis=1), rtol=1e-6)
    np.testing.assert_allclose(values(table, measure="relative_power"), alpha.mean(1) / total.mean(1), rtol=1e-6)
    trials = read_tsv(tmp_path / "results/tables/power_trials.tsv")
    np.testing.assert_allclose(values(trials, site="C3"), alpha[C3], rtol=1e-6)


@pytest.mark.parametrize("method", ["welch", "burg"])
def test_planted_power_ratio_and_peak_come_back(tmp_path, method):
    write_recording(tmp_path / "bids", "sub-01_task-rest", noise(1, sd=3) + sine(6, 10) + sine(10.3, 20))
    ratios = {"tar": ["theta", "alpha"], "slow": [["delta", "theta"], ["alpha", "beta"]]}
    table = run(tmp_path, sites="Cz", bands="alpha", ratios=ratios, method=method, resolution=0.01, order=24)
    assert values(table, measure="absolute_power") == pytest.approx(200, rel=0.05)
    assert values(table, measure="power_ratio") == pytest.approx([0.25, 0.25], rel=0.08)
    assert values(table, measure="peak_alpha_frequency") == pytest.approx(10.3, abs=0.05)


def test_hemispheres_are_named_by_the_lesion(tmp_path):
    signal = noise(1, sd=0.1)
    # Opposite signs, which a mean of the signals would cancel.
    for name, amplitude in {"C3": 10, "P3": -10, "C4": 20, "P4": 20}.items():
        signal[CHANNELS.index(name)] += sine(10, amplitude)
    sides = {"sub-01": "Left", "sub-02": "R", "sub-03": "both"}
    for participant in sides:
        write_recording(tmp_path / "bids", f"{participant}_task-rest", signal)
    write_table(tmp_path / "bids/participants.tsv", [{"participant_id": p, "side": side} for p, side in sides.items()])
    table = run(tmp_path, bands="alpha", regions=CENTRAL, lesion="side")
    assert values(table, measure="absolute_power", site="central_lesioned") == pytest.approx([50, 200], rel=0.01)
    assert values(table, measure="absolute_power", site="central") == pytest.approx([125] * 3, rel=0.01)
    assert values(table, measure="lesion_asymmetry") == pytest.approx([-0.6, 0.6], abs=0.01)
    exclusions = read_tsv(tmp_path / "results/tables/exclusions.tsv")
    assert exclusions[exclusions["reason"].str.contains("neither left")]["participant_id"].tolist() == ["sub-03"]
    assert values(run(tmp_path, bands="alpha", regions=CENTRAL), measure="asymmetry") == pytest.approx(
        [0.6] * 3, abs=0.01
    )


def test_r2_picks_the_planted_channel_and_frequency(tmp_path):
    moving = np.zeros(len(TIMES), dtype=bool)
    for event in alternating_events()[::2]:
        moving |= (TIMES > event["onset"]) & (TIMES < event["onset"] + 2)  # noqa: SIM300
    for participant, (channel, frequency) in enumerate([(C4, 22), (C3, 11)], 1):
        signal = noise(participant)
        signal[channel] += sine(frequency, 20) * ~moving
        write_recording(tmp_path / "bids", f"sub-0{participant}_task-step", signal, alternating_events())
    windows = {"before": [-2, 0], "move": [0, 2]}
    for r2 in ({"rest_window": "before"}, {"rest_condition": "right"}):
        table = run(
            tmp_path, "rest_window" in r2, epochs=CUED, windows=windows, bands="beta", sites=["C3", "C4"], r2=r2
        )
        picks = table.query("condition == 'left' and window == 'move' and measure == 'picked_frequency'")
        assert picks["picked_site"].tolist() == ["C4", "C3"]
        # The taper spreads a sine over three bins, and r² does not depend on a bin's scale.
        assert picks["value"].tolist() == pytest.approx([22, 11], abs=0.5)
        assert (values(table, condition="left", window="move", measure="picked_r2") < -0.9).all()
    drawn = {path.stem for path in (tmp_path / "results/figures/power").glob("*.png")}
    assert drawn == {"spectra", "scalp_maps", "r2", "r2_sessions"}


def test_burgs_r2_sees_a_narrow_rhythm_weaken(tmp_path):
    signal, weaker = noise(1, sd=1), (TIMES + 1) % 5 < 2
    signal[C3] += sine(21, 6) * np.where(weaker, 0.5, 1)
    write_recording(tmp_path / "bids", "sub-01_task-step", signal, alternating_events())
    windows = {"before": [-1.9, -0.1], "move": [0.1, 1.9]}
    table = run(tmp_path, epochs=CUED, method="burg", windows=windows, r2={"rest_window": "before"})
    assert values(table, measure="picked_frequency") == pytest.approx([21, 21], abs=0.5)
    assert (values(table, measure="picked_r2") < -0.9).all()


def test_a_lesion_column_is_known_before_a_study_is_simulated(tmp_path):
    study = config(tmp_path, {"task": "rest", "every": 4}, regions=CENTRAL, lesion="lesion_side")
    del study["bids_root"]
    plan = plan_study(check_study(study | {"simulate": {"participants": 2}, "results": str(tmp_path / "results")}))
    (step,) = (step for step in plan.steps if step.name == "power_measure")
    assert {job.typed_settings.lesion for job in step.jobs.values()} <= {"left", "right"}


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        ({"ratios": {"tar": ["theta", "alfa"]}}, 'Did you mean "alpha"'),
        ({"total": [1, 60]}, "Nyquist"),
        ({"regions": {"front": ["Fzz"]}}, 'Did you mean "Fz"'),
        ({"regions": CENTRAL, "lesion": "sid"}, 'Did you mean "side"'),
        ({"regions": CENTRAL, "lesion": "side"}, "must hold left or right. It holds: 1"),
        ({"r2": {"rest_window": "before"}}, 'no window "before"'),
        ({"method": "burg", "order": 150}, "over half"),
    ],
)
def test_bad_settings_are_refused(tmp_path, analysis, message):
    write_recording(tmp_path / "bids", "sub-01_task-rest", noise(1))
    write_table(tmp_path / "bids/participants.tsv", [{"participant_id": "sub-01", "side": 1}])
    with pytest.raises(PremotorError, match=message):
        check_study(config(tmp_path, **analysis))
