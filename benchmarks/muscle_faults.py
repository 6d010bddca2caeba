"""The checks of EMG and force: their false alarms, the shortest dropout that they find, and their cost."""

import argparse
import sys
import tarfile
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import mne
import numpy as np
from support import muscle, sensors

from premotor.dataset.continuity.spans import true_spans
from premotor.onsets.definitions.settings import OnsetSettings
from premotor.onsets.definitions.trace import Trace
from premotor.onsets.detection.activity import force_sign
from premotor.onsets.detection.doubts import clipping_doubts, emg_doubts, force_doubts
from premotor.onsets.signals.dropouts import find_dropouts, resolution

LENGTHS_MS = (2, 5, 10, 15, 20, 30, 50, 60, 100, 200, 500)


def real_emg(data):
    with tempfile.TemporaryDirectory() as folder, tarfile.open(data / "dorsiflexion.tar.xz") as archive:
        archive.extractall(folder, filter="data")
        raw = mne.io.read_raw(next(Path(folder).rglob("*.vhdr")), verbose="error")
        return Trace(1e6 * raw.get_data("TA")[0], raw.info["sfreq"])


def doubts(trace, is_emg):
    settings = OnsetSettings(signal="force", channel="x")
    own = emg_doubts(trace, "µV") if is_emg else force_doubts(trace, settings, force_sign(trace, settings))
    return [*own, *clipping_doubts(trace)]


def shortest(trace, is_emg, filling, rng):
    """The length from which 19 of 20 dropouts are found."""
    starts = (np.arange(20) + 1 + rng.random(20) / 2) * len(trace.values) / trace.sfreq / 22
    least, step = "none", resolution(trace.values)
    for length in (one for one in reversed(LENGTHS_MS) if one * trace.sfreq >= 1000):
        values, lost = sensors.with_dropouts(trace.values, trace.sfreq, starts, length / 1000, filling, step)
        found = find_dropouts(trace.with_values(values), is_emg)
        if sum(found[start:stop].mean() > 0.7 for start, stop in true_spans(lost)) < 19:
            break
        least = f"{length} ms"
    return least


def main(data, seeds):
    rng, real = np.random.default_rng(100), real_emg(data)
    print(f"Real EMG: {len(true_spans(find_dropouts(real, True)))} dropouts; doubts: {doubts(real, True)}")
    alarms, count, doubted = [], 0, Counter()
    for seed in range(100, 100 + seeds):
        for name, is_emg, values in sensors.sound_signals(np.random.default_rng(seed)):
            count += 1
            if found := true_spans(find_dropouts(Trace(values, 1000), is_emg)):
                alarms.append(("EMG" if is_emg else "force", name, len(found)))
            doubted[f"{'EMG' if is_emg else 'force'} {name}"] += bool(doubts(Trace(values, 1000), is_emg))
    print(f"{len(alarms)} of {count} awkward signals of 2 minutes have a false dropout: {alarms}")
    print(f"Doubted, of {seeds} each: {dict(+doubted)}")
    moves = [(onset, onset + 2) for onset in range(4, 116, 6)]
    signals = {
        "real EMG, 250 Hz": (real, True),
        "EMG, 1000 Hz": (Trace(muscle.emg(rng, 120, moves, 30), 1000), True),
        "force with an offset, 1000 Hz": (Trace(0.3 + muscle.force(rng, 120, moves), 1000), False),
    }
    for name, (trace, is_emg) in signals.items():
        print(f"{name}:", ", ".join(f"{one} {shortest(trace, is_emg, one, rng)}" for one in sensors.FILLINGS))
    hour, start = Trace(muscle.emg(rng, 3600, moves), 1000), time.process_time()
    find_dropouts(hour, True), doubts(hour, True)
    print(f"An hour of EMG at 1000 Hz takes {time.process_time() - start:.2f} s of CPU.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds dorsiflexion.tar.xz")
    parser.add_argument("--seeds", type=int, default=10)
    main(**vars(parser.parse_args()))
