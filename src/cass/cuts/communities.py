"""A graph's communities, merged down to k by modularity."""

from collections.abc import Iterator, Sequence

import numpy as np

from cass.cuts.way import LARGE, Cut, Task
from cass.graphs.communities import communities, contract, improve, merge
from cass.graphs.graph import Graph
from cass.runtime.arrays import Array
from cass.runtime.parallel import map_blocks

MOST_COMMUNITIES = 300  # Merging them takes cubic time.


def community_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    """Their prior grows with the graph, as its slow modes mislead the other cuts more."""
    graphs = task.graphs if task.has_slow_modes else []
    found = map_blocks(lambda graph: merged_communities(graph, task.n_clusters), graphs)
    for index, labels in enumerate(found):
        if labels is not None:
            yield Cut("communities", labels, index, prior=len(labels) / LARGE)


def merged_communities(graph: Graph, n_clusters: int) -> Array | None:
    placed, groups = graph.spectrum.vectors.any(axis=1), communities(graph.links, 1)
    kept, numbered = np.unique(groups[placed], return_inverse=True)
    if not n_clusters <= len(kept) <= MOST_COMMUNITIES:
        return None
    merged = merge(contract(graph.links, groups)[kept][:, kept].toarray(), n_clusters)
    labels = np.full(len(groups), -1)
    labels[placed] = merged[numbered]
    return improve(graph.links, labels + 1) - 1
