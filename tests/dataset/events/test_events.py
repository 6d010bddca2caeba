import edfio
import mne
import numpy as np
import pytest
from support import formats
from support.bids import CHANNELS, SFREQ
from support.untidy import EVENTS, SECONDS, assert_same, signal

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.dataset.events.triggers import trigger_events


def in_header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


SAVED_AS = {
    "byte-order mark": (str, "utf-8-sig"),
    "UTF-16": (str, "utf-16"),
    "Latin-1": (str, "latin-1"),
    "CRLF": (lambda text: text.replace("\n", "\r\n"), "utf-8"),
    "blank rows": (lambda text: "\n" + text.replace("\n", "\n\t\t\n"), "utf-8"),
    "stray spaces": (lambda text: text.replace("\t", " \t ").replace("\n", " \n"), "utf-8"),
    "header in capitals": (in_header(str.upper), "utf-8"),
    "decimal commas": (lambda text: text.replace(".", ","), "utf-8"),
    "semicolons": (lambda text: text.replace(".", ",").replace("\t", ";"), "utf-8"),
    "spaces for tabs": (lambda text: text.replace("\t", "   "), "utf-8"),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_tables_and_sidecars_as_people_save_them(study, clean, way):
    change, encoding = SAVED_AS[way]
    for ending in ("events.tsv", "channels.tsv"):
        study.edit(ending, change, encoding)
    study.edit("eeg.json", lambda text: text[:-1] + ',\r\n"Note": "µV"}', encoding)
    assert_same(study.numbers(), clean)


def relabelled(left, right, column="trial_type"):
    labels = {"left": left, "right": right}
    return [event | {"trial_type": "cue", column: labels[event["trial_type"]]} for event in EVENTS]


@pytest.mark.parametrize(
    ("in_file", "in_config"),
    [
        (("01", "1"), ("01", "1")),
        (("NA", "None"), ("NA", "None")),
        (("on", "no"), ("on", "no")),
        (("1.0", '"2"'), (1, "2.0")),
        (("e\u0301", "S  1"), ("é", "S 1")),
    ],
)
def test_labels_stay_text_and_numbers_match_as_numbers(study, clean, in_file, in_config):
    rows = [f"{event['onset']}\tcue\t{event['value']}\n" for event in relabelled(*in_file, "value")]
    study.file("events.tsv").write_text("onset\ttrial_type\tvalue\n" + "".join(rows), encoding="utf-8")
    conditions = {side: {"value": label} for side, label in zip(("left", "right"), in_config, strict=True)}
    assert_same(study.numbers(conditions=conditions), clean)


def test_a_condition_takes_exactly_the_rows_that_match_in_any_columns(study, clean):
    decoys = [event | {"onset": event["onset"] + 1, "trial_type": "end"} for event in relabelled("l", "r", "Hand")]
    study.record(events=relabelled("l", "r", "Hand") + decoys)
    conditions = {side: {"trial_type": "cue", "hand": side[0]} for side in ("left", "right")}
    assert_same(study.numbers(conditions=conditions), clean)


def test_events_without_onset_or_past_the_end_are_counted_and_duplicates_collapse(study, clean):
    lost = [{"onset": onset, "trial_type": "left"} for onset in ("n/a", "NaN", " ", 55)]
    study.record(events=[*lost, {"onset": 4, "trial_type": "beep"}, *EVENTS[::-1], EVENTS[0]])
    assert_same(study.numbers(), clean)
    assert "the event has no onset (3)" in study.said() and "outside the recording (1)" in study.said()


@pytest.mark.parametrize(
    ("onsets", "message"),
    [(["4 s"], '"4 s" in the column onset'), (["1,234", "8.5"], 'both "8.5" and "1,234"'), (["1,234.5"], "thousands")],
)
def test_onsets_that_are_not_plain_numbers_are_refused(study, onsets, message):
    study.record(events=[{"onset": onset, "trial_type": "left"} for onset in onsets])
    with pytest.raises(PremotorError, match=f"events.tsv has .*{message}"):
        study.numbers()


def test_an_absent_condition_is_an_exclusion_and_the_group_goes_on(study, clean):
    study.record(name="sub-02_task-step", events=EVENTS[::2])
    assert_same(study.numbers()[: len(clean)], clean)
    assert [(row["participant_id"], row["condition"]) for row in study.table("exclusions")] == [("sub-02", "right")]


@pytest.mark.parametrize(("unit", "factor"), [("milliseconds", 1000), ("samples", SFREQ)])
def test_onsets_in_another_unit_are_refused_until_the_config_names_it(study, clean, unit, factor):
    study.record(events=[event | {"onset": event["onset"] * factor} for event in EVENTS])
    with pytest.raises(PremotorError, match=f"probably in {unit}"):
        study.numbers()
    assert_same(study.numbers(events={"onset_unit": unit}), clean)
    study.record(name="sub-02_task-step")
    with pytest.raises(PremotorError, match=r"events.onset_unit: .*sub-02_task-step_events.tsv seem to be in seconds"):
        check_study(study.config(events={"onset_unit": unit}))


ANNOTATIONS = [edfio.EdfAnnotation(event["onset"], 0, event["trial_type"]) for event in EVENTS]


def test_annotations_stand_in_for_events_and_a_wrong_label_is_still_refused_early(study, clean):
    study.file("events.tsv").unlink()
    study.replace_signal(formats.edf, annotations=ANNOTATIONS)
    assert_same(study.numbers(), clean)
    assert "has no events.tsv, so the events in its signal file are used" in study.said()
    with pytest.raises(PremotorError, match=r'trial_type holds: left \(4\), right \(4\). Did you mean "left"'):
        check_study(study.config(conditions={"left": {"trial_type": "Left"}}))


def trigger_trace():
    trace = np.zeros(round(SECONDS * SFREQ))
    for event in EVENTS:
        trace[round(event["onset"] * SFREQ) :][:5] = 1 + (event["trial_type"] == "right")
    return trace


@pytest.mark.parametrize("kind", ["BioSemi's status", "a channel in microvolts"])
def test_a_trigger_channel_stands_in_for_events(study, clean, kind):
    study.file("events.tsv").unlink()
    if kind == "BioSemi's status":
        study.replace_signal(formats.bdf, status=trigger_trace() + 2**20)
    else:
        study.replace_signal(formats.brainvision, np.vstack([signal(), trigger_trace()]), [*CHANNELS, "TRIG"])
    assert_same(study.numbers(conditions={"left": {"value": 1}, "right": {"value": 2}}), clean)


def test_triggers_equal_mnes():
    codes = np.repeat(np.r_[0, np.random.default_rng(0).integers(0, 4, 200)], 3)
    raw = mne.io.RawArray(codes[None], mne.create_info(["STI"], SFREQ, "stim"), verbose="error")
    ours = [[round(float(row["onset"]) * SFREQ), int(row["value"])] for row in trigger_events(raw)]
    assert ours == mne.find_events(raw, consecutive=True, verbose="error")[:, [0, 2]].tolist()


@pytest.mark.parametrize("label", ["boundary", "BAD_jump"])
def test_no_filter_or_epoch_crosses_a_break(study, label):
    events = [*EVENTS, {"onset": 17.2, "duration": 0.2, "trial_type": label}]
    study.record(events=events)
    smooth = study.numbers()
    jumped = signal()
    jumped[0, 1720:] += 3000
    study.record(jumped, events)
    assert_same(study.numbers(), smooth, 1e-3)
    assert "crosses a boundary or a bad span (1)" in study.said()


def test_events_after_the_gap_of_a_discontinuous_edf_keep_their_place(study):
    gapped = signal()
    gapped[:, 1500:2000] = np.nan
    study.record(gapped)
    expected = study.numbers()
    study.replace_signal(formats.edf, annotations=ANNOTATIONS)
    content = study.file("eeg.edf").read_bytes()
    start = int(content[184:192])
    record = (len(content) - start) // SECONDS
    header = content[:start].replace(b"EDF+C", b"EDF+D")
    header = header[:236] + b"35      " + header[244:]
    study.file("eeg.edf").write_bytes(header + content[start : start + 15 * record] + content[start + 20 * record :])
    assert_same(study.numbers(), expected)
    study.file("events.tsv").unlink()
    assert_same(study.numbers(), expected)


@pytest.mark.parametrize("label", ["Füße".encode(), "Füße..".encode("latin-1")])
def test_a_discontinuous_edf_keeps_labels_outside_ascii(study, label):
    study.file("events.tsv").unlink()
    study.replace_signal(formats.edf, annotations=[edfio.EdfAnnotation(at, 0, "Füße") for at in (5, 30)])
    content = study.file("eeg.edf").read_bytes().replace("Füße".encode(), label)
    start = int(content[184:192])
    record = (len(content) - start) // SECONDS
    header = content[:236].replace(b"EDF+C", b"EDF+D") + b"35      " + content[244:start]
    study.file("eeg.edf").write_bytes(header + content[start : start + 15 * record] + content[start + 20 * record :])
    assert set(study.numbers(conditions={"feet": {"trial_type": ["Füße", "Füße.."][label[-1:] == b"."]}})[:, 1]) == {2}
