"""Round a graph's eigenvectors: the usual k of them, and softly, more.

Where eigenvalues are close their order is chance, and a hard limit may drop a true cut.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from cass.cuts.kmeans import quick_kmeans
from cass.cuts.normalized import embed
from cass.cuts.way import REAL_GAP, Cut, Task
from cass.graphs.communities import improve
from cass.graphs.graph import Graph
from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows
from cass.runtime.parallel import map_blocks

SPECTRAL = ("spectral", "soft spectral")

# The soft cut weighs each eigenvector by exp(−FADING λ / λₖ₊₁). Beyond a real gap they
# fade sooner, or k-means would halve a large cluster and miss a small one.
FADING = 0.7


def spectral_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    joined = [_join_pieces(task, graph) for graph in task.graphs]

    def cut(choice: tuple[int, str]) -> Cut:
        index, way = choice
        if (labels := joined[index]) is None:
            soft = way == SPECTRAL[1]
            labels = cut_graph(task.graphs[index], task.n_clusters, task.seed, soft=soft)
        return Cut(way, labels, index)

    ways = SPECTRAL[task.has_slow_modes or task.is_crowded :]
    yield from map_blocks(cut, [*product(range(len(task.graphs)), ways)])


def _join_pieces(task: Task, graph: Graph) -> Array | None:
    """A graph in more than k pieces cannot say which belong together, but their centres can."""
    vectors = graph.by_point(graph.spectrum.vectors[:, graph.spectrum.values == 0])
    if vectors.shape[1] <= task.n_clusters or not task.view.space.signed:
        return None
    members = (vectors != 0).astype(np.float32)
    centres = members.T @ task.view.points.astype(np.float32) / members.sum(axis=0)[:, None]
    joined = quick_kmeans(centres, members.sum(axis=0), task.n_clusters, task.seed)
    return np.where(members.any(axis=1), joined[members.argmax(axis=1)], -1)


def cut_graph(graph: Graph, n_clusters: int, seed: int, *, soft: bool = True) -> Array:
    values, vectors = graph.spectrum.values, graph.spectrum.vectors.astype(np.float32)
    if soft:
        last, following = values[np.minimum([n_clusters - 1, n_clusters], len(values) - 1)]
        limit = max(min(following, REAL_GAP * last), 1e-6)
        embedding = unit_rows(vectors * np.exp(-FADING * values / limit).astype(np.float32))
    else:
        embedding = embed(vectors, max(n_clusters, int(np.sum(values == 0))))  # Keep every piece.
    if graph.pieces is None:
        return quick_kmeans(embedding, None, n_clusters, seed)
    labels = quick_kmeans(embedding, np.bincount(graph.pieces), n_clusters, seed)
    # The label -1 rides along as a group of its own, which no sample with links would join.
    return improve(graph.links, graph.by_point(labels) + 1) - 1
