import edfio
import numpy as np
import pytest
from support import formats
from support.bids import CHANNELS, SFREQ
from support.untidy import assert_same, signal

from premotor.core.findings import Findings
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.bids.sidecars import read_sidecars
from premotor.dataset.reading.signals import open_signal


def opened(study):
    (recording,) = find_recordings(study.root)
    raw = open_signal(study.root, recording, read_sidecars(study.root, recording), {}, found := Findings(), False)
    return raw, [(fault["measure"], fault["value"]) for fault in found.faults]


def edf(study, values, unit):
    """The unit is put in as bytes, since no writer would."""
    signals = [
        edfio.EdfSignal(row, SFREQ, label=name, physical_dimension="@" * 8)
        for name, row in zip(CHANNELS, values, strict=True)
    ]
    study.replace_signal(lambda stem, *_: edfio.Edf(signals).write(stem.with_suffix(".edf")))
    study.file("eeg.edf").write_bytes(study.file("eeg.edf").read_bytes().replace(b"@" * 8, unit.ljust(8)))


@pytest.mark.parametrize(
    ("unit", "per_microvolt"),
    [
        *[(unit, 1) for unit in (b"uV", b"\xb5V", b"\x83\xcaV", b"uv", b"UV", b"microV", b"uVolts", b"uV\0\0", b"?V")],
        *[("µV".encode(), 1), ("μV".encode(), 1), (b"mV", 1e-3), (b"MV", 1e-3), (b"nV", 1e3), (b"V", 1e-6)],
    ],
)
def test_every_spelling_in_an_edf_needs_no_table(study, unit, per_microvolt):
    edf(study, (signal() + 100) * per_microvolt, unit)
    study.file("channels.tsv").unlink()
    np.testing.assert_allclose(opened(study)[0].get_data() * 1e6, signal() + 100, atol=0.01)


@pytest.mark.parametrize("unit", ["uv", "μV", "microV", ""])
def test_every_spelling_in_brainvision_needs_no_table(study, unit):
    study.edit("eeg.vhdr", lambda text: text.replace(",µV", f",{unit}"))
    study.file("channels.tsv").unlink()
    np.testing.assert_allclose(opened(study)[0].get_data("eeg") * 1e6, signal(), atol=0.01)


@pytest.mark.parametrize(
    ("in_file", "in_table", "per_microvolt", "is_mended"),
    [
        (b"", "uV", 1, True),
        (b"n/a", "mV", 1e-3, True),
        (b"mV", "uV", 1, True),
        (b"uV", "V", 1e-6, True),
        (b"uV", "V", 1, False),
        (b"uV", "mV", 1, False),
        (b"", "uV", 1e-6, False),
    ],
)
@pytest.mark.parametrize("kind", ["EEG", "EMG"])
def test_the_signals_size_settles_between_file_and_table(study, in_file, in_table, per_microvolt, is_mended, kind):
    study.edit("channels.tsv", lambda text: text.replace("EEG\tµV", f"{kind}\t{in_table}"))
    edf(study, (signal() + 100) * per_microvolt, in_file)
    raw, faults = opened(study)
    np.testing.assert_allclose(raw.get_data() * 1e6, signal() + 100, atol=0.01)
    assert faults == [("units", str(len(CHANNELS)))] * is_mended


def test_one_muscle_and_one_sensor_with_blank_units_and_a_force_in_newtons(study):
    units = {"TA": "", "Sensor": "", "Grip": "N"}
    study.record(
        np.vstack([signal(), signal(2)[:3]]),
        channels=[*CHANNELS, *units],
        types={"TA": "EMG", "Sensor": "MISC", "Grip": "MISC"},
    )
    extra = [edfio.EdfSignal(signal(2)[0], SFREQ, label=name, physical_dimension=unit) for name, unit in units.items()]
    study.replace_signal(formats.edf, extra=extra)
    np.testing.assert_allclose(
        opened(study)[0].get_data(list(units)) * [[1e6], [1e6], [1]], signal(2)[[0] * 3], atol=0.01
    )


@pytest.mark.parametrize("scale", [1, 1e-6, {"sub-01": 1e-6}, {"sub-02": 5}])
def test_a_file_that_the_config_mends_is_not_scaled_twice(study, clean, scale):
    study.replace_signal(formats.edf, unit="")
    assert_same(study.numbers(cleaning={"scale": scale}), clean)
    assert ("units" in {row["measure"] for row in study.table("quality")}) == (scale in (1, {"sub-02": 5}))


def test_volts_in_an_eeglab_file_are_known_by_the_table(study, clean):
    study.edit("channels.tsv", lambda text: text.replace("µV", "V"))
    study.replace_signal(formats.eeglab_fdt, signal() * 1e-6)
    assert_same(study.numbers(), clean)
