"""Files that are cut into trials already. Their trials overlap, so each shows its neighbours' events too."""

import json

import eeglabio.epochs
import mne
import numpy as np
import pytest
from support import formats
from support.bids import CHANNELS, SFREQ
from support.running import UNCLEANED
from support.untidy import assert_same, signal

from premotor.config.study import check_study
from premotor.core.findings import Findings
from premotor.dataset.bids.stored_trials import Mark, Trials
from premotor.dataset.events.embedded import embedded_events
from premotor.dataset.reading.signals import open_signal
from premotor.io.tables import write_table

CUES = [(500 + 160 * index, ("left", "right")[index % 2]) for index in range(12)]
EVENTS = sorted(CUES + [(sample + 40, "press") for sample, _ in CUES])
# One trial was rejected before the file was saved, and its cue still shows in the trials beside it.
KEPT = CUES[:5] + CUES[6:]
BEFORE, LENGTH = 300, 600
TRIALS = np.array([signal()[:, sample - BEFORE :][:, :LENGTH] for sample, _ in KEPT])
SHOWN = [
    (label, index * LENGTH + sample - cue + BEFORE + 1, origin)
    for index, (cue, _) in enumerate(KEPT)
    for origin, (sample, label) in enumerate(EVENTS, 1)
    if 0 <= sample - cue + BEFORE < LENGTH
]


def eeglab(stem, **options):
    formats.eeglab_trials(stem, TRIALS, CHANNELS, SFREQ, SHOWN, -BEFORE / SFREQ, **options)


def hdf5(stem):
    events = np.array([[sample, 0, 1 + (label == "right")] for sample, label in KEPT])
    times = (-BEFORE / SFREQ, (LENGTH - BEFORE - 1) / SFREQ)
    path = str(stem.with_suffix(".set"))
    options = {"event_id": {"left": 1, "right": 2}, "ch_locs": np.ones((len(CHANNELS), 3)), "fmt": "v7.3"}
    eeglabio.epochs.export_set(path, TRIALS * 1e-6, SFREQ, events, *times, CHANNELS, **options)


def fif(stem, ending="_eeg.fif"):
    raw = mne.io.RawArray(signal() * 1e-6, mne.create_info(CHANNELS, SFREQ, "eeg"), first_samp=77, verbose="error")
    raw.set_annotations(mne.Annotations([at / SFREQ for at, _ in EVENTS], 0, [label for _, label in EVENTS]))
    events = np.array([[sample + 77, 0, 1 + (label == "right")] for sample, label in KEPT])
    epochs = mne.Epochs(raw, events, {"left": 1, "right": 2}, -3, 2.99, baseline=None, verbose="error")
    epochs.save(str(stem).removesuffix("_eeg") + ending, verbose="error")


WRITERS = {
    "set": eeglab,
    "fdt": lambda stem: eeglab(stem, fdt=True, nested=True),
    "hdf5": hdf5,
    "fif": fif,
    "epo": lambda stem: fif(stem, "_epo.fif"),
}


def store(study, kind, **sidecar):
    """Returns the numbers of the continuous recording."""
    study.record(events=[{"onset": at / SFREQ, "duration": 0, "trial_type": label} for at, label in KEPT])
    expected = study.numbers(cleaning=UNCLEANED)
    study.replace_signal(lambda stem, *_: WRITERS[kind](stem))
    study.file("events.tsv").unlink()
    study.file("eeg.json").write_text(json.dumps(sidecar))
    return expected


@pytest.mark.parametrize("kind", WRITERS)
def test_each_stored_trial_comes_out_once(study, kind):
    expected = store(study, kind)
    (run,) = check_study(study.config()).dataset.described
    assert (run.header.trial_length, run.duration, run.header.names) == (6, 66, CHANNELS)
    raw = open_signal(study.root, run.recording, run.sidecars, {}, Findings(), preload=False)
    np.testing.assert_allclose(raw.get_data() * 1e6, np.hstack(TRIALS), atol=1e-4)
    rows = [(row["trial_type"], float(row["onset"]), float(row["duration"])) for row in embedded_events(raw)]
    assert [row[1:] for row in rows if row[0] == "stored trial"] == [(6 * index, 0) for index in range(11)]
    assert [row[:2] for row in rows if row[0] in ("left", "right")] == [
        (label, 6 * index + 3) for index, (_, label) in enumerate(KEPT)
    ]
    presses = [round(onset % 6, 3) for label, onset, _ in rows if label == "press"]
    assert kind == "hdf5" or (presses.count(3.4), len(presses)) == (11, 12)
    assert_same(study.numbers(cleaning=UNCLEANED), expected)


@pytest.mark.parametrize("about", [{"RecordingType": "epoched", "EpochLength": 6, "RecordingDuration": 6}, {}])
def test_the_events_table_of_eeglabs_exporter_gives_each_trial_once(study, about):
    expected = store(study, "fdt", SamplingFrequency=SFREQ, **about)
    rows = [{"onset": (at - 1) / SFREQ, "duration": "n/a", "sample": at - 1, "value": label} for label, at, _ in SHOWN]
    write_table(study.file("events.tsv"), rows)
    conditions = {side: {"value": side} for side in ("left", "right")}
    assert_same(study.numbers(cleaning=UNCLEANED, conditions=conditions), expected)


def test_an_answer_that_falls_on_a_time_zero_by_chance_costs_no_other_answer():
    marks = [Mark(50.6, "go"), Mark(70, "press"), Mark(150, "go"), Mark(150, "press"), Mark(190, "go")]
    assert Trials(100, 50).own_samples(marks) == [50, 70, 150, 150, None]
