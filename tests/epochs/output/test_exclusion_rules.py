import pytest
from support.bids import CHANNELS, alternating_events, noise, write_recording
from support.running import UNCLEANED, finished_jobs, read_tsv, run_study

from premotor.config.study import check_study

EPOCHS = {"conditions": {name: {"trial_type": name} for name in ("left", "right")}, "window": [-1, 1]}
WAVE = {"kind": "potential", "epochs": "move", "sites": "Cz", "means": {"late": [0, 0.5]}}


@pytest.fixture
def config(tmp_path):
    """sub-01 has three bad channels, sub-02 has two, and sub-03 only four trials of each kind."""
    for number in range(1, 7):
        events, bad = alternating_events(8 if number == 3 else 12), {1: CHANNELS[:3], 2: CHANNELS[:2]}.get(number, ())
        write_recording(tmp_path / "bids", f"sub-0{number}_task-step", noise(number), events, bad=bad)
    return {
        "bids_root": str(tmp_path / "bids"),
        "cleaning": UNCLEANED,
        "epochs": {"move": EPOCHS},
        "analyses": {"wave": WAVE},
        "statistics": {"sides": {"analysis": "wave", "test": "anova", "within": ["condition"]}},
    }


def cleaning_jobs(results):
    return {name: time for name, time in finished_jobs(results).items() if "cleaning" in name}


@pytest.mark.parametrize(("limit", "interpolate"), [(2, True), (0.2, False)])
def test_the_rules_give_their_reasons_and_the_true_n_and_rerun_no_cleaning(tmp_path, config, limit, interpolate):
    config["cleaning"] = UNCLEANED | {"interpolate": interpolate}
    results = run_study(config, tmp_path / "results")
    assert read_tsv(results / "statistics/sides.tsv")["n"].tolist() == [6]
    before = cleaning_jobs(results)
    config["cleaning"] |= {"max_bad_channels": limit}
    run_study(config | {"epochs": {"move": EPOCHS | {"min_trials": 5}}}, results)

    exclusions = read_tsv(results / "tables/exclusions.tsv").query("step == 'epochs.move'")
    assert exclusions[["participant_id", "reason"]].to_numpy().tolist() == [
        ["sub-01", f"3 of 12 channels are bad, more than cleaning.max_bad_channels ({limit})"],
        *[["sub-03", "4 of 4 trials are left, fewer than min_trials (5)"]] * 2,
    ]
    assert set(read_tsv(results / "tables/wave.tsv")["participant_id"]) == {"sub-02", "sub-04", "sub-05", "sub-06"}
    assert read_tsv(results / "statistics/sides.tsv")["n"].tolist() == [4]
    assert set(read_tsv(results / "tables/reliability.tsv")["n"]) == {4}
    assert read_tsv(results / "sub-01/eeg/sub-01_desc-move_trials.tsv").empty
    kept = read_tsv(results / "tables/quality.tsv").query("participant_id == 'sub-01' and measure == 'trials_kept'")
    assert kept[["value", "n_trials"]].to_numpy().tolist() == [[0, 6], [0, 6]]
    assert len(before) == 12 and cleaning_jobs(results) == before


def test_a_study_in_which_everyone_is_excluded_still_has_its_report(tmp_path, config):
    config |= {"cleaning": UNCLEANED | {"max_bad_channels": 0}, "select": {"participants": ["sub-01", "sub-02"]}}
    results = run_study(config | {"statistics": {}}, tmp_path / "results", drawing=True)
    assert read_tsv(results / "tables/wave.tsv").empty
    assert "more than cleaning.max_bad_channels (0)" in (results / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("highpass", "own", "wave", "warning"),
    [
        (0.1, [0.1, 10], {}, None),
        (None, [None, 10], {}, None),
        (1, None, {}, "the 1 Hz high-pass of cleaning.highpass"),
        (0.1, [0.5, 10], {}, "the 0.5 Hz high-pass of epochs.move.filter"),
        (1, None, {"max_highpass": 1}, None),
    ],
)
def test_a_high_pass_that_would_spoil_a_slow_potential_is_warned_of(config, highpass, own, wave, warning):
    config["cleaning"] = UNCLEANED | {"highpass": highpass}
    config |= {"epochs": {"move": EPOCHS | {"filter": own and {"band": own}}}, "analyses": {"wave": WAVE | wave}}
    warnings = [text for text in check_study(config).warnings if "high-pass" in text]
    assert len(warnings) == bool(warning)
    assert all(warning in text and "analyses.wave" in text for text in warnings)
