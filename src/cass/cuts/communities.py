"""A graph's communities, merged down to k by modularity.

Large clusters have slow modes of their own, so eigenvectors may halve one and join two others.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy.sparse as sp

from cass.cuts.way import Cut, Task
from cass.graphs.communities import communities, contract, improve, merge

LEAST_POINTS = 2_000  # On smaller graphs these cuts lose more than they gain.
MOST_COMMUNITIES = 300  # Merging them takes cubic time.


def community_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    graph = task.graphs[0]
    if (
        graph.pieces is not None
        or not sp.issparse(graph.links)
        or graph.links.shape[0] < LEAST_POINTS
    ):
        return
    placed, groups = graph.spectrum.vectors.any(axis=1), communities(graph.links, 1)
    kept, numbered = np.unique(groups[placed], return_inverse=True)
    if task.n_clusters <= len(kept) <= MOST_COMMUNITIES:
        merged = merge(contract(graph.links, groups)[kept][:, kept].toarray(), task.n_clusters)
        labels = np.full(len(groups), -1)
        labels[placed] = merged[numbered]
        yield Cut("communities", improve(graph.links, labels + 1) - 1)
