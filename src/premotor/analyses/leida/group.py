"""Fitting the states to the whole group."""

from collections import Counter
from itertools import combinations

import numpy as np

from premotor.analyses._shared.node_settings import NodeSettings
from premotor.analyses.leida import measures
from premotor.analyses.leida.settings import FEWEST_NODES, Leida
from premotor.core.errors import PremotorError, listing
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.io.arrays import Array, NamedArray, SessionArray, read_arrays, seeded, write_arrays

_MIRRORED = -0.8  # The cosine below which two states count as each other's negative.


def cluster(job: Job[NodeSettings[Leida]]) -> None:
    settings, findings, arrays = job.settings.analysis, Findings(), {}
    if sessions := read_arrays(job.inputs["phases"], "phases"):
        nodes = _common_nodes(sessions, findings)
        samples = [session.array.take("site", nodes) for session in sessions]
        repeats = Counter(session.participant for session in sessions)
        sizes = [len(sample.axes["sample"]) for sample in samples]
        if sum(sizes) < settings.k:
            raise PremotorError(f"{sum(sizes)} samples are too few for {settings.k} states. Lower k.")
        # Each participant counts once, however many sessions and samples they have.
        weights = np.repeat([1 / repeats[session.participant] for session in sessions] / np.array(sizes), sizes)
        names, states = [f"state{number}" for number in range(1, settings.k + 1)], []
        for band in settings.bands:
            phases = np.concatenate([sample.at(band=band) for sample in samples], dtype=float)
            vectors, rng = measures.leading_eigenvectors(phases), seeded(job.settings.seed, band)
            ignore = settings.sign == "ignore"
            states.append(measures.fit_states(vectors, weights, settings.k, settings.restarts, ignore, rng))
            _note_mirrors(states[-1], names, band, findings)
        axes = {"band": settings.bands, "state": names, "site": nodes}
        arrays["states"] = NamedArray(np.array(states), axes, "ratio", samples[0].positions)
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["states"], job.participant, job.session, arrays)


def _common_nodes(sessions: list[SessionArray], findings: Findings) -> list[str]:
    counts = Counter(node for session in sessions for node in session.array.axes["site"])
    common = [node for node, count in counts.items() if count == len(sessions)]
    if len(common) < FEWEST_NODES:
        raise PremotorError(
            f"States need {FEWEST_NODES} nodes that every session has, and these are all: {listing(common)}. "
            "Write  rebuilt: flag, or leave out the participants who lack the most (see exclusions.tsv)."
        )
    if lost := [node for node in counts if node not in common]:
        findings.note(f"The states leave out the nodes that some session lacks: {listing(lost)}.")
    return common


def _note_mirrors(states: Array, names: list[str], band: str, findings: Findings) -> None:
    units = dict(zip(names, states / np.linalg.norm(states, axis=1, keepdims=True), strict=True))
    if mirrored := [f"{a} and {b}" for a, b in combinations(names, 2) if units[a] @ units[b] < _MIRRORED]:
        findings.note(
            f"In {band}, these states are nearly each other's negative, and so one pattern of phase locking split by "
            f"the sign convention: {'; '.join(mirrored)}. To join them, write  sign: ignore."
        )
