"""Writing one signal in each format, with no loss for whole tenths of a microvolt."""

import struct

import edfio
import eeglabio.raw
import mne
import numpy as np
import pybv
import scipy.io

_RANGE = {"physical_range": (-3276.8, 3276.7), "digital_range": (-32768, 32767)}


def brainvision(stem, microvolts, names, sfreq):
    options = {"fname_base": stem.name, "folder_out": stem.parent, "overwrite": True}
    pybv.write_brainvision(data=microvolts * 1e-6, sfreq=sfreq, ch_names=list(names), **options)


def edf(stem, microvolts, names, sfreq, unit="uV", annotations=None, extra=()):
    signals = [
        edfio.EdfSignal(trace, sfreq, label=name, physical_dimension=unit, **_RANGE)
        for name, trace in zip(names, microvolts, strict=True)
    ]
    edfio.Edf([*signals, *extra], annotations=annotations).write(stem.with_suffix(".edf"))


def bdf(stem, microvolts, names, sfreq, status=None):
    signals = [
        edfio.BdfSignal(trace, sfreq, label=name, physical_dimension="uV", **_RANGE)
        for name, trace in zip(names, microvolts, strict=True)
    ]
    if status is not None:
        whole = (-(2**23), 2**23 - 1)
        signals.append(edfio.BdfSignal(status, sfreq, label="Status", physical_range=whole, digital_range=whole))
    edfio.Bdf(signals).write(stem.with_suffix(".bdf"))


def eeglab(stem, microvolts, names, sfreq, fmt="v5"):
    eeglabio.raw.export_set(str(stem.with_suffix(".set")), microvolts * 1e-6, sfreq, list(names), fmt=fmt)


def eeglab_hdf5(stem, microvolts, names, sfreq):
    eeglab(stem, microvolts, names, sfreq, "v7.3")


def eeglab_fdt(stem, microvolts, names, sfreq):
    eeglab(stem, microvolts, names, sfreq)
    fields = {key: value for key, value in scipy.io.loadmat(stem.with_suffix(".set")).items() if key[0] != "_"}
    scipy.io.savemat(stem.with_suffix(".set"), fields | {"data": f"{stem.name}.fdt"}, appendmat=False)
    microvolts.T.astype("<f4").tofile(stem.with_suffix(".fdt"))


def fif(stem, microvolts, names, sfreq, **options):
    info = mne.create_info(list(names), sfreq, "eeg")
    raw = mne.io.RawArray(microvolts * 1e-6, info, first_samp=12345, verbose="error")
    raw.save(stem.with_suffix(".fif"), verbose="error", **options)


def gdf(stem, microvolts, names, sfreq):
    """GDF 1.25, in records of one second."""
    count, rate = len(names), round(sfreq)
    header = b"GDF 1.25" + b"X X".ljust(80) + b" " * 80 + b"2020010112000000" + struct.pack("<q", 256 * (count + 1))
    header += bytes(44) + struct.pack("<qIII", microvolts.shape[1] // rate, 1, 1, count)
    header += b"".join(name.encode().ljust(16) for name in names) + b" " * 80 * count + b"uV".ljust(8) * count
    for code, limits in [("<d", _RANGE["physical_range"]), ("<q", _RANGE["digital_range"])]:
        header += b"".join(struct.pack(code, limit) * count for limit in limits)
    header += b" " * 80 * count + struct.pack("<i", rate) * count + struct.pack("<i", 3) * count + bytes(32 * count)
    records = np.rint(microvolts * 10).astype("<i2").reshape(count, -1, rate).swapaxes(0, 1)
    stem.with_suffix(".gdf").write_bytes(header + records.tobytes() + b"\x01" + rate.to_bytes(3, "little") + bytes(4))


def eeglab_trials(stem, microvolts, names, sfreq, events, start, fdt=False, nested=False):
    """Trials × channels × samples from `start` seconds. `events` are (type, latency from 1, urevent)."""
    count, _, length = microvolts.shape
    data = microvolts.transpose(1, 2, 0).astype("<f4")
    if fdt:
        data.ravel(order="F").tofile(stem.with_suffix(".fdt"))
    rows = [(label, float(at), float(origin), float((at - 1) // length + 1)) for label, at, origin in events]
    fields = {
        "data": f"{stem.name}.fdt" if fdt else data,
        "chanlocs": np.rec.fromarrays([list(names)], names=["labels"]),
        "event": np.array(rows, dtype=[(name, object) for name in ("type", "latency", "urevent", "epoch")]),
        "nbchan": float(len(names)),
        "trials": float(count),
        "pnts": float(length),
        "srate": float(sfreq),
        "xmin": float(start),
        "xmax": start + (length - 1) / sfreq,
    }
    scipy.io.savemat(stem.with_suffix(".set"), {"EEG": fields} if nested else fields, appendmat=False)


BY_EXTENSION = {".vhdr": brainvision, ".edf": edf, ".bdf": bdf, ".set": eeglab_fdt}
