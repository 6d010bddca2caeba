"""A trial-level model of 10,000 rows beside lmerTest, and 5,000 permutations beside MNE.

Each side runs in a process of its own, and reports the CPU time of its work and the process's peak memory.
Usage: python benchmarks/statistics_speed.py [mixed] [cluster] [max_statistic]
"""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from premotor.io.tables import read_table, write_table

sys.path.append(str(Path(__file__).parents[1] / "tests"))

FORMULA = "value ~ condition * group + trial + (condition | participant_id) + (1 | item)"
PERMUTATIONS = 5000
IN_R = f"""
suppressMessages(library(lmerTest)); d <- read.delim(commandArgs(TRUE)[1])
t <- system.time(a <- anova(lmer({FORMULA}, d)))
kb <- as.numeric(gsub("[^0-9]", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))
cat(sprintf('{{"seconds": %f, "MB": %f, "answer": [%s]}}', t[1] + t[2], kb / 1024, toString(c(a$`F value`, a$DenDF))))
"""


def trial_rows():
    rng = np.random.default_rng(0)
    items = rng.normal(0, 1, 50)
    for person in range(40):
        own, slope = rng.normal(0, [2, 1])
        for trial in range(250):
            second, item = rng.integers(2), rng.integers(50)
            value = own + second * (0.5 + slope) + items[item] + 0.002 * trial + rng.normal(0, 5)
            labels = {"group": "ab"[person % 2], "condition": "xy"[second], "item": f"i{item}", "trial": trial}
            yield {"participant_id": f"sub-{person:02}", **labels, "value": value}


def waves():
    """30 people × 64 channels × 300 samples of noise that is smooth in time, with a small effect."""
    import mne
    from scipy.ndimage import gaussian_filter1d

    info = mne.create_info(mne.channels.make_standard_montage("biosemi64").ch_names, 250.0, "eeg")
    info.set_montage("biosemi64")
    data = gaussian_filter1d(np.random.default_rng(0).normal(size=(30, 64, 300)), 4, axis=2)
    data[:, 10:13, 120:160] += 0.13
    return data, info


def ours(task, table):
    from support.stats import outcome, prepare_arrays

    from premotor.io.arrays import NamedArray, SessionArray
    from premotor.stats.permutation.array_tests import array_test

    if task == "mixed":
        import premotor.stats.models.mixed  # noqa: F401

        rows = read_table(table)

        def work():
            results = outcome(rows, test="mixed", formula=FORMULA).results
            return [result.statistic for result in results] + [result.df2 for result in results]

        return work
    data, info = waves()
    axes = {"condition": ["a"], "channel": info.ch_names, "time": (np.arange(300) / 250).tolist()}
    positions = {"channel": [channel["loc"][:3].tolist() for channel in info["chs"]]}
    sessions = [
        SessionArray(f"sub-{i}", "n/a", NamedArray(own[None], axes, "µV", positions)) for i, own in enumerate(data)
    ]

    def work():
        test, (sample,) = prepare_arrays(sessions, test=task, resamples=PERMUTATIONS)
        (result,) = array_test(sample, test).results
        return [result.statistic, result.p]

    return work


def fit_alone(task, table):
    """What R is timed on: the REML fit and the tests of its terms, with no likelihood ratios, means or checks."""
    from support.stats import prepare

    from premotor.stats.models.design import Design
    from premotor.stats.models.inference import Model
    from premotor.stats.models.lmm import MixedModel
    from premotor.stats.models.mixed import grouping_of

    test, (sample,) = prepare(read_table(table), test="mixed", formula=FORMULA)

    def work():
        rows, formula = sample.rows, test.model
        design = Design(formula.fixed, rows, sample.levels)
        random = [grouping_of(sample, one, Design(one.effects, rows, sample.levels).matrix) for one in formula.random]
        fit = MixedModel(random).fit(design.matrix, np.array([row["value"] for row in rows]))
        tests = [Model(design, fit, "", 40, 0.05).wald(term) for term in formula.fixed.terms]
        return [one[0] for one in tests] + [one[2] for one in tests]

    return work


def reference(task, table):
    import mne

    mne.set_log_level("error")
    data, info = waves()

    def work():
        if task == "max_statistic":
            t, p, _ = mne.stats.permutation_t_test(data.reshape(30, -1), PERMUTATIONS, rng=0)
            return [t[np.abs(t).argmax()], p.min()]
        adjacency = mne.channels.find_ch_adjacency(info, "eeg")[0]
        t, clusters, p, _ = mne.stats.spatio_temporal_cluster_1samp_test(
            data.transpose(0, 2, 1), n_permutations=PERMUTATIONS, adjacency=adjacency, rng=0
        )
        return [max((t[cluster].sum() for cluster in clusters), key=abs), p.min()]

    return work


def measure(side, task, table):
    work = {"premotor": ours, "fit alone": fit_alone, "MNE": reference}[side](task, Path(table))
    start = time.process_time()
    answer = work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps({"seconds": time.process_time() - start, "MB": peak, "answer": answer}))


def main(tasks):
    print("task\tside\tCPU s\tratio to the reference\tpeak MB\tanswer")
    with tempfile.TemporaryDirectory() as folder:
        write_table(table := Path(folder, "trials.tsv"), trial_rows())
        for task in tasks:
            sides = ["MNE", "premotor"]
            if task == "mixed":
                sides = ["lmerTest"] * bool(shutil.which("Rscript")) + ["fit alone", "premotor"]
            first = None
            for side in sides:
                own = [sys.executable, __file__, "--measure", side, task]
                command = ["Rscript", "-e", IN_R.strip().replace("\n", "; ")] if side == "lmerTest" else own
                found = json.loads(subprocess.run([*command, table], check=True, stdout=subprocess.PIPE).stdout)
                first, answer = first or found["seconds"], " ".join(f"{number:.6g}" for number in found["answer"])
                numbers = f"{found['seconds']:.2f}\t{found['seconds'] / first:.2f}\t{found['MB']:.0f}"
                print(task, side, numbers, answer, sep="\t", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(*sys.argv[2:])
    else:
        main(sys.argv[1:] or ["mixed", "cluster", "max_statistic"])
