"""A baseline and a reference that count from the cue."""

import mne
import numpy as np
import pytest
from support import self_paced
from support.cutting import Cut
from support.running import read_tsv, values
from support.self_paced import C3, CUES, CZ, DETECTOR, ERD_PERCENT, GO, MOVES, MRCP_UV, TRIALS, eeg, jolt

from premotor.cli.commands.counts import expected_trials
from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.core.findings import Findings
from premotor.epochs.definitions.cue_window import CueWindow
from premotor.epochs.placing.cue_places import SHARED_LOCK

BASELINE, REFERENCE = {"window": [-0.5, 0], "from": "event"}, {"window": [-1.5, -0.5], "from": "event"}
PRESS = {"followed_by": {"trial_type": "press", "within": [0, 6]}}
ANSWERED = GO | {"conditions": {"go": {"trial_type": "go"} | PRESS}, "lock": "followed_by"}
UNLOCKED = {"conditions": GO["conditions"], "window": [1, 3]}
ERD = {"kind": "erd", "epochs": "move", "sites": ["C3"], "bands": ["mu"], "splits": 0, "mask": {"bootstraps": 100}}
ERD |= {"windows": {"move": [0, 1]}}


def cut(folder, epochs, signal=None, more_events=(), **config):
    self_paced.write_session(folder / "bids", signal, more_events)
    return Cut(folder, epochs, **config)


def bad(onset, duration):
    return {"onset": onset, "duration": duration, "trial_type": "BAD_span"}


def references(cut, findings=None):
    return cut.trials.with_reference(CueWindow.model_validate(REFERENCE), findings or Findings(), pad=1)


@pytest.mark.parametrize(("epochs", "onsets"), [(GO, DETECTOR), (ANSWERED, {})], ids=["detector", "followed_by"])
def test_the_cue_recovers_what_a_window_before_the_movement_cannot(tmp_path, epochs, onsets):
    analyses = {"cued": ERD | {"reference": REFERENCE}, "locked": ERD | {"reference": [-1.5, -1]}}
    cued = cut(tmp_path, epochs | {"baseline": BASELINE}, onsets=onsets, analyses=analyses)
    held = (cued.trials.times > 0.1) & (cued.trials.times < 0.9)
    each = cued.data()["go"][:, CZ, held].mean(axis=-1)
    assert each == pytest.approx([MRCP_UV] * TRIALS, abs=0.2)
    np.testing.assert_allclose(cued.data(pad=1)["go"][..., 250:-250], cued.data()["go"], atol=1e-4)
    right, wrong = (read_tsv(cued.results / f"tables/{name}.tsv") for name in analyses)
    assert values(right, measure="erd_percent") == pytest.approx([ERD_PERCENT], abs=1.5)
    assert values(wrong, measure="erd_percent") == pytest.approx([0], abs=5)
    assert values(right, measure="ersp_db") == pytest.approx([-6.02], abs=0.3)
    assert values(right, measure="itc") == pytest.approx(values(wrong, measure="itc"))
    saved = mne.read_epochs(cued.fif, verbose="error")
    assert saved.baseline is None
    assert "from -0.5 to 0 s around its event" in saved.info["description"]

    locked = Cut(tmp_path, epochs | {"baseline": [-1.5, -1]}, onsets=onsets)
    assert locked.data()["go"][:, CZ, held].mean() == pytest.approx(MRCP_UV * 1.25 / 2, abs=0.2)


def test_without_a_lock_it_equals_the_same_window_of_a_longer_epoch(tmp_path):
    shared = {"filter": {"band": [0.2, 30], "butterworth": 2}}
    erd = ERD | {"windows": {"move": [1.5, 3]}, "per_trial": True}
    long = UNLOCKED | shared | {"window": [-2, 3], "baseline": BASELINE["window"]}
    tables, waves = [], []
    for epochs, reference in [(long, REFERENCE["window"]), (UNLOCKED | shared | {"baseline": BASELINE}, REFERENCE)]:
        one = cut(tmp_path, epochs, analyses={"erd": erd | {"reference": reference}})
        tables.append(read_tsv(one.results / "tables/erd.tsv"))
        waves.append(one.data()["go"][..., -500:])
    np.testing.assert_allclose(*waves, atol=1e-4)
    for column in ("value", "sme"):
        assert tables[1][column].tolist() == pytest.approx(tables[0][column].tolist(), rel=1e-3, nan_ok=True)


def test_a_baseline_that_is_spoiled_or_cut_off_costs_its_trial(tmp_path):
    epochs = ANSWERED | {"baseline": {"window": [-4.5, -4], "from": "event"}, "reject": {"absolute_uv": 100}}
    marks = [bad(CUES[1] - 4.3, 0.1), bad(CUES[2] - 1, 0.1)]
    one = cut(tmp_path, epochs, eeg() + jolt(CUES[3] - 4.2, 300), marks)
    assert one.reasons[:5] == [
        "the baseline reaches past the recording",
        "the baseline crosses a boundary or a bad span",
        "a boundary or a bad span lies between the baseline and the epoch",
        "beyond ±100 µV at Cz",
        "",
    ]


def test_check_counts_no_trial_that_can_have_no_baseline(tmp_path):
    self_paced.write_session(tmp_path, more_events=[bad(CUES[2] - 1, 0.1)])
    epochs = ANSWERED | {"baseline": {"window": [-4.5, -4], "from": "event"}}
    study = check_study({"bids_root": str(tmp_path), "epochs": {"move": epochs}})
    assert expected_trials("move", study.config.epochs["move"], study.dataset, []) == {"sub-01": {"go": TRIALS - 2}}


def test_one_epoch_takes_the_baseline_of_its_earliest_cue(tmp_path):
    conditions = GO["conditions"] | {"again": {"trial_type": "burst"}}
    one = cut(tmp_path, GO | {"conditions": conditions, "baseline": BASELINE}, onsets=DETECTOR)
    assert one.table.query("trial == 1").set_index("condition").reason.fillna("").to_dict() == {
        "go": "",
        "again": SHARED_LOCK,
    }


def test_the_filter_carries_no_artefact_into_the_baseline(tmp_path):
    epochs = ANSWERED | {"baseline": BASELINE, "filter": {"band": [0.5, 30], "butterworth": 2}}
    epochs |= {"reject": {"peak_to_peak_uv": 400}}
    spoiled = eeg() + jolt(CUES[4] - 0.9, 1500)
    clean = cut(tmp_path / "clean", epochs).data()["go"][4, CZ]
    mended = cut(tmp_path / "spoiled", epochs, spoiled)
    assert mended.data()["go"][4, CZ] == pytest.approx(clean, abs=1)
    assert mended.data(pad=1)["go"][4, CZ, 250:-250] == pytest.approx(mended.data()["go"][4, CZ], abs=1e-3)
    assert "an artefact lies just outside trial 5" in mended.notes
    assert abs(Cut(tmp_path / "spoiled", epochs | {"padding": "recorded"}).data()["go"][4, CZ] - clean).mean() > 10


def test_a_repair_reaches_the_baseline_and_the_reference(tmp_path):
    # Trials differ so much in size that none stands out as a whole.
    sizes = np.interp(self_paced.TIMES, CUES, np.roll(np.arange(2.0, 14), 2))
    signal = sizes * np.random.default_rng(2).normal(size=eeg().shape)
    signal += jolt(CUES[4] - 0.25, 45, channel=0, width=0.15) + jolt(CUES[4] - 1, 45, channel=0, width=0.15)
    one = cut(tmp_path, ANSWERED | {"baseline": BASELINE, "reject": {"method": "faster", "faster_z": 2.8}}, signal)
    assert "Fp1" in one.table.repaired[4]
    assert abs(one.data()["go"][4, 0].mean()) < 5
    np.testing.assert_allclose(one.data(pad=1)["go"][..., 250:-250], one.data()["go"], atol=1e-3)
    (go,) = references(one)
    assert np.convolve(go.cued.data[4, 0, go.cued.inside], np.ones(25) / 25, "valid").max() < 10


def test_a_trial_with_no_clean_reference_leaves_that_analysis_alone(tmp_path):
    signal = eeg() + jolt(CUES[1] - 1, 300, C3) + jolt(CUES[5] - 1.65, 3000, C3)
    one = cut(tmp_path, ANSWERED | {"reject": {"peak_to_peak_uv": 150}}, signal, [bad(CUES[2] - 1, 0.1)])
    assert one.table.kept.all()
    (go,) = references(one, findings := Findings())
    assert [row["reason"] for row in findings.exclusions] == [
        "in trial 3, the reference crosses a boundary or a bad span",
        "in trial 2, the reference is past the limits of `reject` at C3",
    ]
    assert [float(row["onset"]) for row in go.rows] == pytest.approx(np.delete(MOVES, [1, 2]))
    assert len(go.data) == len(go.cued.data) == TRIALS - 2
    assert np.abs(go.cued.data).max() < 20
    assert np.flatnonzero(go.reflected).tolist() == [3]


def test_too_few_references_exclude_the_condition(tmp_path):
    one = cut(tmp_path, ANSWERED | {"min_trials": TRIALS}, more_events=[bad(CUES[2] - 1, 0.1)])
    assert references(one, findings := Findings()) == []
    assert "11 of 12 trials have a reference, fewer than min_trials (12)" in findings.exclusions[-1]["reason"]


@pytest.mark.parametrize(
    ("epochs", "message"),
    [
        ({"every": 2, "baseline": BASELINE}, r"baseline: epochs of a fixed length have no event"),
        (UNLOCKED | {"baseline": {"window": [-0.5, 0]}}, r"baseline.from: is needed"),
        (UNLOCKED | {"baseline": BASELINE | {"from": "cue"}}, r'baseline.from: "cue" is not one of: event'),
        (UNLOCKED | {"baseline": BASELINE | {"window": [0, 0.001]}}, "shorter than two samples"),
        (UNLOCKED | {"baseline": [-0.5, 0]}, r"is not inside the epoch.*from: event"),
    ],
)
def test_what_has_no_meaning_is_refused(tmp_path, epochs, message):
    self_paced.write_session(tmp_path)
    with pytest.raises(PremotorError, match=message):
        check_study({"bids_root": str(tmp_path), "epochs": {"move": epochs}})
