"""Faults of EMG and force sensors, and the files that other devices write. Tests and benchmarks share these."""

import json

import edfio
import numpy as np
import scipy.ndimage

from premotor.io.tables import write_table
from support import muscle

FILLINGS = ("zeros", "held", "n/a", "code", "rail", "line", "packet", "flicker")


def with_dropouts(values, sfreq, starts, seconds, filling, step=1e-3):
    """Returns the signal, and which of its samples were replaced. A last bit flickers by `step`."""
    values, lost = values.copy(), np.zeros(len(values), dtype=bool)
    rail = 1.2 * np.abs(values).max()
    for start in starts:
        first = round(start * sfreq)
        stop = first + round(seconds * sfreq)
        line = np.linspace(values[first - 1], values[stop], stop - first + 2)[1:-1]
        packet = np.resize(values[first - max(min(round(0.02 * sfreq), stop - first), 1) : first], stop - first)
        flicker = step * np.random.default_rng(first).integers(0, 2, stop - first)
        fills = [0, values[first - 1], np.nan, -9999, rail, line, packet, flicker]
        values[first:stop], lost[first:stop] = fills[FILLINGS.index(filling)], True
    return values, lost


def quantised(values, step):
    return np.round(values / step) * step


def sound_signals(rng, seconds=120):
    """Awkward signals that have no dropout: their names, whether each is EMG, and its values at 1000 Hz."""
    moves = [(onset, onset + 2) for onset in np.arange(4, seconds - 4, 6.0) + rng.random()]
    emg, force = muscle.emg(rng, seconds, moves, 30), muscle.force(rng, seconds, moves)
    exact, times = muscle.force(rng, seconds, moves, 0), np.arange(1000 * seconds) / 1000
    emgs = {f"in steps of {step} SD": quantised(emg, 5 * step) for step in (0.1, 0.5, 1, 2, 4, 6, 12)}
    emgs |= {
        "as it is": emg,
        "coarse, on a drift": quantised(emg + 40 * np.sin(times / 7), 25),
        "coarse, with a quiet spell": quantised(emg * np.where(times < 20, 0.4, 1), 12),
        "clipped": np.clip(emg, -100, 100),
        "coarse, under mains hum": quantised(emg + 400 * np.sin(2 * np.pi * 50 * times), 25),
        "with sine waves for bursts": np.where(exact > 0.1, 99 * exact * np.sin(2 * np.pi * 100 * times), emg).round(3),
        "rectified": quantised(np.abs(emg), 1),
        "each value 4 times": np.repeat(emg[::4], 4),
        "with lines between samples": np.interp(times, times[::4], emg[::4]),
    }
    forces = {f"in steps of {step} SD": quantised(force, step / 100) for step in (0.5, 2, 5, 10)}
    forces |= {
        "as it is": force,
        "with no noise": exact,
        "with straight ramps": scipy.ndimage.uniform_filter1d(1.0 * (exact > 0.5), 300).round(5),
        "zero when unloaded": np.where(exact > 0, force, 0),
        "zero under a threshold": np.where(force > 0.06, force, 0),
        "never below zero": np.maximum(force, 0),
        "clipped": np.minimum(force, 0.8),
        "a switch": 1.0 * (exact > 0.5),
        "stepped on at once": np.where(exact > 0.5, force + 0.5 * (exact < 1), 0),
        "coarse, in sudden steps": quantised((exact > 0.5) + force - exact, 0.05),
        "smoothed": quantised(scipy.ndimage.gaussian_filter1d(force, 15), 1e-4),
        "each value 20 times": np.repeat(force[::20], 20),
    }
    return [(name, kind is emgs, values) for kind in (emgs, forces) for name, values in kind.items()]


def device_stem(root, folder, name):
    path = root / name.split("_")[0] / folder
    path.mkdir(parents=True, exist_ok=True)
    return path / name


def write_emg(root, name, channels, sfreq, annotations=(), extension="edf", bad=()):
    """`channels` are in µV, by name."""
    stem = device_stem(root, "emg", name)
    signal, file = (edfio.EdfSignal, edfio.Edf) if extension == "edf" else (edfio.BdfSignal, edfio.Bdf)
    signals = [signal(values, sfreq, label=label, physical_dimension="uV") for label, values in channels.items()]
    notes = [edfio.EdfAnnotation(onset, None, label) for onset, label in annotations]
    file(signals, annotations=notes or None).write(f"{stem}_emg.{extension}")
    rows = [{"name": one, "type": "EMG", "units": "uV", "status": "bad" if one in bad else "good"} for one in channels]
    write_table(stem.with_name(f"{name}_channels.tsv"), rows)
    stem.with_name(f"{name}_emg.json").write_text(json.dumps({"SamplingFrequency": sfreq, "PowerLineFrequency": 50}))
    return stem


def write_motion(root, name, columns, sfreq, **sidecar):
    stem = device_stem(root, "motion", name)
    np.savetxt(f"{stem}_motion.tsv", np.column_stack(list(columns.values())), "%.6f", "\t")
    rows = [{"name": one, "type": "LATENCY" if one == "time" else "MISC", "units": "n/a"} for one in columns]
    write_table(stem.with_name(f"{name}_channels.tsv"), rows)
    stem.with_name(f"{name}_motion.json").write_text(json.dumps({"SamplingFrequency": sfreq, **sidecar}))
    return stem


def write_scans(root, **times):
    """Each folder's one data file was begun at this time of day."""
    rows = [
        {"filename": f"{folder}/{path.name}", "acq_time": f"2020-01-01T{time}"}
        for folder, time in times.items()
        for path in (root / "sub-01" / folder).iterdir()
        if path.name.endswith(("_eeg.vhdr", "_emg.edf", "_emg.bdf", "_motion.tsv"))
        or (folder, path.suffix) == ("beh", ".gz")
    ]
    write_table(root / "sub-01/sub-01_scans.tsv", rows)
