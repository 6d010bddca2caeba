"""A session's nodes, as weights on its channels."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations, compress

import mne
import numpy as np

from premotor.analyses._shared.node_copies import BRIDGED_NOTE, originals
from premotor.analyses._shared.node_settings import NodeAnalysis, NodeSettings, SurfaceLaplacian
from premotor.core.channels import channel_key, find_channel
from premotor.core.errors import PremotorError, listing
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.dataset.electrodes.head_shape import fit_sphere
from premotor.epochs.reading.trials import ConditionTrials, Trials
from premotor.head.atlas import lobe, region_numbers
from premotor.head.inverse import TooFewChannels, session_inverse
from premotor.io.arrays import Array, in_window

# A node is flat if its variance is below this share of the largest node's: only rounding error is left.
_FLAT = 1e-12
# Copies are copies in every trial, so this many, evenly spread, show them.
_TRIALS_TO_COMPARE = 8


@dataclass(frozen=True)
class Node:
    name: str
    weights: Array
    position: list[float]
    rebuilt: bool = False
    electrodes: frozenset[str] = frozenset()
    """Those that a site is made of, before any surface Laplacian."""
    copy_of: str | None = None
    """An earlier node with the same signal."""

    @property
    def original(self) -> str:
        return self.copy_of or self.name


def session_nodes(
    job: Job[NodeSettings[NodeAnalysis]],
    settings: NodeAnalysis,
    trials: Trials,
    conditions: list[ConditionTrials],
    findings: Findings,
) -> list[Node]:
    """The nodes that have a signal; none if they are too few for a network. Each loss becomes an exclusion."""
    if not conditions:
        return []
    own = in_window(conditions[0].times, (trials.times[0], trials.times[-1]))
    covariances = np.array([sum(np.atleast_2d(np.cov(trial[:, own])) for trial in one.data) for one in conditions])
    try:
        if settings.regions:
            nodes = _regions(job, settings, trials, covariances.sum(axis=0))
        else:
            nodes = _sites(job, settings, trials, findings)
    except TooFewChannels as lack:
        findings.exclude(str(lack))
        return []
    # Condition by condition: an electrode can be dead for one run alone.
    variances = {node.name: covariances @ node.weights @ node.weights for node in nodes}
    limits = _FLAT * np.max(list(variances.values()), axis=0, initial=0)
    # Where every node is made of channels that cancel, even the largest holds only rounding error.
    sizes = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    floors = {node.name: np.maximum(limits, _FLAT * (sizes @ np.abs(node.weights)) ** 2) for node in nodes}
    flat = [name for name, variance in variances.items() if (variance <= floors[name]).any()]
    rebuilt = [node.name for node in nodes if node.rebuilt and node.name not in flat]
    lost = dict.fromkeys(flat, "its signal is flat in at least one condition, and so has no phase")
    if flat:
        findings.note(f"Flat nodes are left out: {listing(flat)}.")
    if settings.rebuilt == "drop":
        lost |= dict.fromkeys(rebuilt, "it holds a channel that was rebuilt from its neighbours")
    elif rebuilt:
        findings.note(
            f"These nodes hold channels rebuilt from their neighbours, which inflates their coupling: "
            f"{listing(rebuilt)}. To leave them out, write  rebuilt: drop."
        )
    for name, reason in lost.items():
        findings.exclude(reason, site=name)
    nodes = [node for node in nodes if node.name not in lost]
    if len(nodes) < 2:
        findings.exclude("fewer than two nodes are left")
        return []
    if not settings.regions:
        _note_repairs(trials, conditions, findings)
        _note_bridges(nodes, trials.cleaned.about.bridged, findings)
    samples = (one.data[:: math.ceil(len(one) / _TRIALS_TO_COMPARE)] for one in conditions)
    first = originals((node_signals(nodes, trial[:, own]) for trial in sample) for sample in samples)
    return [
        node if nodes[row] is node else replace(node, copy_of=nodes[row].name)
        for node, row in zip(nodes, first, strict=True)
    ]


def _note_bridges(nodes: list[Node], groups: list[list[str]], findings: Findings) -> None:
    pairs = [
        f"{first.name}-{second.name}"
        for group in groups
        for first, second in combinations([node for node in nodes if node.electrodes.intersection(group)], 2)
        if len((first.electrodes | second.electrodes).intersection(group)) > 1
    ]
    if pairs:
        findings.note(
            f"{BRIDGED_NOTE}, which locks their phases whatever the brain does: {listing(dict.fromkeys(pairs))}. Leave "
            "one of each out of `sites`, or list it under bad_channels in the decisions file and write  rebuilt: drop."
        )


def _note_repairs(trials: Trials, conditions: list[ConditionTrials], findings: Findings) -> None:
    repaired = {row["trial"]: row["repaired"] for condition in conditions for row in condition.rows}
    counts = Counter(name for cell in repaired.values() for name in cell.split(", ") if name in trials.channels)
    if counts:
        findings.note(
            f"Within some of its {len(repaired)} trials, channels were rebuilt from their neighbours, which inflates "
            f"their coupling: {listing(f'{name} ({count})' for name, count in counts.most_common())}. "
            "To avoid that, write  repair: false  under the epochs' `reject`."
        )


def node_signals(nodes: list[Node], data: Array) -> Array:
    """Trials × nodes × samples, each without its offset."""
    signals = np.array([node.weights for node in nodes]) @ data
    signals -= signals.mean(axis=-1, keepdims=True)
    return signals


def surface_laplacian(info: mne.Info, settings: SurfaceLaplacian) -> Array:
    """Channels × channels: MNE's transform of each channel alone, on the sphere that fits the electrodes."""
    points = np.array([channel["loc"][:3] for channel in info["chs"]])
    if len(points) < settings.min_channels:
        raise TooFewChannels(f"{len(points)} channels are fewer than laplacian.min_channels ({settings.min_channels})")
    if unplaced := [name for name, point in zip(info["ch_names"], points, strict=True) if np.isnan(point).any()]:
        raise PremotorError(
            f"The surface Laplacian needs every electrode's position, and there is none for {listing(unplaced)}. "
            "Add an electrodes.tsv, or name a montage under `cleaning`."
        )
    centre, _ = fit_sphere(points)
    sphere = (*centre, np.linalg.norm(points - centre, axis=1).mean())
    each = mne.EvokedArray(np.eye(len(points)), info, verbose="error")
    each.info["bads"] = []
    return mne.preprocessing.compute_current_source_density(
        each, sphere, settings.smoothing, settings.stiffness, settings.terms, verbose="error"
    ).data


def _sites(
    job: Job[NodeSettings[NodeAnalysis]], settings: NodeAnalysis, trials: Trials, findings: Findings
) -> list[Node]:
    about, defined = trials.cleaned.about, job.settings.sites
    weights = trials.site_weights(settings.sites, job.settings.sites, findings)
    transform = surface_laplacian(trials.info, settings.laplacian) if settings.laplacian else None
    rebuilt = np.array([bool(find_channel(name, about.rebuilt)) for name in trials.channels])
    positions = np.array(trials.positions)
    order = list(dict.fromkeys(map(channel_key, [*job.settings.channel_order, *trials.channels])))
    return [
        Node(
            name,
            weights[name] if transform is None else weights[name] @ transform,
            positions[weights[name] > 0].mean(axis=0).tolist(),
            bool(rebuilt[weights[name] != 0].any()),
            frozenset(compress(trials.channels, weights[name])),
        )
        for name in sorted(weights, key=lambda name: len(order) if name in defined else order.index(channel_key(name)))
    ]


def _regions(
    job: Job[NodeSettings[NodeAnalysis]], settings: NodeAnalysis, trials: Trials, covariance: Array
) -> list[Node]:
    inverse = session_inverse(job, trials, settings.head)
    if settings.regions == ["all"]:
        cortical = {number for number in set(inverse.regions) if lobe(number) not in ("subcortical", "cerebellum")}
        numbers = {name: number for name, number in region_numbers().items() if number in cortical}
    else:
        numbers = {name: number for name, number in region_numbers().items() if name in (settings.regions or [])}
    filters = inverse.region_filters(list(numbers), covariance)
    return [
        Node(name, weights, (inverse.voxels[inverse.regions == number].mean(axis=0) / 1000).tolist())
        for (name, number), weights in zip(numbers.items(), filters, strict=True)
    ]
