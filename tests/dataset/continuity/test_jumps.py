"""What is a break in the signal itself, and what is not."""

import numpy as np
import pytest
import scipy.signal
from support.slow_wave import Person, blob

from premotor.dataset.bids.marks import read_marks
from premotor.dataset.continuity.jumps import find_jumps
from premotor.dataset.continuity.lost import filled_spans, missing_and_still
from premotor.dataset.continuity.stimulation import find_pulses
from premotor.spectral.filters import band_pass, resample


def found_in(person, find):
    eeg = person.data * 1e-6
    return find(eeg, list(range(len(eeg))), person.rate, [(0, eeg.shape[1])])


def filled_in(person):
    eeg, rows = person.data * 1e-6, list(range(len(person.data)))
    return filled_spans(eeg, rows, person.rate, missing_and_still(eeg, rows)[1])


@pytest.mark.parametrize("rate", [128, 500, 2048])
@pytest.mark.parametrize("at", [0.02, 31.37, 89.9])
def test_a_jump_is_found_to_the_sample(rate, at):
    person = Person(rate=rate)
    person.data[:, person.at(at)] += person.per_channel(150)
    assert found_in(person, find_jumps) == [(round(at * rate),) * 2]


def test_a_jump_that_resampling_has_smeared_is_cut_out():
    person = Person(rate=1000)
    person.data[:, person.at(40.002)] += person.per_channel(500)
    person.data, person.rate = resample(person.data, 1000, 250), 250
    ((start, stop),) = found_in(person, find_jumps)
    assert 39.95 < start / 250 < 39.99 and 40.01 < stop / 250 < 40.05


def test_a_large_jump_is_found_even_if_all_channels_share_it():
    person = Person()
    person.data[:, person.at(40)] += 500
    assert found_in(person, find_jumps) == [(8000, 8000)]


def test_a_large_jump_is_found_on_one_amplifier_of_three_and_where_it_takes_40_ms():
    on_a_third, slow = Person(cap=32), Person(cap=32)
    on_a_third.data[:11, on_a_third.at(40)] += 600
    slow.data += slow.per_channel(500) * np.interp(slow.times, [40, 40.04], [0, 1])
    ((start, stop),) = found_in(slow, find_jumps)
    assert found_in(on_a_third, find_jumps) == [(8000, 8000)] and 7980 < start <= 8000 < 8008 <= stop < 8030


@pytest.mark.parametrize(("rate", "ringing"), [(50, 7), (100, 1), (125, 2)])
def test_each_pulse_of_a_fast_or_ringing_train_is_found(rate, ringing):
    person, shape = Person(rate=500), (-0.6) ** np.arange(ringing)
    starts, pattern = [10_000 + index * 500 // rate for index in range(rate)], person.per_channel(700)
    for start in starts:
        person.data[:, start : start + ringing] += pattern * shape
    assert found_in(person, find_pulses) == starts


def blinks(person):
    pattern = blob(person.names, "Fp1", 0.1) + blob(person.names, "Fp2", 0.1)
    return np.outer(pattern, 300 * np.exp(-(((person.times % 3.1 - 1) / 0.06) ** 2)))


def saccades(person):
    gaze = np.interp(person.times % 4, [0, 1, 1.04, 3, 3.04], [0, 0, 1, 1, 0])
    return np.outer(blob(person.names, "F7", 0.09) - blob(person.names, "F8", 0.09), 150 * gaze)


def coughs(person):
    during = (person.times % 9 > 4) & (person.times % 9 < 4.6)
    heave = person.per_channel(200) * np.sin(np.pi * (person.times % 9 - 4) / 0.6)
    return during * (person.rng.normal(0, 150, person.data.shape) + heave)


def footfalls(person):
    since = person.times % 0.55
    return person.per_channel(200) * np.exp(-since / 0.12) * np.cos(2 * np.pi * 6 * since) + person.per_channel(
        80
    ) * np.exp(-since / 0.3)


def a_popping_electrode(person):
    return np.outer(np.arange(len(person.names)) == 4, 900 * (person.times > 40))


@pytest.mark.parametrize("rate", [160, 1000])
@pytest.mark.parametrize("artefact", [blinks, saccades, coughs, footfalls, a_popping_electrode])
def test_artefacts_are_no_breaks(artefact, rate):
    person = Person(rate=rate, cap=32)
    person.data += artefact(person)
    assert found_in(person, find_jumps) == filled_in(person) == []
    assert artefact is footfalls or found_in(person, find_pulses) == []


@pytest.mark.parametrize("filling", ["zeros", "held", "line"])
def test_lost_samples_are_found_however_they_are_filled(filling):
    person = Person(rate=500, background=8)
    span = person.at(20, 20.3)
    before, after = person.data[:, span.start - 1], person.data[:, span.stop]
    fillings = {"zeros": 0, "held": before[:, None], "line": np.linspace(before, after, 150, axis=1)}
    person.data[:, span] = fillings[filling]
    person.data = person.data.round(1)
    (found,) = filled_in(person)
    assert found == pytest.approx((span.start, span.stop), abs=5)


def test_pulses_are_found_and_are_no_jumps():
    person = Person(rate=1000)
    starts = [round(1000 * (20 + index / 35)) for index in range(70)]
    for start in starts:
        person.data[:, start : start + 2] += person.per_channel(0) + np.outer(np.linspace(200, 900, 19), [1, -0.6])
    assert found_in(person, find_pulses) == starts and found_in(person, find_jumps) == []


def test_near_a_break_the_high_pass_errs_less_than_mnes():
    rng, sfreq = np.random.default_rng(0), 100
    signal = scipy.signal.lfilter([1], [1, -0.9], rng.normal(0, 5, (50, 100 * sfreq)))
    signal += np.outer(rng.normal(0, 5, 50), np.arange(100 * sfreq) / sfreq)
    whole = band_pass(signal, sfreq, 0.1, None)[:, 50 * sfreq :]
    ours, mnes = (
        band_pass(signal[:, 50 * sfreq :], sfreq, 0.1, None, None, (at, False)) - whole for at in (True, False)
    )
    assert ours[:, : 3 * sfreq].std() < mnes[:, : 3 * sfreq].std() / 4


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["boundary", "EDGE boundary", "BAD boundary", "discontinuity", "Comment/boundary", "epoc"], (5, 5, "break")),
        (["New Segment/", "New Segment/LostSamples: 4", "DC Correction/", "Comment/Buffer Overflow"], (5, 5, "break")),
        (["32766", "Segment: REC START", "Recording paused", "9001, Amplifier disconnected"], (5, 5, "break")),
        (["BAD_ACQ_SKIP", "bad_ACQ_SKIP", "BAD_disconnection", "impedance"], (5, 7, "break")),
        (["BAD_blink", "BAD-blink", "BAD", "BADblink", "bad blink", "Comment/BAD_x", "Bad Interval/"], (5, 7, "bad")),
        (
            [
                "phrase_boundary",
                "bad",
                "badge",
                "BADGE",
                "pause",
                "break",
                "rest",
                "start",
                "-99",
                "word/boundary",
                "Segment: 2",
            ],
            None,
        ),
    ],
)
def test_what_each_label_marks(labels, expected):
    for label in labels:
        marks = read_marks([{"onset": "5", "duration": "2", "value": label}], "x.vhdr")
        assert [mark[:3] for mark in marks] == ([expected] if expected else []), label


def test_erplabs_boundary_counts_in_eeglabs_files():
    assert len(read_marks([{"onset": "5", "value": "-99"}], "x.set")) == 1
