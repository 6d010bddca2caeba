"""The settings of `kind: graph`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from premotor.analyses._shared.base import RESULTS, Analysis, Context, Planning, Stage
from premotor.analyses._shared.stage_settings import StageSettings
from premotor.core.errors import listing
from premotor.core.settings import Count, Positive, Problem, Share

DEFAULT_DENSITY = 0.2
_COUNTS = {
    "density": "The share of all pairs that are edges.",
    "components": "The number of unconnected parts; a node without edges is one.",
    "mean_degree": "The mean number of edges at a node.",
    "mean_strength": "The mean sum of the weights of a node's edges.",
    "degree": "The number of the node's edges.",
    "strength": "The sum of the weights of the node's edges.",
}
_BINARY_OR_WEIGHTED = {
    "clustering": "The mean of nodal_clustering.",
    "path_length": "The mean shortest path over the pairs that a path joins.",
    "global_efficiency": "The mean inverse shortest path over all pairs; 0 for a pair that no path joins.",
    "local_efficiency": "The mean of nodal_local_efficiency.",
    "modularity": "Newman's Q of the best partition that the Louvain method found.",
    "mean_betweenness": "The mean of betweenness.",
    "mean_eigenvector_centrality": "The mean of eigenvector_centrality.",
    "normalised_clustering": "clustering over its mean in null graphs with the same degrees.",
    "normalised_path_length": "path_length over its mean in those null graphs.",
    "small_worldness": "normalised_clustering over normalised_path_length.",
    "nodal_clustering": "The share of the pairs of the node's neighbours that are joined.",
    "nodal_path_length": "The mean shortest path to the nodes that it can reach.",
    "nodal_efficiency": "The mean inverse shortest path to all other nodes.",
    "nodal_local_efficiency": "The efficiency among the node's neighbours, without it.",
    "betweenness": "The share of the shortest paths between other nodes that pass through it.",
    "eigenvector_centrality": "The node's entry in the leading eigenvector, which has length one.",
    "participation": "How evenly the node's edges spread over the modules; 0 if they stay in one.",
}


class Graph(Analysis):
    """Measures of the graphs that a threshold makes of a connectivity analysis's matrices."""

    kind: Literal["graph"] = "graph"
    of: str
    """The name of a connectivity analysis."""
    method: str | None = None
    """Which of its measures makes the edges, if it has several."""
    threshold: Annotated[float, Field(ge=0, lt=1)] | None = None
    """Keep the edges above this value."""
    density: Share | None = None
    """Keep this share of the pairs, strongest first. With no threshold of any kind, 0.2."""
    densities: tuple[Share, Share] | None = None
    """[from, to]: average each measure over this range of densities, and tabulate it at each."""
    density_step: Share = 0.05
    """The step through that range."""
    weighted: bool = False
    """Also give the `weighted_…` measures, in which the kept edges keep their weights."""
    per_node: bool = True
    """Also give each node's measures."""
    nulls: Annotated[int, Field(ge=0)] = 20
    """Null graphs behind small-worldness. 0: leave it out."""
    swaps: Count = 5
    """About how many swaps per edge make a null graph."""
    restarts: Count = 10
    """Runs of the Louvain method, of which the best counts."""
    resolution: Positive = 1.0
    """Modularity's γ: a higher one gives smaller modules."""

    title = "Graphs"
    drawing = "premotor.analyses.graph.figures:draw"
    methods = "premotor.analyses.graph.methods:describe"
    measures = (
        _COUNTS
        | _BINARY_OR_WEIGHTED
        | {f"weighted_{name}": f"The weighted form of {name}." for name in _BINARY_OR_WEIGHTED}
    )
    columns = {
        "n_nodes": "The graph's nodes.",
        "n_components": "The graph's unconnected parts; over a range of densities, the most at any.",
        "empty": "Whether the graph has no edge; over a range of densities, at any.",
        "rebuilt": "Whether the node, or for the whole graph any node, holds an interpolated channel.",
        "density": "The density that was asked for.",
    }

    @model_validator(mode="after")
    def _has_one_threshold(self) -> Self:
        if sum(given is not None for given in (self.threshold, self.density, self.densities)) > 1:
            raise ValueError("give only one of threshold, density and densities.")
        if self.densities and self.densities[1] - self.densities[0] < self.density_step - 1e-9:
            raise ValueError("densities must rise by at least density_step. Write [from, to].")
        return self

    @property
    def levels(self) -> list[float]:
        """The threshold, or the densities."""
        if not self.densities:
            return [self.threshold if self.threshold is not None else self.density or DEFAULT_DENSITY]
        low, high = self.densities
        count = int((high - low) / self.density_step + 1e-9) + 1
        return [round(low + index * self.density_step, 9) for index in range(count)]

    def stages(self) -> list[Stage]:
        return [Stage("measure", "premotor.analyses.graph.steps:measure", outputs=RESULTS, reads_trials=False)]

    def extra_tables(self) -> Mapping[str, str]:
        return {"densities": "The whole graph's measures at each density."} if self.densities else {}

    def job_settings(self, planning: Planning) -> StageSettings[Analysis]:
        parent = planning.context.analyses[self.of].plain()
        method = self.method or parent["method"][0]
        return GraphSettings(analysis=self, method=method, in_brain=bool(parent["regions"]), **planning.shared)

    def problems(self, context: Context) -> Iterator[Problem]:
        parent = context.analyses[self.of]
        if parent.kind != "connectivity":
            yield Problem("of", f'"{self.of}" is of kind {parent.kind}. Name a connectivity analysis.')
            return
        methods = parent.plain()["method"]
        if self.method not in methods and (self.method or len(methods) > 1):
            yield Problem("method", f'name one of the measures of "{self.of}": {listing(methods)}.')
        elif (self.method or methods[0]) == "imaginary_coherence":
            advice = (
                "edges take the size of imaginary_coherence, which few trials inflate. Its absolute form is equalised."
            )
            yield Problem("of", advice, fatal=False)


@dataclass(frozen=True, kw_only=True)
class GraphSettings(StageSettings[Graph]):
    analysis: Graph
    method: str
    in_brain: bool
    """Whether the nodes are regions."""
