"""The manual's rules for choosing trials, in plain pandas. It shares no code with premotor.

A run is a DataFrame of text with `time` in seconds, which holds its participant's columns too.
"""

import re

import numpy as np
import pandas as pd

NEIGHBOURS = {"followed_by": 1, "not_followed_by": 1, "preceded_by": -1, "not_preceded_by": -1}


def fit(table, wanted):
    chosen = pd.Series(True, table.index)
    for column, labels in wanted.items():
        if column in (*NEIGHBOURS, "during", "within", "followed_by_interval"):
            continue
        cells = table[column] if column in table else pd.Series("n/a", table.index)
        if not isinstance(labels, dict):
            chosen &= cells.isin([str(label) for label in np.atleast_1d(labels)])
        elif "like" in labels:
            chosen &= cells.str.fullmatch(re.escape(labels["like"]).replace(r"\*", ".*")) & (cells != "n/a")
        else:
            numbers = pd.to_numeric(cells, errors="coerce")
            chosen &= numbers.between(labels.get("from", -np.inf), labels.get("to", np.inf))
    return table[chosen]


def kind(table, wanted, personal):
    own = {column: labels for column, labels in wanted.items() if column not in personal}
    column = next((name for name in ("trial_type", "event_type", "value") if name in own), None)
    if column and isinstance(label := own[column], str) and ";" in label:
        return fit(table, {column: {"like": label.split(";")[0] + ";*"}})
    return fit(table, {column: own[column]} if column else own)


def blocks(table, during, duration):
    ends, starts = (fit(table, during[key])[["time"]].assign(on=key == "start") for key in ("end", "start"))
    state = pd.concat([ends, starts]).sort_values(["time", "on"])
    changes = state[state["on"] != state["on"].shift(fill_value=False)]
    changes = changes.assign(until=changes["time"].shift(-1, fill_value=duration))
    return changes.loc[changes["on"], ["time", "until"]].to_numpy()


def pairs(cues, answers, rivals, sign, within):
    """Each cue with each answer that is its own, the nearest first."""
    both = cues[["time", "piece", "row"]].merge(answers, on="piece", suffixes=("", "_other")).query("row != row_other")
    both["interval"] = (sign * (both["time_other"] - both["time"])).round(6)
    both = both[both["interval"].between(*within)]
    to_rivals = (sign * (rivals["time"].to_numpy() - both[["time"]].to_numpy())).round(6)
    between = (to_rivals > 0) & (to_rivals < both[["interval"]].to_numpy())
    earlier = (to_rivals < 0) & (-to_rivals <= within[1]) & (rivals["piece"].to_numpy() == both[["piece"]].to_numpy())
    return both[~between.any(axis=1) & ~(earlier.any(axis=1) & (both["interval"] == 0))]


def selected(table, conditions, name, edges, personal=()):
    """The cues' times, each with the interval to its answer. `edges` are the run's start, its breaks and its end."""
    edges = np.array(edges)
    table = table.assign(time=table["time"].round(6), piece=np.searchsorted(edges, table["time"].round(6), "right"))
    table = table.assign(row=table.index)[table["piece"].between(1, len(edges) - 1)]
    listed = {key: one if isinstance(one, list) else [one] for key, one in conditions.items()}
    found = []
    for one in listed[name]:
        cues = fit(table, one).assign(interval=np.nan)
        if "during" in one:
            spans = blocks(table, one["during"], edges[-1])
            cues = cues[((cues[["time"]].to_numpy() >= spans[:, 0]) & (cues[["time"]].to_numpy() < spans[:, 1])).any(1)]
        for word in sorted(NEIGHBOURS.keys() & one.keys()):
            rule, sign = one[word], NEIGHBOURS[word]
            looking = [c for cs in listed.values() for c in cs if any(NEIGHBOURS.get(key) == sign for key in c)]
            rivals = pd.concat([kind(table, other, personal) for other in looking])
            if word.startswith("not"):
                own = pairs(cues, fit(table, rule), rivals if sign > 0 else rivals[:0], sign, rule["within"])
                far = (cues["time"] + sign * rule["within"][1]).round(6)
                is_seen = (far >= edges[cues["piece"] - 1]) & (far <= edges[cues["piece"]])
                cues = cues[is_seen & ~cues["time"].isin(own["time"])]
            else:
                own = pairs(cues, kind(table, rule, personal), rivals, sign, rule["within"])
                first = fit(own[own["interval"] == own.groupby("time")["interval"].transform("min")], rule)
                cues = cues[cues["time"].isin(first["time"])]
                if sign > 0:
                    cues = cues.assign(interval=cues["time"].map(first.groupby("time")["interval"].min()))
        found.append(fit(cues, {"interval": one["followed_by_interval"]}) if "followed_by_interval" in one else cues)
    return pd.concat(found).drop_duplicates("time").set_index("time")["interval"].sort_index()
