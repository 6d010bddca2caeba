"""The methods text of `kind: graph`."""

from collections.abc import Iterator

from premotor.analyses._shared.node_copies import COPY_REASON
from premotor.analyses.graph.settings import Graph
from premotor.prose.facts import Facts, Reference
from premotor.prose.words import counted, number, percent

MEASURES = Reference(
    "Rubinov and Sporns, 2010",
    "Rubinov M, Sporns O (2010). Complex network measures of brain connectivity: uses and interpretations. "
    "NeuroImage 52, 1059–1069.",
)
LOUVAIN = Reference(
    "Blondel et al., 2008",
    "Blondel VD, et al. (2008). Fast unfolding of communities in large networks. Journal of Statistical Mechanics, "
    "P10008.",
)
REWIRING = Reference(
    "Maslov and Sneppen, 2002",
    "Maslov S, Sneppen K (2002). Specificity and stability in topology of protein networks. Science 296, 910–913.",
)


def describe(settings: Graph, facts: Facts) -> Iterator[str]:
    facts.uses("networkx")
    method, levels = settings.method or facts.analyses[settings.of].method[0], settings.levels
    values = f"{'absolute ' * (method == 'imaginary_coherence')}{method}"
    kept = f"the strongest {percent(levels[0])} of the pairs"
    if settings.threshold is not None:
        kept = f"the pairs above {number(settings.threshold)}"
    elif settings.densities:
        kept = (
            f"the strongest {percent(levels[0])} to {percent(levels[-1])} of the pairs, in steps of "
            f"{percent(settings.density_step)}; each measure was averaged over those densities"
        )
    forms = "both a binary and a weighted graph" if settings.weighted else "a binary graph"
    yield f"Each matrix of {values} was made into {forms}, undirected, by keeping {kept}."
    if any(COPY_REASON in row["reason"] for found in facts.findings for row in found.exclusions):
        yield "Of nodes whose signals were copies of each other, only the first was kept."
    yield (
        "Degree, clustering, path length (over connected pairs), global and local efficiency, betweenness and "
        f"eigenvector centrality {facts.cite(MEASURES)} were computed. Modularity was the best of "
        f"{counted(settings.restarts, 'run')} of the Louvain method {facts.cite(LOUVAIN)}, with single-node "
        f"fine-tuning, at a resolution of {number(settings.resolution)}."
    )
    if settings.nulls:
        yield (
            f"For small-worldness, clustering and path length were divided by their means in "
            f"{counted(settings.nulls, 'null graph')} with the same degrees {facts.cite(REWIRING)}, each made by about "
            f"{counted(settings.swaps, 'swap')} per edge."
        )
