"""A session's two steps: sampling its phases for the group's states, and measuring those states in it."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.node_copies import COPY_REASON, copies_note
from premotor.analyses._shared.node_loudness import loud_in_band
from premotor.analyses._shared.node_settings import NodeSettings
from premotor.analyses._shared.node_signals import Node, node_signals, session_nodes
from premotor.analyses.leida.deciding import weigh_states
from premotor.analyses.leida.measures import Dynamics, leading_eigenvectors, nearest_state, without_brief_visits
from premotor.analyses.leida.settings import FEWEST_NODES, Leida
from premotor.core.errors import listing
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.epochs.reading.trials import ConditionTrials, Trials
from premotor.io.arrays import Array, NamedArray, in_window, read_arrays, seeded, write_arrays
from premotor.spectral.bands import BandFilter


class Session:
    def __init__(self, job: Job[NodeSettings[Leida]], findings: Findings) -> None:
        self.settings = settings = job.settings.analysis
        self.trials = trials = Trials.of(job)
        bands = job.settings.bands
        self._filters = {name: BandFilter(trials.sfreq, bands[name], settings.transition) for name in settings.bands}
        self.conditions = trials.by_condition(max(band.reach for band in self._filters.values()) / trials.sfreq)
        self.nodes = _without_copies(session_nodes(job, settings, trials, self.conditions, findings), findings)
        self._bands, self._spans = bands, settings.named_windows(trials.settings.extent)
        self.windows = {name: in_window(trials.times, window) for name, window in self._spans.items()}

    def loudness(self, condition: ConditionTrials, band: str, window: str, nodes: list[Node]) -> Array:
        signals = (node_signals(nodes, trial) for trial in condition.data)
        return loud_in_band(signals, condition.times, self.trials.sfreq, self._bands[band], self._spans[window])

    def phases(self, condition: ConditionTrials, band: str, nodes: list[Node]) -> Iterator[Array]:
        """Samples × nodes, a trial at a time and without its padding."""
        own = in_window(condition.times, (self.trials.times[0], self.trials.times[-1]))
        for trial in condition.data:
            yield np.angle(self._filters[band].analytic(node_signals(nodes, trial))[:, own]).T


def _without_copies(nodes: list[Node], findings: Findings) -> list[Node]:
    """A copy is always aligned with its original, and would draw every pattern towards the two."""
    if not (copy_of := {node.name: node.copy_of for node in nodes if node.copy_of}):
        return nodes
    for name in copy_of:
        findings.exclude(f"it is {COPY_REASON}", site=name)
    findings.note(copies_note(copy_of, "Only the first of each has a part in the states."))
    if len(nodes) - len(copy_of) < FEWEST_NODES:
        findings.exclude(f"fewer than {FEWEST_NODES} nodes are left")
        return []
    return [node for node in nodes if not node.copy_of]


def sample(job: Job[NodeSettings[Leida]]) -> None:
    findings, arrays = Findings(job.participant, job.session), {}
    session = Session(job, findings)
    if nodes := session.nodes:
        inside = np.any(list(session.windows.values()), axis=0)
        smallest = min(map(len, session.conditions)) * int(inside.sum())
        count = min(max(session.settings.max_samples // len(session.conditions), 1), smallest)
        drawn: dict[str, list[Array]] = {band: [] for band in session.settings.bands}
        for condition in session.conditions:
            rng = seeded(job.settings.seed, job.label, condition.name)
            chosen = rng.permutation(len(condition) * int(inside.sum())).reshape(len(condition), -1) < count
            for band, kept in drawn.items():
                each = zip(session.phases(condition, band, nodes), chosen, strict=True)
                kept += [phases[inside][own] for phases, own in each]
        values = np.array([np.concatenate(kept) for kept in drawn.values()], dtype=np.float32)
        axes: dict[str, list[Any]] = {"band": list(drawn), "sample": list(range(values.shape[1]))}
        axes["site"] = [node.name for node in nodes]
        arrays["phases"] = NamedArray(values, axes, "rad", {"site": [node.position for node in nodes]})
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["phases"], job.participant, job.session, arrays)


def measure(job: Job[NodeSettings[Leida]]) -> None:
    findings, arrays = Findings(job.participant, job.session), {}
    session = Session(job, Findings())  # The sampling step has reported on the nodes.
    if session.nodes:
        arrays = _measure_states(session, read_arrays(job.inputs["states"], "states")[0].array, findings)
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["arrays"], job.participant, job.session, arrays)


def _measure_states(session: Session, states: NamedArray, findings: Findings) -> dict[str, NamedArray]:
    settings, names = session.settings, states.axes["state"]
    by_name = {node.name: node for node in session.nodes}
    nodes = [by_name[name] for name in states.axes["site"]]
    fewest = round(settings.min_visit * session.trials.sfreq)
    found, courses, influence = [], [], Influence(findings)
    for condition in session.conditions:
        flags = {"n_padded": int(condition.reflected.sum()), "rebuilt": any(node.rebuilt for node in nodes)}
        for band in settings.bands:
            vectors = map(leading_eigenvectors, session.phases(condition, band, nodes))
            nearest = (nearest_state(one, states.at(band=band), settings.sign == "ignore") for one in vectors)
            labels = np.array([without_brief_visits(one, fewest) for one in nearest])
            courses.append([(labels == state).mean(axis=0, dtype=np.float32) for state in range(settings.k)])
            for window, inside in session.windows.items():
                found.append(Dynamics.of(labels[:, inside], settings.k, session.trials.sfreq))
                place = {"condition": condition.name, "band": band, "window": window}
                _add_rows(findings, found[-1], names, len(condition), place, flags)
                loudness = session.loudness(condition, band, window, nodes)
                weigh_states(
                    influence, condition.rows, labels[:, inside], loudness, names, session.trials.sfreq, **place
                )
    influence.note()

    def named(values: list[Any], unit: str, **own: list[Any]) -> NamedArray:
        axes = {"condition": [one.name for one in session.conditions], "band": settings.bands, **own}
        return NamedArray(np.reshape(values, tuple(map(len, axes.values()))), axes, unit)

    windows, measures = list(session.windows), ["occupancy", "dwell_time"]
    summaries = [[one.occupancy, one.dwell_time] for one in found]
    return {
        "dynamics": named(summaries, "n/a", window=windows, measure=measures, site=names),
        "transitions": named([one.transitions for one in found], "share", window=windows, site=names, to=names),
        "occupancy_courses": named(courses, "share", site=names, time=session.trials.times.tolist()),
    }


def _add_rows(
    findings: Findings, dynamics: Dynamics, names: list[str], count: int, place: dict[str, Any], flags: dict[str, Any]
) -> None:
    columns, left = place | flags, np.isfinite(dynamics.dwell_time)
    findings.measure("switch_rate", dynamics.switch_rate, "1/s", count, **columns)
    for state, name in enumerate(names):
        findings.measure("occupancy", dynamics.occupancy[state], "share", count, site=name, **columns)
        if left[state]:
            findings.measure("dwell_time", dynamics.dwell_time[state], "s", count, site=name, **columns)
    for first, second in permutations(range(len(names)), 2):
        if left[first]:
            pair, share = f"{names[first]}-{names[second]}", dynamics.transitions[first, second]
            findings.measure("transition_probability", share, "share", count, site=pair, **columns)
    if never := [name for name, was_left in zip(names, left, strict=True) if not was_left]:
        findings.exclude(f"no visit ended, so there is no dwell time or transition, for {listing(never)}", **place)
