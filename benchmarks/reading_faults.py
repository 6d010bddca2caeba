"""False alarms of `premotor check`'s look at the signal files, on real EEG; the least that it finds; and its time.

python benchmarks/reading_faults.py DATA_FOLDER
"""

import bz2
import shutil
import sys
import tarfile
import tempfile
import time
from collections import Counter
from itertools import combinations
from pathlib import Path

import mne
import numpy as np
import pybv
from scipy.signal import resample_poly

from premotor.cli.proposal.survey import survey_dataset
from premotor.core.findings import Findings
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.events.embedded import embedded_events
from premotor.dataset.events.triggers import trigger_events
from premotor.dataset.reading.mismatches import events_mismatch
from premotor.dataset.survey.copies import likeness, sketch
from premotor.dataset.survey.event_checks import event_problems, witness_of
from premotor.dataset.survey.inspection import inspect, inspection_problems
from premotor.dataset.survey.overview import describe_dataset

mne.set_log_level("ERROR")


def unpack(data, folder):
    """Every real recording, as one dataset and as those that are BIDS already."""
    for name in ("layouts", "formats", "dorsiflexion"):
        with tarfile.open(data / f"{name}.tar.xz") as archive:
            archive.extractall(folder / name, filter="data")
    files = [*sorted(data.glob("*/**/*.edf.bz2")), *sorted(folder.glob("formats/*/*.?df"))]
    for number, path in enumerate(files):
        ending = path.name.removesuffix(".bz2")[-4:]
        target = folder / f"all/sub-{number}/eeg/sub-{number}_task-t_eeg{ending}"
        target.parent.mkdir(parents=True)
        target.write_bytes(bz2.decompress(path.read_bytes()) if path.suffix == ".bz2" else path.read_bytes())
    return [folder / "all", folder / "formats/tiny_bids", folder / "dorsiflexion/dorsiflexion"]


def inspected(root):
    return [inspect(root, run, {}, 1.0) for run in describe_dataset(root, find_recordings(root), []).described]


def false_alarms(roots, layouts):
    seen = [one for root in roots for one in inspected(root)]
    print(f"{len(seen)} real recordings; damaged: {[one.run.damage for one in seen if one.run.damage]}")
    print("  warnings:", [problem.message for problem in inspection_problems(seen)])
    sketches = np.array([one.sketch for one in seen if one.sketch is not None])
    nearest = max(likeness(sketches[:at], sketches[at]).max() for at in range(1, len(sketches)))
    print(f"  likeness of {len(sketches) * (len(sketches) - 1) // 2:,} pairs: at most {nearest:.2f}")
    surveys = [survey_dataset(root).dataset.described for root in sorted(layouts.iterdir())]
    tables = [run for runs in surveys for run in runs if run.events]
    alarms = [problem.message for runs in surveys for problem in event_problems(runs)]
    print(f"{len(tables)} public events.tsv, {sum(bool(witness_of(run)) for run in tables)} with samples: {alarms}")


def smallest_faults(root):
    raws = [mne.io.read_raw(path) for path in sorted(root.glob("*/eeg/*.edf"))]
    for step in (0.1, 0.5, 1, 2):
        found = 0
        for raw in raws[::4]:
            coarse = mne.io.RawArray(np.rint(raw.get_data() * 1.37e6 / step) * step, raw.info)
            found += likeness(sketch(raw)[None], sketch(coarse))[0] > 0.98
        print(f"Copies that were rescaled, and rounded to {step} µV: {found} of {len(raws[::4])} found")
    tables = [(rows, raw.duration) for raw in raws if len(rows := embedded_events(raw)) > 20][::3]
    own = sum(bool(events_mismatch(rows, rows, duration)) for rows, duration in tables)
    others = Counter(bool(events_mismatch(a, b, duration)) for (a, _), (b, duration) in combinations(tables, 2))
    print(f"A run's own events: {own} of {len(tables)} told. Another run's: {others[True]} of {others.total()} told")
    starts, random = np.arange(500, 29_000, 700), np.random.default_rng(0)
    for height in (0, 5, 7, 8, 10, 20):
        verdicts = Counter()
        for _ in range(20):
            trace = random.normal(size=30_000)
            trace[starts[:, None] + np.arange(25)] += height
            rows = trigger_events(mne.io.RawArray(trace[None] * 1e-5, mne.create_info(["TRIG"], 250, "stim")))
            found = [round(float(row["onset"]) * 250) for row in rows]
            is_right = len(found) == len(starts) and np.abs(found - starts).max() <= 2
            verdicts["left out" if not found else "right" if is_right else "wrong"] += 1
        print(f"Analog pulses of {height} SD: {dict(verdicts)}")
    for samples in (1, 2, 3, 5, 10, 25):
        verdicts = Counter()
        for _ in range(20):
            trace, codes = np.zeros(120_000), random.integers(1, 256, len(starts))
            onsets = 4 * starts + random.integers(0, 4, len(starts))
            trace[onsets[:, None] + np.arange(4 * samples)] = codes[:, None]
            line = mne.io.RawArray(resample_poly(trace, 1, 4)[None], mne.create_info(["TRIG"], 250, "stim"))
            rows = trigger_events(line, {}, told := Findings())
            is_told = any(fault["measure"] == "trigger_doubt" for fault in told.faults)
            is_right = [int(row["value"]) for row in rows] == codes.tolist()
            verdicts["right" if is_right else "warned" if is_told else "wrong" if rows else "left out"] += 1
        print(f"Resampled codes of {samples} samples: {dict(verdicts)}")
    mistaken = 0
    for raw in raws[::2]:
        channel = raw.copy().pick([0]).load_data().set_channel_types({raw.ch_names[0]: "stim"}, on_unit_change="ignore")
        mistaken += bool(trigger_events(channel))
    print(f"An EEG channel that is typed as a trigger: events in {mistaken} of {len(raws[::2])}")


def timing(folder, count=1000):
    names = mne.channels.make_standard_montage("biosemi32").ch_names
    for number in range(count):
        data = np.random.default_rng(number).normal(0, 1e-5, (32, 2500))
        place = {"fname_base": f"sub-{number}_task-t_eeg", "folder_out": folder / f"sub-{number}/eeg"}
        pybv.write_brainvision(data=data, sfreq=250, ch_names=names, **place)
    start = time.process_time()
    problems = list(inspection_problems(inspected(folder)))
    print(f"{count:,} recordings of 32 channels: {time.process_time() - start:.0f} s, {len(problems)} warnings")
    shutil.rmtree(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        datasets = unpack(Path(sys.argv[1]), Path(scratch))
        false_alarms(datasets, Path(scratch, "layouts"))
        smallest_faults(datasets[0])
        timing(Path(scratch, "many"))
