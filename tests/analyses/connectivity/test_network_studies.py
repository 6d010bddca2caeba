import json

import mne
import numpy as np
import pytest
from support.bids import CHANNELS, SFREQ, alternating_events, noise, write_noise_study, write_recording
from support.head import copy_head, template_head
from support.running import UNCLEANED, read_tsv, run_study, values

from premotor.analyses._shared.node_settings import SurfaceLaplacian
from premotor.analyses._shared.node_signals import surface_laplacian
from premotor.analyses.connectivity.settings import Connectivity
from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.head.atlas import region_numbers
from premotor.head.electrodes import place_electrodes
from premotor.io.arrays import read_arrays

CONDITIONS = {"left": {"trial_type": "left"}, "right": {"trial_type": "right"}}
COUPLING = {"kind": "connectivity", "epochs": "move", "bands": ["mu"], "windows": {"move": [0, 2]}}
CAP = [
    *CHANNELS,
    "F7",
    "F8",
    "T7",
    "T8",
    "P7",
    "P8",
    "O1",
    "O2",
    "FC1",
    "FC2",
    "CP1",
    "CP2",
    "FC5",
    "FC6",
    "CP5",
    "CP6",
]


def config(root, cleaning=None, **analyses):
    return {
        "bids_root": str(root),
        "cleaning": UNCLEANED | (cleaning or {}),
        "sites": {"front": {"mean": ["F3", "F4"]}},
        "epochs": {"move": {"conditions": CONDITIONS, "window": [-2, 2.5]}, "rest": {"every": 2}},
        "analyses": analyses,
    }


def table(results, name):
    return read_tsv(results / "tables" / f"{name}.tsv")


def said(results, name, part):
    """An analysis's notes or exclusions, as one text."""
    files = [*results.rglob(f"*desc-{name}_findings.json"), *results.rglob(f"*desc-{name}_nodes.json")]
    return str([json.loads(path.read_text())[part] for path in files])


def rhythm(rng, samples, band=(8, 13)):
    """Complex noise in a band, with a mean power of one."""
    frequencies = np.fft.fftfreq(samples, 1 / SFREQ)
    wave = np.fft.ifft((rng.normal(size=(samples, 2)) @ [1, 1j]) * ((frequencies > band[0]) & (frequencies < band[1])))
    return wave / wave.std()


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """C3 leads P4 in mu after the cue. There are 20 left and 80 right trials, and Fz is rebuilt.

    The second participant's channels are in reverse order, and the third has no trials.
    """
    folder, rng = tmp_path_factory.mktemp("coupled"), np.random.default_rng(0)
    events = alternating_events(100, labels=["left"] + ["right"] * 4)
    for number, order in [(1, slice(None)), (2, slice(None, None, -1))]:
        data = noise(number, 505)
        wave = 12 * rhythm(rng, data.shape[1]) * ((np.arange(data.shape[1]) / SFREQ - 3.8) % 5 < 2.4)
        data[CHANNELS.index("C3")] += wave.real
        data[CHANNELS.index("P4")] += wave.imag
        write_recording(folder / "bids", f"sub-0{number}_task-step", data[order], events, CHANNELS[order], bad=["Fz"])
    write_recording(folder / "bids", "sub-03_task-step", noise(3), alternating_events(labels=["other"]))
    methods = ["plv", "ppc", "wpli", "debiased_wpli", "coherence", "imaginary_coherence"]
    wide = {"bands": ["mu", "beta"], "windows": {"before": [-1.9, -0.7], "move": [0, 2]}, "method": methods}
    study = config(
        folder / "bids",
        coupling=COUPLING | wide,
        plain=COUPLING | {"sites": ["P4", "front", "C3", "Fz"]},
        windows_only=COUPLING | {"sites": ["P4", "C3"], "time_courses": False},
        unequal=COUPLING | {"equalise": False, "spectrum": "multitaper", "rebuilt": "drop"},
        fixed=COUPLING | {"equalise": 30, "spectrum": "fourier"},
        rest={"kind": "connectivity", "epochs": "rest", "bands": "mu", "method": ["plv", "ppc", "debiased_wpli"]},
        network={"kind": "graph", "of": "unequal", "densities": [0.1, 0.3], "weighted": True, "nulls": 3},
        single={"kind": "graph", "of": "fixed", "density": 0.2, "nulls": 0},
        lagged={"kind": "graph", "of": "measured", "method": "debiased_wpli", "threshold": 0.5, "nulls": 2},
        measured=COUPLING | wide | {"method": ["plv", "debiased_wpli"], "bands": "mu", "rebuilt": "drop"},
    )
    run_study(study, folder / "results")
    drawn = {name: study["analyses"][name] for name in ("plain", "unequal", "network")}
    return run_study(study | {"analyses": drawn}, folder / "results", drawing=True)


@pytest.mark.parametrize("measure", ["ppc", "debiased_wpli", "imaginary_coherence"])
def test_a_coupling_is_in_its_own_pair_band_and_window(planted, measure):
    rows = table(planted, "coupling").query("measure == @measure and condition == 'right' and not rebuilt")
    own = (rows.site == "C3-P4") & (rows.band == "mu") & (rows.window == "move")
    assert own.sum() == 2
    assert rows[own].value.min() > 0.7
    assert rows[~own].value.abs().max() < 0.15


def test_the_time_course_follows_the_coupling(planted):
    course = read_arrays(sorted(planted.rglob("*desc-coupling_arrays.npz")), "ppc_courses")[0].array
    place = {"condition": "right", "pair": "C3-P4", "band": "mu"}
    assert course.at(**place, time=-1.2) < 0.1 < 0.7 < course.at(**place, time=1)


def test_windows_do_not_depend_on_the_time_courses_or_on_other_nodes(planted):
    found = [values(table(planted, name), site="C3-P4", measure="plv") for name in ("plain", "windows_only")]
    np.testing.assert_allclose(*found, atol=1e-6)
    assert set(table(planted, "plain").site.dropna()) == {"Fz-C3", "Fz-P4", "C3-P4"} | {
        f"{name}-front" for name in ("Fz", "C3", "P4")
    }


def test_twenty_trials_against_eighty_fake_no_difference(planted):
    def means(name, **where):
        rows = table(planted, name).query("not rebuilt and site != 'C3-P4'")
        return [values(rows, condition=condition, **where).mean() for condition in CONDITIONS]

    for measure in ("plv", "wpli", "coherence", "ppc", "debiased_wpli"):
        few, many = means("coupling", measure=measure)
        print(measure, few, many)
        assert few == pytest.approx(many, abs=0.005)
    assert means("unequal", measure="plv") == pytest.approx(0.886 / np.sqrt([20, 80]), rel=0.08)
    assert "20 to 80 trials" in said(planted, "unequal", "notes")
    rows = table(planted, "coupling").query("condition == 'right'").groupby("measure").first()
    assert rows.loc["plv", ["n_trials", "n_available", "equalised"]].tolist() == [20, 80, True]
    assert rows.loc["ppc", ["n_trials", "n_available", "equalised"]].tolist() == [80, 80, False]


def test_a_fixed_count_excludes_conditions_below_it(planted):
    assert set(table(planted, "fixed").n_trials) == set(table(planted, "single").n_trials) == {30}
    assert "20 trials are fewer than equalise (30)" in said(planted, "fixed", "exclusions")


def test_rest_is_measured_over_time(planted):
    rows = table(planted, "rest").query("participant_id == 'sub-01' and not rebuilt")
    assert set(rows.window) == {"epoch"}
    for measure in ("plv", "ppc", "debiased_wpli"):
        own = rows[rows.measure == measure].set_index("site").value
        assert own["C3-P4"] > 0.15
        assert own.drop("C3-P4").abs().max() < 0.07


def test_a_rebuilt_node_is_flagged_or_dropped(planted):
    rows = table(planted, "coupling").dropna(subset="site")
    assert (rows.rebuilt == rows.site.str.contains("Fz")).all()
    assert "rebuilt from their neighbours" in said(planted, "coupling", "notes")
    assert not table(planted, "unequal").site.str.contains("Fz").any()


def test_a_flat_node_is_left_out_with_a_reason(tmp_path):
    data = noise(0)
    data[CHANNELS.index("Oz")] = data[CHANNELS.index("Cz")]
    write_recording(tmp_path / "bids", "sub-01_task-step", data, alternating_events())
    states = {"kind": "leida", "epochs": "move", "bands": "mu", "k": 2, "restarts": 1}
    study = config(tmp_path / "bids", {"reference": ["Cz"]}, coupling=COUPLING, states=states)
    results = run_study(study, tmp_path / "results")
    assert len(values(table(results, "coupling"), measure="plv", condition="left")) == 10 * 9 / 2
    for name in ("coupling", "states"):
        assert np.isfinite(table(results, name).value).all()
        assert "Flat nodes are left out: Cz, Oz" in said(results, name, "notes")


def test_a_graph_holds_the_planted_edge_and_an_empty_one_is_flagged(planted):
    rows = table(planted, "lagged").query("participant_id == 'sub-02' and condition == 'right' and band == 'mu'")
    assert set(rows.query("window == 'move' and measure == 'degree' and value > 0").site) == {"C3", "P4"}
    assert values(rows, window="move", measure="components") == 10
    assert values(rows, window="move", measure="path_length") == 1
    empty = rows.query("window == 'before'")
    assert empty["empty"].all()
    assert np.isfinite(empty.value).all()
    assert values(empty, measure="global_efficiency") == 0
    assert "path_length is not defined, as the graph has no edge" in said(planted, "lagged", "exclusions")


def test_a_range_of_densities_is_tabulated_and_averaged(planted):
    place = {"participant_id": "sub-01", "condition": "left"}
    curve = values(table(planted, "network_densities"), **place, measure="weighted_global_efficiency")
    assert len(curve) == 5
    assert (np.diff(curve) > 0).all()
    mean = values(table(planted, "network"), **place, measure="weighted_global_efficiency")
    assert mean == pytest.approx(curve.mean())


def test_figures_are_drawn(planted):
    drawn = {f"{path.parent.name}/{path.stem}" for path in planted.glob("figures/*/*.png")}
    assert drawn >= {"plain/plv_matrix", "plain/plv_head", "plain/plv_course_mu", "network/measures_mu_move"}


def test_planted_states_come_back_with_their_occupancy(tmp_path):
    """Three patterns of antiphase groups, in visits of 1 to 2 s, with other shares in each participant."""
    patterns = np.ones((3, len(CHANNELS)))
    patterns[0, :4] = patterns[1, 4:8] = patterns[2, 8:] = -1
    truth = {}
    for number, shares in [(1, [0.6, 0.3, 0.1]), (2, [0.4, 0.35, 0.25])]:
        rng = np.random.default_rng(number)
        truth[f"sub-0{number}"] = labels = np.repeat(rng.choice(3, 200, p=shares), rng.integers(100, 200, 200))[:20_000]
        data = -20 * patterns[labels].T * np.cos(2 * np.pi * 10.5 * np.arange(20_000) / SFREQ) + noise(number, 200)
        write_recording(tmp_path / "bids", f"sub-0{number}_task-step", data, alternating_events())
    states = {"kind": "leida", "epochs": "rest", "bands": "mu", "k": 3, "min_visit": 0.1}
    results = run_study(config(tmp_path / "bids", states=states), tmp_path / "results", drawing=True)
    maps = read_arrays([results / "group" / "desc-states_states.npz"], "states")[0].array.at(band="mu")
    assert np.diag(np.corrcoef(maps, -patterns)[:3, 3:]).min() > 0.99
    for participant, labels in truth.items():
        rows = table(results, "states").query(f"participant_id == {participant!r}")
        shares = np.bincount(labels) / len(labels)
        visits = np.bincount(labels[np.flatnonzero(np.diff(labels))])
        dwell = np.bincount(labels) / visits / SFREQ
        print(values(rows, measure="occupancy") - shares, values(rows, measure="dwell_time") / dwell)
        np.testing.assert_allclose(values(rows, measure="occupancy"), shares, atol=0.01)
        np.testing.assert_allclose(values(rows, measure="dwell_time"), dwell, rtol=0.1)
    assert {path.stem for path in results.glob("figures/states/*.png")} == {
        "states",
        "transitions",
        "dynamics_mu_epoch",
    }


@pytest.mark.parametrize(("text", "meant"), [("false", False), ("True", True), ("20", 20)])
def test_switches_are_read_from_a_config_files_text(text, meant):
    settings = Connectivity.model_validate(COUPLING | {"equalise": text, "laplacian": str(meant is True)})
    assert (settings.equalise, type(settings.equalise)) == (meant, type(meant))
    assert (settings.laplacian is not None) == (meant is True)
    assert Connectivity.model_validate(settings.plain()) == settings


def cap_info():
    return mne.create_info(CAP, SFREQ, "eeg").set_montage("colin27_1005")


def test_the_laplacian_equals_mnes():
    evoked = mne.EvokedArray(noise(0, 1, CAP), cap_info())
    radius, centre, _ = mne.bem.fit_sphere_to_headshape(evoked.info, dig_kinds="eeg", verbose="error")
    expected = mne.preprocessing.compute_current_source_density(evoked, (*centre, radius)).data
    ours = surface_laplacian(evoked.info, SurfaceLaplacian()) @ evoked.data
    # The spheres' radii differ slightly, which scales every channel alike.
    np.testing.assert_allclose(ours / ours.std(), expected / expected.std(), atol=1e-3)


@pytest.mark.slow
def test_regions_and_the_laplacian_find_coupled_sources(tmp_path, once):
    head, rng = template_head(once), np.random.default_rng(0)
    positions = np.array([channel["loc"][:3] for channel in cap_info()["chs"]])
    field = head.lead_field(place_electrodes(head, CAP, positions, "template"))
    field = np.moveaxis(field, field.shape.index(len(CAP)), 0).reshape(len(CAP), -1, 3)
    regions = ["Precentral_L", "Precentral_R", "Frontal_Mid_L", "Parietal_Sup_R"]
    wave = rhythm(rng, 16_000)
    courses = [wave.real, rhythm(rng, 16_000).real, rhythm(rng, 16_000).real, wave.imag]
    data = noise(0, 160, CAP, sd=2)
    for region, course in zip(regions, courses, strict=True):
        pattern = field[:, head.regions == region_numbers()[region], 2].mean(axis=1)
        data += 5 * np.outer(pattern / pattern.std(), course)
    write_recording(tmp_path / "bids", "sub-01_task-step", data, alternating_events(30), CAP)
    lagged = COUPLING | {"method": "absolute_imaginary_coherence"}
    study = config(
        tmp_path / "bids",
        {"reference": "average"},
        regions=lagged | {"regions": regions},
        scalp=COUPLING,
        sharp=COUPLING | {"laplacian": True},
        states={"kind": "leida", "epochs": "move", "bands": "mu", "regions": "all", "k": 2, "restarts": 1},
    )
    results = run_study(study, copy_head(once, tmp_path / "results"))
    pairs = table(results, "regions").groupby("site").value.mean()
    print(pairs)
    assert pairs.idxmax() == "Precentral_L-Parietal_Sup_R"
    assert pairs.max() > 0.7
    scalp, sharp = (values(table(results, name), measure="mean_plv").mean() for name in ("scalp", "sharp"))
    assert sharp < scalp
    assert values(table(results, "states"), measure="occupancy", condition="left").sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        (COUPLING | {"spectrum": "fourier", "windows": {"brief": [0, 0.2]}}, 'brief.*too short for the band "mu"'),
        (COUPLING | {"spectrum": "multitaper", "windows": {"brief": [0, 0.4]}}, "`bandwidth` of at least 2.5"),
        (COUPLING | {"spectrum": "fourier", "over": "time"}, "Remove `over`"),
        (COUPLING | {"sites": "C3"}, "one node makes no network"),
        (COUPLING | {"laplacian": True}, "12 electrodes are fewer"),
        (COUPLING | {"regions": ["Precentral_l", "Cuneus_R"]}, 'Did you mean "Precentral_L"'),
        ({"kind": "graph", "of": "coupling", "density": 0.2, "threshold": 0.2}, "only one of"),
        ({"kind": "graph", "of": "coupling"}, "name one of the measures.*plv, ppc"),
        (COUPLING | {"kind": "leida", "sites": ["C3", "C4"]}, "at least 3 nodes"),
    ],
)
def test_bad_settings_are_refused_before_any_job(tmp_path, analysis, message):
    study = config(write_noise_study(tmp_path, 1), coupling=COUPLING | {"method": ["plv", "ppc"]}, wrong=analysis)
    with pytest.raises(PremotorError, match=message):
        check_study(study)
