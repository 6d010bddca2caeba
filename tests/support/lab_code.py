"""A small study with a function of the lab's own, in a folder that has `bids`."""

from support.running import UNCLEANED

CONDITIONS = {"left": {"trial_type": "left"}, "right": {"trial_type": "right"}}
ONE_VALUE = """import pandas as pd
def measure(epochs, **options):
    return pd.DataFrame([{{"measure": "size", "value": {}, "unit": "µV"}}])
"""


def custom_study(function="lab.py:measure", more=None, **keys):
    return {
        "bids_root": "bids",
        "cleaning": UNCLEANED,
        "epochs": {"move": {"conditions": CONDITIONS, "window": [-1, 1], "baseline": [-1, -0.5]}},
        "analyses": {"mine": {"kind": "custom", "function": function, "epochs": "move", **keys}, **(more or {})},
    }
