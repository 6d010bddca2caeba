"""Measuring one session's graphs."""

import re
from dataclasses import dataclass
from itertools import combinations, compress, product
from typing import Any

import numpy as np

from premotor.analyses._shared.node_copies import BRIDGED_NOTE, COPY_REASON, copies_note
from premotor.analyses._shared.node_pairs import as_matrix, pair_labels
from premotor.analyses.graph import thresholds
from premotor.analyses.graph.describe import Nodal, Whole, describe
from premotor.analyses.graph.settings import Graph, GraphSettings
from premotor.core.errors import listing
from premotor.core.findings import Findings, read_findings
from premotor.core.job import Job
from premotor.io.arrays import Array, NamedArray, read_arrays, seeded, write_arrays

_UNITS = {"components": "count", "degree": "edges", "mean_degree": "edges", "path_length": "edges"}
_UNITS |= {"nodal_path_length": "edges"}


@dataclass(frozen=True)
class Described:
    """One matrix's measures at each threshold."""

    whole: list[Whole]
    nodal: list[Nodal]

    def curves(self) -> Array:
        """Measures × thresholds."""
        return np.array([list(level.values()) for level in self.whole]).T

    def node_means(self) -> Array:
        """Measures × nodes."""
        return np.mean([list(level.values()) for level in self.nodal], axis=0)


def measure(job: Job[GraphSettings]) -> None:
    findings, arrays = Findings(job.participant, job.session), {}
    if read_arrays(job.inputs["of_arrays"], "nodes"):
        arrays = _measure_graphs(job, job.settings.analysis, findings)
    else:
        findings.exclude("it has no connectivity to make a graph of")
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["arrays"], job.participant, job.session, arrays)


def _measure_graphs(job: Job[GraphSettings], settings: Graph, findings: Findings) -> dict[str, NamedArray]:
    method = job.settings.method
    edges, nodes, trials = (read_arrays(job.inputs["of_arrays"], name)[0].array for name in (method, "nodes", "trials"))
    edges, nodes = _without_copies(edges, nodes, findings)
    if len(nodes.axes["site"]) < 2:
        findings.exclude("fewer than two nodes are left")
        return {}
    _take_over_notes(job, method, findings)
    axes = {axis: edges.axes[axis] for axis in ("condition", "band", "window")}
    keep = thresholds.strongest if settings.threshold is None else thresholds.above
    graphs = []
    for labels in product(*axes.values()):
        place = dict(zip(axes, labels, strict=True))
        pairs = np.abs(edges.at(**place)) if method == "imaginary_coherence" else edges.at(**place)
        levels = [
            describe(
                as_matrix(keep(pairs, level), len(nodes.axes["site"])),
                settings,
                seeded(job.settings.seed, job.label, *labels, level),
            )
            for level in settings.levels
        ]
        if settings.threshold is None and thresholds.edge_count(pairs, settings.levels[-1]) > (pairs > 0).sum():
            findings.note(
                f"Some of its graphs are sparser than asked, as too few values of {method} are above zero (see the "
                "measure density). Compare graphs at a lower density."
            )
        graphs.append(Described([whole for whole, _ in levels], [nodal for _, nodal in levels]))
        count = int(trials.at(condition=place["condition"], measure=method))
        _add_rows(findings, graphs[-1], settings, nodes, count, place)
    shape = tuple(map(len, axes.values()))
    curves, by_node = np.array([one.curves() for one in graphs]), np.array([one.node_means() for one in graphs])
    whole: dict[str, list[Any]] = {"measure": list(graphs[0].whole[0]), "density": settings.levels}
    nodal = {"measure": list(graphs[0].nodal[0]), "site": nodes.axes["site"]}
    return {
        "graphs": NamedArray(curves.reshape(*shape, *curves.shape[1:]), axes | whole, "n/a"),
        "sites": NamedArray(by_node.reshape(*shape, *by_node.shape[1:]), axes | nodal, "n/a", nodes.positions),
    }


def _without_copies(edges: NamedArray, nodes: NamedArray, findings: Findings) -> tuple[NamedArray, NamedArray]:
    """Two copies have no value between them. Both would count one signal's edges twice, so the later one goes."""
    names, copy_of = nodes.axes["site"], dict[str, str]()
    has_no_value = np.ravel(np.isnan(edges.values).all(axis=(0, 2, 3)))
    for first, second in compress(combinations(names, 2), has_no_value):
        copy_of.setdefault(second, first)
    if not copy_of:
        return edges, nodes
    for name in copy_of:
        findings.exclude(f"it is {COPY_REASON}", site=name)
    done = "Its graphs hold only the first of each, so they have fewer nodes (n_nodes) than graphs without copies."
    findings.note(copies_note(copy_of, done))
    kept = [name for name in names if name not in copy_of]
    return edges.take("pair", pair_labels(kept)) if len(kept) > 1 else edges, nodes.take("site", kept)


def _take_over_notes(job: Job[GraphSettings], method: str, findings: Findings) -> None:
    """A graph has no trials or electrodes of its own, and repeats the connectivity's warnings of them."""
    for note in (note for found in read_findings(job.inputs["of_findings"]) for note in found.notes):
        if note.startswith(BRIDGED_NOTE):
            findings.note(note)
        trial, _, decided = note.partition(" decides ")
        if re.search(rf"\b{method}\b", decided):
            findings.note(
                f"{trial} decides values of {method}, from which these graphs are made. See the note on that analysis."
            )


def _add_rows(
    findings: Findings, graph: Described, settings: Graph, nodes: NamedArray, count: int, place: dict[str, Any]
) -> None:
    names, rebuilt = nodes.axes["site"], nodes.values[0].astype(bool)
    empty = any(level["density"] == 0 for level in graph.whole)
    parts = int(max(level["components"] for level in graph.whole))
    columns = place | {"n_nodes": len(names), "n_components": parts, "empty": empty}
    if empty:
        findings.note("Some of its graphs have no edge (see the column empty). Lower the threshold, or use a density.")
    for name, curve in zip(graph.whole[0], graph.curves(), strict=True):
        unit = _UNITS.get(name, "ratio")
        if np.isfinite(curve).all():
            findings.measure(name, curve.mean(), unit, count, **columns, rebuilt=rebuilt.any())
        else:
            cause = "the graph has no edge" if empty else "its null graphs have no triangle"
            findings.exclude(f"{name} is not defined, as {cause}", **place)
        for density, value in zip(settings.levels, curve, strict=True) if settings.densities else []:
            findings.add_row("densities", **place, density=density, measure=name, value=value, unit=unit)
    for name, values in zip(graph.nodal[0], graph.node_means(), strict=True) if settings.per_node else []:
        for node, value, flag in zip(names, values, rebuilt, strict=True):
            if np.isfinite(value):
                findings.measure(name, value, _UNITS.get(name, "ratio"), count, site=node, **columns, rebuilt=flag)
        if alone := [node for node, value in zip(names, values, strict=True) if np.isnan(value)]:
            findings.exclude(f"{name} is not defined for nodes without an edge: {listing(alone)}", **place)
