import numpy as np
import pytest
import yaml
from support import formats
from support.bids import SFREQ
from support.running import run_study
from support.untidy import EVENTS, Study, assert_same

from premotor.cli.proposal.sections import propose_config
from premotor.cli.proposal.survey import survey_dataset
from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.dataset.survey.event_checks import event_problems
from premotor.io.tables import read_table, write_table

BY_SAMPLE = {"onsets_from": "sample"}


def retime(study, onset=lambda time: time, sample=lambda time: time * SFREQ, extra=()):
    rows = [event | {"onset": onset(event["onset"]), "sample": sample(event["onset"])} for event in EVENTS]
    write_table(study.file("events.tsv"), [*rows, *extra])
    return " ".join(study.warnings("events"))


@pytest.mark.parametrize("rounding", [round, int])
@pytest.mark.parametrize("clock", ["own", "another rate", "acquisition"])
def test_rounded_onsets_are_told_and_mended(study, clean, rounding, clock):
    if clock == "acquisition":
        study.replace_signal(formats.fif)
    rate, first = {"own": (SFREQ, 0), "another rate": (1000, 0), "acquisition": (SFREQ, 12345)}[clock]
    assert not retime(study, sample=lambda time: time * rate + first)
    said = retime(study, rounding, lambda time: time * rate + first)
    assert "onset and sample disagree by up to 0.5 s" in said and "onsets_from: sample" in said
    assert yaml.safe_load(propose_config(survey_dataset(study.root)).text)["events"] == BY_SAMPLE
    assert_same(study.numbers(events=BY_SAMPLE), clean)
    assert ("count at 1000 Hz" in " ".join(check_study(study.config(events=BY_SAMPLE)).warnings)) == (
        clock == "another rate"
    )


def test_samples_that_count_from_one_or_are_missing_are_no_fault(study):
    assert not retime(study, sample=lambda time: time * SFREQ + 1 if time > 5 else "n/a")
    assert "events" not in yaml.safe_load(propose_config(survey_dataset(study.root)).text)


@pytest.mark.parametrize(
    ("onset", "message"),
    [
        (lambda time: time + 0.0312, "a steady +0.0312 s"),
        (lambda time: time + 0.123 * (time > 30), "for 2 of 8 events"),
        (lambda time: time * SFREQ / 250, "fit a rate of 250 Hz"),
    ],
)
def test_other_disagreements_are_told(study, onset, message):
    assert message in retime(study, onset)


@pytest.mark.parametrize("shift", [3, 0.4])
def test_stale_samples_are_told_under_either_column_and_the_advice_is_safe(study, shift):
    retime(study, round)
    cropped = Study(study.folder, "sub-02_task-step")
    said = retime(cropped, sample=lambda time: (time + shift) * SFREQ)
    assert "onsets_from: {sub-01_task-step: sample}" in said and "onsets_from: sample" not in said
    said = " ".join(check_study(study.config(events=BY_SAMPLE)).warnings)
    assert f"a steady -{shift} s" in said and "{sub-02_task-step: onset, others: sample}" in said
    for columns in ({"sub-01": "sample"}, {"sub-02_task-step": "onset", "others": "sample"}):
        for run in check_study(study.config(events={"onsets_from": columns})).dataset.described:
            assert [float(row["onset"]) for row in run.events] == [event["onset"] for event in EVENTS]


def test_the_methods_say_how_events_were_read(study):
    retime(study, round)
    events = {"onsets_from": {"sub-01": "sample"}, "trigger": {"channel": "Status", "mask": 255}}
    results = run_study(study.config(events=events), study.folder / "results", drawing=True)
    methods = " ".join((results / "methods.txt").read_text(encoding="utf-8").split())
    assert "in place of their onsets, for sub-01." in methods
    assert "from the channel Status, where each change of the bits in the mask 255" in methods


def test_a_rounded_event_without_a_sample_is_no_trial_but_a_bad_span_stays(study):
    extra = [{"onset": 6, "trial_type": "left"}, {"onset": 13, "duration": 0.5, "trial_type": "BAD_jolt"}]
    retime(study, round, extra=extra)
    study.numbers(events=BY_SAMPLE)
    rows = read_table(next(study.results.rglob("*_trials.tsv"))).rows
    assert sorted(row["onset"] for row in rows if row["kept"] == "false") == ["13", "n/a"]


@pytest.mark.parametrize("mark", ",.")
def test_thousands_in_the_samples_are_known_by_the_onsets(study, clean, mark):
    retime(study, round, lambda time: f"{round(time * SFREQ):,}".replace(",", mark))
    assert_same(study.numbers(events=BY_SAMPLE), clean)


def test_a_missing_column_is_refused(study):
    with pytest.raises(PremotorError, match=r"no events\.tsv has numbers in a column named sample"):
        check_study(study.config(events=BY_SAMPLE))


@pytest.mark.parametrize(
    ("onsets", "is_told"),
    [(np.rint(np.arange(1, 14) * 2.6), True), (np.arange(1, 14) * 2.6, False), (np.cumsum([2, 3] * 7), False)],
)
def test_whole_seconds_look_rounded_unless_they_follow_a_design(study, onsets, is_told):
    study.record(events=[EVENTS[index % 2] | {"onset": onset} for index, onset in enumerate(onsets)])
    assert ("look rounded" in " ".join(study.warnings("events"))) == is_told


def test_public_datasets_raise_no_alarm(unpacked):
    for root in sorted(unpacked("layouts").glob("**/dataset_description.json")):
        assert not list(event_problems(survey_dataset(root.parent).dataset.described)), root
