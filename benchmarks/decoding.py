"""Every model on PhysioNet's participants 1 to 12, left fist against right: the table in docs/decoding.md.

    python benchmarks/decoding.py BIDS FOLDER [ANALYSIS ...]

BIDS comes from `premotor physionet`. Snakemake runs the study in FOLDER, one job at a time, and a second call goes on
where the first stopped. Times are the jobs' CPU times on one thread, with reading and testing.
"""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

from premotor import workflow_file
from premotor.analyses.decoding.options import COVARIANCE_MODELS, ENSEMBLES, NETWORKS, POWER_MODELS
from premotor.workflow.running.run import USAGE_MARK

MOVE = {"kind": "decoding", "epochs": "move", "window": [0.5, 3.5]}
# As in Adolf et al. (2024): the two seconds from the cue, with the slow waves left in.
CUE = {"kind": "decoding", "epochs": "move", "window": [0, 2], "passband": None, "folds": 3}
# A pass of these costs four to eight times as much, so they get fewer.
COSTLY = ("conv3d", "multibranch", "mcl_swt")
MAO = {"sites": ["C3", "Cz", "C4"]}


def analyses():
    found = {model: MOVE | {"models": [model]} for model in COVARIANCE_MODELS}
    for model in POWER_MODELS:
        # The ensembles share their members, and so one job.
        name, models = ("votes", list(ENSEMBLES)) if model in ENSEMBLES else (model, [model])
        found[name] = MOVE | {"models": models, "bands": ["mu", "beta"]}
    for model in sorted(NETWORKS, key=COSTLY.__contains__):
        own = CUE | {"models": [model]} | (MAO if model == "mcl_swt" else {})
        passes, tuning = (10, 5) if model in COSTLY else (30, 15)
        found[model] = own | {"training": {"passes": passes, "validation": 0}}
        transfer = {"training": {"passes": passes}, "transfer": {"folds": 3, "passes": tuning}}
        found[f"{model}_transfer"] = own | transfer
    return found


def study(bids, names):
    conditions = {side: {"trial_type": side} for side in ("left", "right")}
    cleaning = {"highpass": 0.5, "lowpass": 32, "resample": 80, "bad_channels": "marked", "ica": None}
    return {
        "bids_root": str(bids),
        "cleaning": cleaning,
        "bands": {"mu": [8, 13], "beta": [15, 29]},
        "epochs": {"move": {"task": "fists", "conditions": conditions, "window": [0, 3.5]}},
        "analyses": {name: analysis for name, analysis in analyses().items() if name in names},
    }


def usage(results, name):
    lines = [line for log in results.glob("logs/**/*.log") for line in log.read_text().splitlines()]
    used = [json.loads(line.removeprefix(USAGE_MARK)) for line in lines if line.startswith(USAGE_MARK)]
    return pd.DataFrame([job for job in used if job["step"].startswith((f"{name}_decode", f"{name}_pretrain"))])


def main():
    bids, folder, names = Path(sys.argv[1]).absolute(), Path(sys.argv[2]), sys.argv[3:] or list(analyses())
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(yaml.safe_dump(study(bids, names)))
    snakemake = [sys.executable, "-m", "snakemake", "-s", workflow_file("Snakefile"), "--configfile", "study.yaml"]
    print("| Analysis | Model | Accuracy (SD) | Past the bound | CPU, s | Of it, pre-training | Peak, MB |")
    print("|---|---|---|---|---|---|---|", flush=True)
    for name in names:
        target = f"results/tables/{name}.tsv"
        subprocess.run([*snakemake, "--cores", "1", "--quiet", "all", "--", target], cwd=folder, check=True)
        table, jobs = pd.read_csv(folder / target, sep="\t"), usage(folder / "results", name)
        pretraining = jobs[jobs["step"].str.contains("pretrain")]["cpu_s"].sum()
        for model, own in table[table["measure"] == "accuracy"].groupby("model", sort=False):
            accuracy, passed = own["value"], (own["value"] > own["chance_bound"]).sum()
            cells = [name, model, f"{accuracy.mean():.2f} ({accuracy.std():.2f})", f"{passed} of {len(own)}"]
            cells += [f"{figure:.0f}" for figure in (jobs["cpu_s"].sum(), pretraining, jobs["peak_mb"].max())]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
