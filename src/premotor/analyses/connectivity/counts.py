"""Warning when trial counts or nodes differ between the sessions or conditions that may be compared."""

from collections import Counter

from premotor.analyses._shared.node_settings import NodeSettings
from premotor.analyses.connectivity.settings import BIASED, Connectivity
from premotor.core.errors import listing
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.io.arrays import read_arrays


def compare_counts(job: Job[NodeSettings[Connectivity]]) -> None:
    findings = Findings()
    if biased := sorted(BIASED.intersection(job.settings.analysis.method)):
        sessions = read_arrays(job.inputs["arrays"], "trials")
        counts = {int(count) for session in sessions for count in session.array.at(measure=biased[0])}
        if len(counts) > 1:
            findings.note(
                f"The values of {listing(biased)} rest on {min(counts)} to {max(counts)} trials, and fewer trials give "
                f"higher values. Before comparing groups or sessions, write  equalise: {min(counts)}  or use ppc or "
                "debiased_wpli."
            )
    networks = read_arrays(job.inputs["arrays"], "nodes")
    holders = Counter(node for session in networks for node in session.array.axes["site"])
    if lacking := [node for node, count in holders.items() if count < len(networks)]:
        findings.note(
            f"Some sessions lack the nodes {listing(lacking)}, so means over pairs and graphs describe different "
            "networks. Before comparing those, list under `sites` the nodes that every session has."
        )
    findings.write(job.outputs["findings"])
