"""A study that has every stage, and is small enough to run through Snakemake many times."""

import copy
import re
import shutil
from pathlib import Path

from support.bids import write_noise_study
from support.running import snakemake

CONFIG = {
    "bids_root": "bids",
    "cleaning": {"ica": {"components": 4}},
    "epochs": {
        "move": {
            "conditions": {"left": {"trial_type": "left"}, "right": {"trial_type": "right"}},
            "window": [-1, 1],
            "baseline": [-1, -0.5],
        }
    },
    "analyses": {
        "cnv": {"kind": "potential", "epochs": "move", "sites": ["Cz", "C3"], "means": {"late": [-0.25, 0]}},
    },
    "statistics": {"hands": {"analysis": "cnv", "where": {"site": "Cz"}, "test": "ttest", "within": "condition"}},
}


def changed(key, value, config=CONFIG):
    """The config with another value at a key such as `cleaning.highpass`."""
    section = config = copy.deepcopy(config)
    *parents, last = key.split(".")
    for parent in parents:
        section = section[parent]
    section[last] = value
    return config


def finished_study(once):
    """The folder of an undisturbed run on three participants. Copy it before you change anything."""

    def build(folder):
        write_noise_study(folder / "bids")
        run = snakemake(folder, config=CONFIG)
        assert run.returncode == 0, run.stdout

    return once("small_study", build)


def copy_of(study, folder):
    return Path(shutil.copytree(study, folder / "study", symlinks=True))


def planned_jobs(folder, config=None, *arguments, **options):
    """What Snakemake would run, by names such as `fit_cleaning of sub-01`."""
    run = snakemake(folder, "--dry-run", *arguments, config=config, **options)
    assert run.returncode == 0, run.stdout
    return set(re.findall(r"^ *Job \d+: (.*)$", run.stdout, re.MULTILINE)) - {"The study is complete."}


def tables_of(results):
    paths = [path for folder in ("tables", "statistics") for path in Path(results, folder).glob("*")]
    return {f"{path.parent.name}/{path.name}": path.read_bytes() for path in paths}
