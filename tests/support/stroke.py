"""The stroke trial of examples/stroke.yaml: what it finds, beside what was planted."""

import numpy as np
import pandas as pd
import yaml

from support.demo import DATASET
from support.running import REPOSITORY, read_tsv

# Three standard errors. The background leaves about 3.2 µV in one trial's mean amplitude, and 4.5 µV in C3 − C4 or
# with the theta under Fz; band power over the reference's varies by 85% (mu) and 49% (beta); a response time by
# 0.115 s. There are 22 sessions, each with 16 right and 6 wrong answers of each hand, and 5 people per arm have both.
TOLERANCES = {
    "MRCP, paretic hand (µV)": 0.5,
    "MRCP, other hand (µV)": 0.5,
    "Treatment effect (µV)": 2.1,
    "Lateralised potential (µV)": 0.5,
    "Wrong − right answers (µV)": 1.0,
    "Mu ERD, lesioned side (%)": 10,
    "Mu ERD, intact side (%)": 10,
    "Beta ERD, lesioned side (%)": 6,
    "Beta ERD, intact side (%)": 6,
    "Response time, other hand (ms)": 18,
    "Paretic hand's slowing (ms)": 26,
    # One sample.
    "Latency of the cue's response (ms)": 8,
}


def stroke_config():
    return yaml.safe_load((REPOSITORY / "examples/stroke.yaml").read_text(encoding="utf-8"))


def with_a_mistake(name):
    """The config without `delay`, without `flip`, or without `from: event`."""
    config = stroke_config()
    if name == "from":
        config["epochs"]["move"]["baseline"] = config["epochs"]["move"]["baseline"]["window"]
        config["analyses"]["erd"]["reference"] = config["analyses"]["erd"]["reference"]["window"]
    else:
        del config[{"delay": "events", "flip": "flip"}[name]]
    return config


def recovery(results):
    table = pd.DataFrame({"planted": _planted(results), "found": _found(results), "tolerance": TOLERANCES})
    return table.assign(holds=(table["found"] - table["planted"]).abs() <= table["tolerance"])


def _planted(results):
    """truth.tsv has physical hands and electrodes, which are put in terms of the lesion here, without premotor."""
    truth = read_tsv(results / DATASET / "truth.tsv").merge(read_tsv(results / DATASET / "participants.tsv"))
    hand = np.where(truth["condition"] == truth["lesion"], "other", "paretic")
    truth["condition"] = truth["condition"].mask(truth["condition"].isin(["left", "right"]), hand)
    truth["site"] = truth["site"].mask(truth["lesion"] == "right", truth["site"].replace({"C3": "C4", "C4": "C3"}))
    times = truth.query("measure == 'response_time'").groupby("condition")["value"].mean()
    effect = _mean(truth, "measure == 'treatment_effect' and group == 'treated' and session == 'post'")
    return _figures(truth, effect, times["other"], times["paretic"] - times["other"])


def _found(results):
    tables = pd.concat(read_tsv(results / f"tables/{name}.tsv") for name in ("mrcp", "erd", "error", "visual"))
    treatment, slowing = (
        read_tsv(results / f"statistics/{name}.tsv").set_index("term") for name in ("treatment", "slowing")
    )
    other = read_tsv(results / "statistics/slowing_means.tsv").set_index("at")["estimate"]["condition other"]
    return _figures(tables, treatment["estimate"]["group:session"], other, slowing["estimate"]["condition"])


def _figures(table, effect, response_time, slowing):
    """In the order of TOLERANCES. Each hemisphere's ERD is that for the opposite hand."""
    amplitudes, erd = (table[table["measure"] == measure] for measure in ("mean_amplitude", "erd_percent"))
    sides = ["condition == 'paretic' and site == 'C3'", "condition == 'other' and site == 'C4'"]
    figures = [
        *(_mean(amplitudes, f"condition == '{hand}' and site == 'Cz'") for hand in ("paretic", "other")),
        effect,
        *(_mean(amplitudes, f"condition == '{derived}'") for derived in ("lateralised", "error")),
        *(_mean(erd, f"band == '{band}' and {side}") for band in ("mu", "beta") for side in sides),
        1000 * response_time,
        1000 * slowing,
        1000 * _mean(table, "measure == 'peak_latency'"),
    ]
    return dict(zip(TOLERANCES, figures, strict=True))


def _mean(table, query):
    return table.query(query)["value"].mean()
