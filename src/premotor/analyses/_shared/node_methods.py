"""The methods text on a network's nodes."""

from collections.abc import Iterator

from premotor.analyses._shared.node_copies import COPY_REASON
from premotor.analyses._shared.node_settings import NodeAnalysis
from premotor.prose.facts import Facts
from premotor.prose.head import describe_head
from premotor.prose.references import SPLINES
from premotor.prose.words import joined, number


def describe_nodes(settings: NodeAnalysis, facts: Facts) -> Iterator[str]:
    yield from _describe_signals(settings, facts)
    if any(COPY_REASON in row["reason"] for found in facts.findings for row in found.exclusions):
        yield "Nodes whose signals were copies of each other, up to sign and scale, were not counted as coupled."


def _describe_signals(settings: NodeAnalysis, facts: Facts) -> Iterator[str]:
    if settings.regions:
        yield from describe_head(settings.head, facts)
        regions = "the atlas's cortical regions" if settings.regions == ["all"] else joined(settings.regions)
        yield (
            f"The nodes were {regions}, each as the first principal component of its voxels' currents. "
            "Leakage between regions was not corrected."
        )
        return
    yield f"The nodes were {facts.named_sites(settings.sites)}."
    if laplacian := settings.laplacian:
        yield (
            "They were taken from the surface Laplacian of the whole cap, any interpolated channels included, by "
            f"spherical splines {facts.cite(SPLINES)} of order {number(laplacian.stiffness)} "
            f"(λ = {number(laplacian.smoothing)}, {laplacian.terms} Legendre terms) on a sphere fitted to the "
            "electrodes."
        )
    if settings.rebuilt == "drop":
        yield "A node was left out of any session in which one of its own electrodes was interpolated."
    elif any(row.get("rebuilt") == "true" for found in facts.findings for row in found.measures):
        yield "Nodes that held an interpolated channel were kept."
