"""The methods text says what was done, and nothing else."""

import re
from dataclasses import replace
from importlib import metadata

import mne
import numpy as np
import pytest
import scipy.signal
from support.bids import SFREQ, alternating_events, noise, write_noise_study, write_recording
from support.reported import MARKUP
from support.running import REPOSITORY, UNCLEANED, run_study

from premotor.analyses._shared.registry import KINDS, settings_class
from premotor.config.study import load_study
from premotor.head.settings import HeadSettings
from premotor.prose.facts import Facts
from premotor.prose.filters import zero_phase_filter
from premotor.prose.head import describe_head
from premotor.workflow.cache import fingerprint
from premotor.workflow.planning.build import plan_study
from premotor.workflow.planning.steps import GROUP


@pytest.fixture(scope="module")
def methods(results):
    return (results / "methods.txt").read_text(encoding="utf-8")


def test_it_gives_the_counts_and_settings_of_the_run(methods):
    for said in [
        "The study had 5 participants. Age in years, given for 5, was 30.0 on average (SD 15.8, range 10 to 50).",
        "excluded 1 recording before any processing, with all data of 1 further participant",
        f"amplifier: {MARKUP}",
        "rebuilt 2 channels in all",
        "within the data's rank, was 3.",
        "low-pass filtered at 40 Hz",
        "Of 60 trials, 56 were kept (dropped: beyond ±400 µV, 4).",
        "Mean amplitude was taken in late (0 to 0.5 s)",
        "paired t-test, by Pingouin (Vallat, 2018), with condition within participants, on 5 participants",
        f"MNE-Python {mne.__version__}",
        f"pingouin {metadata.version('pingouin')}",
    ]:
        assert said in methods


def test_it_asks_the_authors_only_for_what_the_dataset_does_not_tell(methods):
    asked = methods.partition("FOR THE AUTHORS TO ADD")[2].partition("REFERENCES")[0]
    assert "the ground electrode" in asked and "sex and handedness" in asked
    assert "amplifier" not in asked and " age" not in asked


def test_iclabel_is_not_named_where_it_was_asked_for_but_did_not_apply(methods, results):
    assert "ICLabel does not apply" in (results / "report.html").read_text(encoding="utf-8")
    assert not re.search("ICLabel|onnx|PREP|FASTER|autoreject|resampled|notch|Greenhouse|Holm", methods)


def test_a_bare_study_names_no_step(tmp_path):
    config = {"bids_root": str(write_noise_study(tmp_path / "bids", 1)), "cleaning": UNCLEANED}
    methods = (run_study(config, tmp_path / "results", drawing=True) / "methods.txt").read_text(encoding="utf-8")
    assert "was not filtered" in methods and "own reference was kept" in methods
    assert not re.search("ICA|picard|FIR|spline|PREP|EPOCHS|MEASURES|STATISTICS|ALTERNATIVES|pingouin", methods)


def test_the_references_are_those_that_the_text_cites(methods):
    text, _, listed = methods.partition("REFERENCES")
    cited = set(re.findall(r"[(;] ?([A-Z][\w-]+)[^();]*, (\d{4})(?=[);])", text))
    assert len(cited) >= 7 and cited == set(re.findall(r"^(\S+) .*?\((\d{4})\)\.", listed, re.MULTILINE))


@pytest.mark.parametrize(("sfreq", "low", "high"), [(250, 0.1, 40), (160, 1, 75), (128, 12, None), (500, None, 5)])
def test_a_filter_is_described_as_mne_builds_it(sfreq, low, high):
    said = zero_phase_filter([sfreq], low, high, None)
    taps = mne.filter.create_filter(None, sfreq, low, high, verbose="error")
    assert float(re.search(r"length ([\d.]+) s", said)[1]) == pytest.approx(len(taps) / sfreq, rel=0.01, abs=2 / sfreq)
    cutoffs = [float(edge) for edge in re.search(r"−6 dB at (.*?) Hz", said)[1].split(" and ")]
    gains = np.abs(scipy.signal.freqz(taps, worN=np.array(cutoffs), fs=sfreq)[1])
    assert gains == pytest.approx(0.5, abs=0.02)


def test_every_kind_of_analysis_describes_itself():
    assert all(settings_class(kind).methods for kind in KINDS)


@pytest.mark.parametrize("prose", [r"analyses\.\w+\.methods", r"report\.methods", r"prose\.(references|filters|head)"])
def test_rewording_reruns_the_report_and_nothing_else(monkeypatch, tmp_path, prose):
    def recipes():
        fingerprint.code_fingerprint.cache_clear()
        found = {(step.name, unit): step.recipe(unit) for step in plan_study(study).steps for unit in step.jobs}
        fingerprint.code_fingerprint.cache_clear()
        return found

    def reworded(name, *options):
        module = as_it_is(name, *options)
        return replace(module, digest="reworded") if module and re.search(prose, name) else module

    changes = {"results": str(tmp_path), "simulate": {"participants": 4}, "alternatives": None}
    study = load_study([REPOSITORY / "config.yaml"], changes)
    as_it_is, before = fingerprint._module, recipes()
    monkeypatch.setattr(fingerprint, "_module", reworded)
    assert [job for job, recipe in recipes().items() if recipe != before[job]] == [("report", GROUP)]


def _methods_of(folder, trials, sfreq=SFREQ, **config):
    for number, count in enumerate(trials, 1):
        events = alternating_events(count, spacing=2.5)
        write_recording(
            folder / "bids", f"sub-{number:02}_task-step", noise(number, 35, sfreq=sfreq), events, sfreq=sfreq
        )
    results = run_study({"bids_root": str(folder / "bids"), **config}, folder / "results", drawing=True)
    return (results / "methods.txt").read_text(encoding="utf-8")


def test_a_rule_is_not_claimed_where_too_few_trials_channels_or_components_kept_it_from_acting(tmp_path):
    cut = {"conditions": {"all": {"trial_type": ["left", "right"]}}, "window": [-1, 1]}
    methods = _methods_of(
        tmp_path,
        [4],
        cleaning=UNCLEANED
        | {
            "bad_channels": "faster",
            "bad_channel_limits": {"faster_z": 4},
            "ica": {"components": 3, "label": "faster"},
        },
        epochs={"a": cut | {"reject": {"method": "faster", "repair": False}}, "b": cut | {"reject": "autoreject"}},
    )
    assert "No session had enough trials for FASTER" in methods and "enough trials for autoreject" in methods
    assert "the components were too few for FASTER" in methods
    assert not re.search("z beyond|learned|Nolan|Jas", methods)


def test_the_sessions_in_which_a_rule_could_not_act_are_counted(tmp_path):
    cut = {"conditions": {"all": {"trial_type": ["left", "right"]}}, "window": [-1, 1], "reject": "faster"}
    methods = _methods_of(tmp_path, [6, 12], cleaning=UNCLEANED, epochs={"move": cut})
    assert "dropped trials whose range" in methods and "In 1 of the 2 sessions it had too few trials" in methods


def test_supplied_forward_solutions_are_not_called_a_boundary_element_model():
    said = " ".join(describe_head(HeadSettings(forward="fwd.fif", reach=7), Facts({}, {}, {}, {}, [])))
    assert "within 7 mm, and was left out if there was none" in said
    assert not re.search("boundary-element|conductivit|fsaverage|Talairach", said)


def test_an_assumption_that_failed_is_not_passed_off_as_checked(tmp_path):
    values = [0.1, 0.2, 50]
    rows = "".join(f"sub-{number:02}\t{value}\n" for number, value in enumerate(values, 1))
    (tmp_path / "scores.tsv").write_text(f"participant_id\tvalue\n{rows}")
    statistics = {"score": {"table": str(tmp_path / "scores.tsv"), "test": "ttest"}}
    methods = _methods_of(tmp_path, [2] * len(values), cleaning=UNCLEANED, statistics=statistics)
    assert "not all were met (Shapiro–Wilk for the value)" in methods


def test_it_tells_of_the_notch_before_ica_and_of_traits_that_some_lack(tmp_path):
    (tmp_path / "bids").mkdir()
    (tmp_path / "bids/participants.tsv").write_text("participant_id\tsex\nsub-01\tF\nsub-02\tn/a\n")
    methods = _methods_of(tmp_path, [2, 2], 128, cleaning={"bad_channels": "marked", "ica": {"components": 3}})
    assert "Sex was given as F (1), and not for 1." in methods
    assert "high-passed at 1 Hz, notched at 50 Hz, at 128 Hz." in methods


def test_an_analysis_says_whom_it_left_out(tmp_path):
    cut = {"conditions": {"all": {"trial_type": ["left", "right"]}}, "window": [-1, 1]}
    analysis = {"kind": "connectivity", "epochs": "move", "method": "wpli", "sites": ["C3", "C4"], "bands": "mu"}
    config = {"cleaning": UNCLEANED, "bands": {"mu": [8, 13]}, "epochs": {"move": cut}, "analyses": {"net": analysis}}
    methods = _methods_of(tmp_path, [4, 6], **config)
    assert 'values of 1 session were left out, for the reason "4 trials are fewer than min_trials (5)".' in methods
