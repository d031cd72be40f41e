"""From one view's coefficients to its graphs, and the cuts that it puts to the vote."""

from dataclasses import dataclass, replace

from cass.cuts.way import Cut, Task
from cass.cuts.ways import propose
from cass.graphs.graph import Graph
from cass.pipeline.recipe import LINK_COUNTS, Recipe
from cass.pipeline.solving import Solved
from cass.runtime.arrays import Array
from cass.runtime.parallel import map_blocks
from cass.views.few_values import RankedTable
from cass.vote.candidate import Candidate, Measures
from cass.vote.measures import measure


@dataclass(frozen=True)
class Trial:
    """`graph` is the one with most links."""

    solved: Solved
    graph: Graph
    cuts: list[Cut]
    measures: list[Measures]

    @classmethod
    def of(
        cls, solved: Solved, n_clusters: int, ranks: RankedTable | None, recipe: Recipe,
        known: Graph | None = None,
    ) -> "Trial":  # fmt: skip
        """`known` is the graph of most links, as it was made for another number of clusters."""
        view, graphs = solved.fitted, list[Graph]()
        if view.space.signed:
            view = replace(view, prior=view.prior * recipe.signed_prior)
        # A few similar samples can link only to each other. Cutting them off would cost nothing.
        fragment = min(*LINK_COUNTS, len(view.points) / (2 * n_clusters))
        min_size = fragment * (recipe.affinity is None)
        for links in map_blocks(lambda rule: solved.graph(rule, n_clusters), recipe.rules):
            graphs.append(Graph.of(links, n_clusters, min_size, graphs[-1] if graphs else known))
        cuts = propose(task := Task(view, graphs, n_clusters, recipe.seed))
        return cls(solved, graphs[0], cuts, measure(task, cuts, ranks))

    def candidates(
        self, number: int, nodes: Array | None = None, share: float = 1
    ) -> list[Candidate]:
        """For samples that take the labels of these `nodes`, of which it saw only a `share`."""
        nodes = self.solved.fitted.copies.group if nodes is None else nodes
        return [
            Candidate(
                cut.labels.astype("i4")[nodes],
                self.solved.view.name,
                cut.way,
                number,
                replace(measures, coverage=share * measures.coverage),
            )
            for cut, measures in zip(self.cuts, self.measures, strict=True)
        ]
