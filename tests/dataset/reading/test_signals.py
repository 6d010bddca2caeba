import edfio
import mne
import mne_bids
import numpy as np
import pytest
import scipy.signal
from support import formats
from support.bids import CHANNELS, SFREQ, noise
from support.untidy import BAD, SECONDS, Study, assert_same, signal

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.core.findings import Findings
from premotor.dataset.bids.headers import read_header
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.bids.sidecars import read_sidecars
from premotor.dataset.electrodes.positions import find_positions
from premotor.dataset.events.tables import read_events
from premotor.dataset.reading.signals import open_signal

CZ = CHANNELS.index("Cz")


@pytest.mark.parametrize("name", ["edf", "bdf", "eeglab", "eeglab_fdt", "eeglab_hdf5", "fif", "gdf"])
def test_every_format_gives_the_same_numbers(study, clean, name):
    study.replace_signal(getattr(formats, name))
    study.file("eeg.json").write_text('{"PowerLineFrequency": 50}')
    assert check_study(study.config()).dataset.rates == [SFREQ]
    assert_same(study.numbers(), clean)


@pytest.mark.parametrize("naming", ["bids", "neuromag"])
def test_a_fif_file_in_parts_is_one_recording(study, clean, naming):
    study.replace_signal(formats.fif, split_size=2**20 + 90_000, split_naming=naming)
    (recording,) = find_recordings(study.root)
    assert len(recording.companions) == len(list(study.stem.parent.glob("*.fif"))) - 1 > 0
    assert_same(study.numbers(), clean)


@pytest.mark.parametrize("name", ["brainvision", "edf", "bdf"])
def test_headers_equal_mnes(study, name):
    study.replace_signal(getattr(formats, name), noise(0, 3, sfreq=256), sfreq=256)
    path = study.root / find_recordings(study.root)[0].signal
    header, raw = read_header(path, []), mne.io.read_raw(path, verbose="error")
    assert (header.sfreq, header.duration, header.names) == (raw.info["sfreq"], raw.duration, raw.ch_names)


def assert_equals_mne_bids(root):
    recording = find_recordings(root)[0]
    theirs = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(root / recording.signal), verbose="error")
    sidecars = read_sidecars(root, recording)
    ours = open_signal(root, recording, sidecars, {}, Findings())
    assert ours.ch_names == theirs.ch_names
    assert ours.get_channel_types() == theirs.get_channel_types()
    assert (ours.info["bads"], sidecars.line_frequency) == (theirs.info["bads"], theirs.info["line_freq"])
    np.testing.assert_array_equal(ours.get_data(), theirs.get_data())
    events = read_events(root, recording)
    assert [event["trial_type"] for event in events] == list(theirs.annotations.description)
    np.testing.assert_allclose([float(event["onset"]) for event in events], theirs.annotations.onset, atol=1e-6)
    return recording, theirs


@pytest.mark.filterwarnings("ignore")
def test_a_tidy_dataset_reads_as_in_mne_bids(tmp_path):
    names = [*CHANNELS, "VEOG", "TA"]
    info = mne.create_info(names, SFREQ, ["eeg"] * len(CHANNELS) + ["eog", "emg"])
    raw = mne.io.RawArray(signal(channels=names) * 1e-6, info, verbose="error").set_montage("colin27_1005")
    raw.info.update(line_freq=50, bads=BAD)
    raw.set_annotations(mne.Annotations([1.5, 7.25, 9], [0, 1, 2], ["left", "right", "BAD_blink"]))
    target = mne_bids.BIDSPath("01", task="step", datatype="eeg", root=tmp_path)
    mne_bids.write_raw_bids(raw, target, format="BrainVision", allow_preload=True, verbose="error")
    recording, theirs = assert_equals_mne_bids(tmp_path)
    ours, source = find_positions(tmp_path, recording, CHANNELS, None)
    assert source == "digitised"
    np.testing.assert_allclose(
        [ours[name] for name in CHANNELS], [c["loc"][:3] for c in theirs.info["chs"][:-2]], atol=1e-6
    )


def test_real_datasets_read_as_in_mne_bids(unpacked, physionet):
    assert_equals_mne_bids(unpacked("dorsiflexion") / "dorsiflexion")
    assert_equals_mne_bids(physionet)


@pytest.mark.parametrize("spell", [lambda name: name.title().ljust(4, "."), str.upper, "EEG {}-REF".format])
@pytest.mark.parametrize("table_is_tidy", [True, False])
def test_spellings_of_channels_are_matched(study, clean, spell, table_is_tidy):
    names = [spell(name) for name in CHANNELS]
    if not table_is_tidy:
        study.record(channels=names, bad=[spell(name) for name in BAD])
    study.replace_signal(formats.edf, names=names)
    assert_same(study.numbers(), clean)


def test_old_and_new_names_are_one_electrode(study):
    study.record(channels=["T7", *CHANNELS[1:]])
    expected = study.numbers(sites=["T7", "Pz"])
    study.replace_signal(formats.edf, names=["T3", *CHANNELS[1:]])
    assert_same(study.numbers(sites=["T3", "Pz"]), expected)


def test_a_real_mismatch_shows_both_lists(study):
    study.replace_signal(formats.edf, names=["AF7", "AF8", *CHANNELS[2:]])
    assert "does not name the channels" in check_study(study.config()).warnings[0]
    with pytest.raises(PremotorError, match=r"Only the table has: Fp1, Fp2.\nOnly the recording has: AF7, AF8."):
        study.numbers()


def test_the_table_may_list_channels_in_another_order(study, clean):
    study.edit("channels.tsv", lambda text: "\n".join(text.splitlines()[:1] + text.splitlines()[:0:-1]))
    assert_same(study.numbers(), clean)


@pytest.fixture
def two_runs(tmp_path):
    return Study(tmp_path, "sub-01_task-step_run-1")


SECOND = "sub-01_task-step_run-2"


def test_runs_are_aligned_by_name(two_runs):
    two_runs.record(signal(2), name=SECOND)
    expected = two_runs.numbers()
    two_runs.record(signal(2)[::-1], name=SECOND, channels=[name.upper() for name in CHANNELS[::-1]], bad=["PZ"])
    assert_same(two_runs.numbers(), expected)


def test_bad_channels_of_any_run_are_bad_in_all(two_runs):
    two_runs.record(bad=["Pz", "F3"])
    two_runs.record(signal(2), name=SECOND, bad=["Pz", "F3"])
    expected = two_runs.numbers()
    two_runs.record(bad=["Pz"])
    two_runs.record(signal(2), name=SECOND, bad=["F3"])
    assert_same(two_runs.numbers(), expected)


def test_data_cleaned_beforehand_have_their_true_rank(study):
    mixing = np.random.default_rng(0).normal(size=(len(CHANNELS), 7))
    study.record(mixing @ signal()[:7], bad=[])
    study.numbers(cleaning={"ica": {"label": "eog"}})
    quality = {row["measure"]: row["value"] for row in study.table("quality")}
    assert (quality["rank"], quality["components"]) == ("7", "7")


def test_an_edf_with_several_rates_is_read_whole(study):
    fast = scipy.signal.resample(signal(), 2 * signal().shape[1], axis=1)
    study.record(fast, sfreq=2 * SFREQ)
    expected = study.numbers()
    study.record()
    emg = edfio.EdfSignal(noise(5, SECONDS, ["EMG"], 2 * SFREQ)[0], 2 * SFREQ, label="EMG", physical_dimension="uV")
    study.replace_signal(formats.edf, extra=[emg])
    assert_same(study.numbers(), expected, 0.01)


def slow_waves(sfreq):
    phases = np.random.default_rng(0).uniform(0, 6, (len(CHANNELS), 1))
    return 20 * np.sin(2 * np.pi * 3.3 * np.arange(SECONDS * sfreq) / sfreq + phases)


def test_mixed_rates_are_refused_until_resampled_and_then_keep_event_times(study):
    study.record(slow_waves(128), sfreq=128)
    # The header counts, whatever the sidecar says.
    study.record(slow_waves(160), name="sub-02_task-step", sfreq=160, sidecar={"SamplingFrequency": 128})
    with pytest.raises(PremotorError, match=r"sampled at 128, 160 Hz.*resample: 128"):
        check_study(study.config())
    first, second = np.split(study.numbers(cleaning={"resample": 128}), 2)
    assert_same(second, first, 0.01)
    assert abs(first[:, 0]).max() > 1


@pytest.mark.parametrize("scale", [1e-6, {"sub-01": 1e-6}, {"sub-01": 1, "sub-01_task-step": 1e-6}])
@pytest.mark.parametrize("fault", ["microvolts as volts", "blank unit"])
def test_a_wrong_unit_is_caught_and_can_be_mended(study, clean, fault, scale):
    if fault == "blank unit":
        study.replace_signal(formats.edf, unit="")
    else:
        study.replace_signal(formats.fif, signal() * 1e6)
    study.edit("channels.tsv", lambda text: text.replace("µV", "n/a"))
    with pytest.raises(PremotorError, match=r"the file's unit is wrong.*scale: 1e-06"):
        study.numbers()
    assert_same(study.numbers(cleaning={"scale": scale}), clean)


def test_a_factor_of_a_thousand_is_caught_too(study):
    study.record(signal() * 1e3)
    with pytest.raises(PremotorError, match="scale: 1e-03"):
        study.numbers()
    study.record(signal() * 1e-3)
    study.numbers()
    assert "scale: 1e+03" in study.said()


def test_a_large_offset_is_normal(study, clean):
    study.replace_signal(formats.fif, signal() + np.linspace(-25_000, 25_000, len(CHANNELS))[:, None], fmt="double")
    assert_same(study.numbers(), clean)
    assert "unit is wrong" not in study.said()


@pytest.mark.parametrize("state", ["flat", "flat and marked bad", "absent"])
def test_the_recording_reference_is_restored_and_is_not_bad(study, clean, state):
    against_cz = signal() - signal()[CZ]
    cleaning = {"bad_channels": "auto"}
    if state == "absent":
        study.record(np.delete(against_cz, CZ, 0), channels=[name for name in CHANNELS if name != "Cz"])
        cleaning["restore_reference"] = "cz"
    else:
        bad = BAD + ["Cz"] * state.endswith("bad")
        study.record(against_cz, bad=bad, sidecar={"EEGReference": "unipolar, placed on Cz"})
    assert_same(study.numbers(cleaning=cleaning), clean)
    assert [row["detail"] for row in study.table("quality") if row["measure"] == "channels_rebuilt"] == BAD


def test_other_channels_typed_as_eeg_stay_out_of_the_reference(study, clean):
    others = ["VEOG", "EMG left", "Trigger", "ECG", "EXG1"]
    study.record(np.vstack([signal(), 20 * signal(3)[:5]]), channels=CHANNELS + others)
    assert_same(study.numbers(), clean)
    assert all(f"{name} is typed as EEG" in study.said() for name in others)


def test_types_in_lower_case_and_types_from_the_config(study, clean):
    types = dict.fromkeys(CHANNELS, "eeg") | {"TA": "emg", "Fp1": "misc"}
    study.record(np.vstack([signal(), signal(3)[:2]]), channels=[*CHANNELS, "TA", "Heel"], types=types)
    assert_same(study.numbers(cleaning={"channel_types": {"heel": "misc", "FP1": "eeg"}}), clean)


@pytest.mark.parametrize("filling", [np.nan, 0.0])
def test_a_long_gap_in_all_channels_is_cut_and_blames_none(study, filling):
    whole = signal()
    study.record(whole, [*read_events(study.root, find_recordings(study.root)[0]), GAP])
    expected = study.numbers()
    whole[:, 1500:2400] = filling
    study.record(whole)
    assert_same(study.numbers(), expected)


GAP = {"onset": 15, "duration": 9, "trial_type": "BAD_ACQ_SKIP"}


@pytest.mark.parametrize(("filling", "reason"), [(np.nan, "missing values"), (0.0, "flat")])
def test_a_channel_that_drops_out_is_bad(study, clean, filling, reason):
    spoiled = signal()
    spoiled[CHANNELS.index("Pz"), 1000:3000] = filling
    study.record(spoiled, bad=[])
    assert_same(study.numbers(cleaning={"bad_channels": "auto"}), clean)
    assert f"Pz ({reason})" in study.said()


def test_a_run_shorter_than_the_filter_is_noted(study):
    study.numbers(cleaning={"highpass": 0.05})
    assert "shorter than the 66 s high-pass filter" in study.said()
