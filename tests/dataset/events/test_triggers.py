import mne
import numpy as np
import pytest
from scipy.signal import resample, resample_poly
from support import formats
from support.bids import CHANNELS, SFREQ
from support.untidy import EVENTS, SECONDS, assert_same, signal

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.core.findings import Findings
from premotor.dataset.events.triggers import trigger_events
from premotor.dataset.survey.overview import with_embedded_events

CUES = [(round(event["onset"] * SFREQ), 3 if event["trial_type"] == "left" else 5) for event in EVENTS]
CODES = {"left": {"trial_type": 3}, "right": {"trial_type": 5}}


def line(events=CUES, samples=100):
    trace = np.zeros(round(SECONDS * SFREQ), int)
    for start, code in events:
        trace[start : start + samples] |= code
    return trace


def read(traces, **trigger):
    traces = traces if isinstance(traces, dict) else {"TRIG": traces}
    raw = mne.io.RawArray(
        np.array(list(traces.values())), mne.create_info(list(traces), SFREQ, "stim"), verbose="error"
    )
    rows = trigger_events(raw, trigger, found := Findings())
    return [(round(float(row["onset"]) * SFREQ), int(row["value"])) for row in rows], " ".join(found.notes)


def test_a_tidy_line_gets_no_note():
    assert read(line()) == read(line() | 1 << 20) == read(line() * 1e-6) == read(line(samples=1)) == (CUES, "")


@pytest.mark.parametrize("button", [8, 128, 256, 1 << 15])
@pytest.mark.parametrize(("lag", "samples"), [(40, 20), (40, 1), (80, 50), (-30, 60), (-30, 200)])
def test_a_button_is_an_event_of_its_own_and_repeats_no_code(button, lag, samples):
    presses = [(start + lag, button) for start, _ in CUES]
    events, said = read(line() | line(presses, samples))
    assert events == sorted(CUES + presses) and "come and go on their own" in said
    assert read(line() | line(presses, samples), mask=7) == (CUES, "")


def test_buttons_in_the_low_bits_and_one_that_falls_on_a_code():
    cues = [(start, code << 8) for start, code in CUES]
    presses = [(start + 40 * (index > 0), 1) for index, (start, _) in enumerate(CUES)]
    assert read(line(cues) | line(presses, 20))[0] == sorted(cues + presses)


@pytest.mark.parametrize("bit", [128, 512])
def test_a_status_bit_that_comes_on_halfway_changes_no_code(bit):
    assert read(line() | line([(2000, bit)], 9999))[0] == sorted([*CUES, (2000, bit)])


def test_a_level_that_the_conditions_name_keeps_its_code():
    presses = [(start + 40, 256) for start, code in CUES if code == 3]
    assert read(line() | line(presses, 20), named=[3, 259])[0] == sorted(CUES + [(at, 259) for at, _ in presses])
    assert read(line() | 0xFF00, named=[0xFF03, 0xFF05])[0] == [(at, code | 0xFF00) for at, code in CUES]


@pytest.mark.parametrize(("rise", "fall"), [([1], []), ([], [1]), ([1, 1], [1, 1]), ([1, 2], [2, 1]), ([2], [2])])
@pytest.mark.parametrize("idle", [0, 0xFF00])
def test_a_code_that_takes_time_to_settle_is_one_event_at_its_first_edge(rise, fall, idle):
    trace = line()
    for start, _ in CUES:
        trace[start : start + len(rise)], trace[start + 100 : start + 100 + len(fall)] = rise, fall
    events, said = read(trace | idle)
    assert events == CUES == read(trace | idle, mask=255)[0] and "before a code settles" in said
    assert len(read(trace, mask=255, settling=0)[0]) > len(CUES)


@pytest.mark.parametrize(
    "trace",
    [line() | 0xFF00, line() + 100, line() | 128, 255 - line(), 0xFFFF - line(), np.where(line(), line(), 255)],
)
def test_a_resting_level_is_no_code(trace):
    events, said = read(trace)
    assert events == CUES and "rests at" in said


def test_a_code_that_is_held_from_the_start_has_no_onset():
    events, said = read(line([(0, 3), *CUES]) | line([(30, 256)], 10))
    assert events == [(30, 256), *CUES] and "holds the code 3 from its first sample" in said


@pytest.mark.parametrize(
    "codes", [[1, 3], [1, 2], [1, 2, 3], [1, 3, 7, 3], [255, 256, 257, 258], [0, 1, 3], [0, 1, 2, 3]]
)
@pytest.mark.parametrize("lengths", [[50], [300, 30, 30, 30]])
@pytest.mark.parametrize("start", [[], [0]])
def test_plain_sequences_are_read_as_mne_reads_them(codes, lengths, start):
    trace = np.r_[np.repeat(start, 20), np.tile(np.repeat(codes, np.resize(lengths, len(codes))), 6)]
    raw = mne.io.RawArray(trace[None], mne.create_info(["STI"], SFREQ, "stim"), verbose="error")
    theirs = [(sample, code) for sample, _, code in mne.find_events(raw, consecutive=True, verbose="error").tolist()]
    assert read(trace, named=codes[-1:])[0] == theirs


def test_the_combined_channel_is_preferred_and_another_choice_is_told():
    lines = {"STI001": 5 * (line() & 1), "STI002": 5 * (line() >> 1 & 1)}
    assert read(lines | {"STI 014": line() + (line() > 0), "STI101": line()}) == (CUES, "")
    assert read(lines | {"STI 014": line()}) == (CUES, "")
    assert "those of STI001, and not of STI002" in read(lines)[1]
    assert read(lines, channel="sti002") == ([(at, 5) for at, code in CUES if code == 3], "")


@pytest.mark.parametrize(("height", "rest", "code"), [(3.3, 0, 3), (2.5e-3, 0.01, 1), (-4e-4, 0, 1), (3000, 200, 1)])
def test_an_analog_line_is_thresholded(height, rest, code):
    trace = rest + height * ((line() > 0) + np.random.default_rng(0).normal(0, 0.05, len(line())))
    events, said = read(trace)
    assert events == [(at, code) for at, _ in CUES] and "is analog. Its 8 pulses" in said


@pytest.mark.parametrize("kind", ["noise", "quantised", "hum", "drift", "bursts"])
def test_an_analog_line_without_pulses_is_left_out(kind):
    noise = np.random.default_rng(0).normal(0, 10, len(line()))
    hum = noise + 500 * np.sin(np.arange(len(noise)))
    traces = {"quantised": np.rint(noise / 25), "hum": hum, "drift": noise.cumsum(), "bursts": noise * (1 + 9 * line())}
    events, said = read(traces.get(kind, noise) * 1e-6)
    assert events == [] and "left out" in said
    assert read({"TRIG": traces.get(kind, noise) * 1e-6, "Marker": line()})[0] == CUES


def test_a_button_during_each_cue_adds_no_trial(study, clean):
    study.file("events.tsv").unlink()
    study.replace_signal(formats.bdf, status=1.0 * (line() | line([(at + 40, 256) for at, _ in CUES], 20) | 1 << 20))
    assert_same(study.numbers(conditions=CODES), clean)


def test_the_config_chooses_the_channel_and_its_bits(study):
    study.record(np.vstack([signal(), line([(50, 9)]), line() * 17]), None, channels=[*CHANNELS, "TRIG", "Port"])
    study.file("events.tsv").unlink()
    config = study.config(conditions=CODES, events={"trigger": {"channel": "port", "mask": 15}})
    (run,) = check_study(config).dataset.described
    assert [int(row["value"]) for row in with_embedded_events(study.root, run).events] == [code for _, code in CUES]
    assert run.recording.without_events().trigger == {}
    with pytest.raises(PremotorError, match=r'events.trigger.channel: .* no channel "Prot". Did you mean "Port"'):
        check_study(config | {"events": {"trigger": {"channel": "Prot"}}})


def steps(*levels, samples=40):
    """The same held levels at each cue."""
    trace = np.zeros(len(line()), int)
    for start, _ in CUES:
        trace[start : start + samples * len(levels)] = np.repeat(levels, samples)
    return trace


@pytest.mark.parametrize("button", [8, 256])
@pytest.mark.parametrize("together", [1, 3, 7])
def test_presses_that_end_with_the_code_repeat_no_code(button, together):
    presses = [(start + 40, button) for start, _ in CUES]
    events, _ = read(line() | line(presses[:together], 60) | line(presses[together:], 20))
    assert events == sorted(CUES + presses)


def test_a_return_to_a_held_code_is_never_silent():
    wide = [(start + 200, 301) for start, _ in CUES]
    events, said = read(steps(1, 257, 1) | line(wide, 20))
    assert [code for _, code in events] == [1, 257, 301] * len(CUES) and "not counted again" in said
    events, said = read(steps(1, 3, 1, 2))
    assert [code for _, code in events] == [1, 3, 1, 2] * len(CUES) and "Each return is an event" in said
    assert read(steps(1, 3, 1, 2), mask=255) == (events, "")


@pytest.mark.parametrize("levels", [(1, 3, 2), (2, 3, 1), (4, 6, 2), (16, 17, 1)])
@pytest.mark.parametrize("named", [[], [2], [1, 2, 3]])
def test_held_codes_that_could_be_a_button_stay_a_sequence(levels, named):
    events, said = read(steps(*levels), named=named)
    assert events == [(start + 40 * place, code) for start, _ in CUES for place, code in enumerate(levels)]
    assert "events.trigger.mask" in said


def test_what_a_named_code_loses_is_told():
    assert "8 events of 256 that count as 257 alone" in read(steps(1, 257, 1), named=[256, 257])[1]
    brief = line([(start, 1) for start, _ in CUES], 1) | line([(start + 1, 5) for start, _ in CUES])
    assert "mask: 65535, settling: 0" in read(brief, named=[1, 5])[1]
    events, said = read(brief, named=[1])
    assert [code for _, code in events] == [1, 5] * len(CUES) and "only for a moment" in said


def test_a_line_that_alternates_between_two_levels_gets_no_warning():
    assert read(np.tile(np.repeat([254, 255], 50), 9))[1].count("returns") == 0


@pytest.mark.parametrize(("gaps", "left"), [([20], 0), ([20, 21], 0), ([1, 3], 0), ([50], 1)])
def test_a_dropout_repeats_no_code(gaps, left):
    trace = line()
    trace[np.add.outer([start for start, _ in CUES], gaps)] = left
    events, said = read(trace)
    assert events == CUES == read(trace, mask=7)[0] and "drops out" in said
    assert len(read(trace, mask=7, settling=0)[0]) > len(CUES)


@pytest.mark.parametrize("codes", [[1] * 9, [1, 1, 2, 2, 1, 2, 2]])
def test_a_port_that_is_cleared_before_each_code_may_repeat_one(codes):
    events, said = read(np.r_[np.zeros(50), np.ravel([[0] + [code] * 99 for code in codes])], named=[1])
    assert [code for _, code in events] == codes and "Each repeat is an event" in said


RESAMPLERS = {
    "polyphase": lambda trace: resample_poly(np.repeat(trace, 5), 1, 5),
    "fft": lambda trace: resample(np.repeat(trace, 4), len(trace)),
    "up": lambda trace: resample_poly(trace[::2], 2, 1),
    "whole numbers": lambda trace: np.rint(resample_poly(np.repeat(trace, 5), 1, 5)),
}


@pytest.mark.parametrize("how", RESAMPLERS)
@pytest.mark.parametrize(("codes", "samples"), [((1, 20), 20), ((100, 201), 50), ((255, 3), 100)])
def test_a_resampled_line_keeps_its_codes(how, codes, samples):
    cues = [(start, codes[code == 5]) for start, code in CUES]
    for trigger in ({}, {"mask": 255}):
        events, said = read(RESAMPLERS[how](1.0 * line(cues, samples)), **trigger)
        assert [code for _, code in events] == [code for _, code in cues] and "rings" in said
        assert np.abs(np.subtract(events, cues)).max() <= 1


def photodiode(heights):
    trace = np.random.default_rng(0).normal(0, 0.003, len(line()))
    for (start, _), height in zip(CUES, np.resize(heights, len(CUES)), strict=True):
        trace[start : start + 30] += height
    return trace


def test_ranked_heights_are_told_and_the_config_fixes_their_codes():
    assert "heights: [0.2, 0.4]" in read(photodiode([0.2, 0.4]).round(2) + photodiode([0]) / 100)[1]
    assert read(photodiode([0.4]), heights=[0.2, 0.4])[0] == [(at, 2) for at, _ in CUES]
    events, said = read(photodiode([0.2, 0.9]), heights=[0.2, 0.4])
    assert events == [(at, 1) for at, _ in CUES[::2]] and "does not give" in said


@pytest.mark.parametrize("spike", [4, -4, 0.9])
def test_a_spike_hides_no_pulse_and_is_none(spike):
    trace = photodiode([0.3])
    trace[200:203] += spike
    events, said = read(trace)
    assert events == [(at, 1) for at, _ in CUES] and "spikes were left out" in said


def test_large_pulses_hide_no_small_ones():
    assert read(photodiode([0.2, 5]))[0] == [(at, 1 + index % 2) for index, (at, _) in enumerate(CUES)]
