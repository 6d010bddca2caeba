"""The detectors of movement: their accuracy on planted onsets, their speed, and the tracker's memory."""

import argparse
import multiprocessing
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np  # noqa: E402
from support import muscle  # noqa: E402

METHODS = ("robust", "sosnowska")
MUSCLE_REGION = (120, 120, 520, 340)


def accuracy(folder):
    from support.planted_onsets import find, schedule, score, score_video

    rng = np.random.default_rng(0)
    planted, seconds = schedule(rng, 120)
    signals = {
        ("emg", f"{snr} dB{', heartbeat' * bool(beat)}"): muscle.emg(rng, seconds, planted, snr, heartbeat=beat)
        for beat in (0, 15)
        for snr in (3, 6, 10, 20, 40)
    }
    signals |= {("force", f"noise {sd:.1%}"): muscle.force(rng, seconds, planted, sd) for sd in (0.001, 0.01, 0.1, 0.2)}
    print("signal, noise, method: median error, right class, false detections")
    for (signal, noise), values in signals.items():
        for method in METHODS:
            got = score(find(values, 1000, signal, method=method), planted)
            print(f"{signal}, {noise}, {method}: {got['error'] * 1000:.0f} ms, {got['class']:.0%}, {got['false']}")
    for noise, shear in [(4, False), (4, True), (12, False)]:
        for method, got in score_video(folder / "scan.avi", rng, 42, noise, shear).items():
            print(
                f"video, noise {noise}{', shear' * shear}, {method}: right class {got['class']:.0%}, "
                f"worst onset {got['worst_frames']:.1f} frames, worst displacement {got['worst_size']:.1%}"
            )


def emg_speed(folder):
    """The EEG is small and slow, and the EMG is text: cleaning has the easier task."""
    from support.papers.lab import CAP, Lab
    from support.planted_onsets import schedule
    from support.running import read_tsv, run_study

    lab = Lab(folder / "bids", 0)
    lab.use(CAP, 250.0)
    (participant,) = lab.participants(1)
    stem = lab.rest(3600).write(f"{participant}_task-step")
    planted, _ = schedule(lab.rng, 598)
    muscle.write_physio(stem, {"TA": muscle.emg(lab.rng, 3600, planted, sfreq=2000)}, 2000)
    config, seconds = {"bids_root": str(lab.root)}, []
    for more in ({}, {"onsets": {"burst": {"signal": "emg", "channel": "TA"}}}):
        start = time.process_time()
        results = run_study(config | more, folder / "results")
        seconds.append(time.process_time() - start)
    found = len(read_tsv(results / "tables/onsets/burst.tsv"))
    print(f"An hour: cleaning {len(CAP)} channels at 250 Hz takes {seconds[0]:.1f} s of CPU.")
    print(f"EMG at 2000 Hz takes {seconds[1]:.1f} s ({seconds[1] / seconds[0]:.2f} of that): {found} of 598 found.")


def _tracked(path):
    from premotor.onsets.definitions.settings import Tracking
    from premotor.onsets.video.tracking import read_frames, track

    start = time.process_time()
    track(read_frames(path, MUSCLE_REGION), Tracking(region=MUSCLE_REGION))
    # Unlike ru_maxrss, this peak is not inherited from the parent.
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return time.process_time() - start, int(peak.split()[1]) / 1024


def video_speed(folder):
    for seconds in (10, 80):
        shift = muscle.tissue_shift(seconds, [(onset, onset + 2.5) for onset in range(2, seconds - 4, 6)], [])
        muscle.write_speckle_video(folder / "scan.avi", np.random.default_rng(0), shift, size=(480, 640))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            cpu, megabytes = fresh.submit(_tracked, folder / "scan.avi").result()
        print(f"{seconds} s of 640 × 480 at 40 frames/s: {seconds / cpu:.1f} × real time, {megabytes:.0f} MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, emg_speed, video_speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="default: all")
    only = parser.parse_args().only
    for name in [only] if only else parts:
        with tempfile.TemporaryDirectory() as temporary:
            parts[name](Path(temporary))
