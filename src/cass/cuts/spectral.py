"""Round a graph's eigenvectors: the usual k of them, and softly, more.

Where eigenvalues are close their order is chance, and a hard limit may drop a true cut.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cass.cuts.kmeans import quick_kmeans
from cass.cuts.normalized import embed
from cass.cuts.way import Cut, Task
from cass.graphs.communities import improve
from cass.graphs.graph import Graph
from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows

SPECTRAL = ("spectral", "soft spectral")

# The soft cut weighs each eigenvector by exp(−FADING λ / λₖ₊₁). Beyond a gap wider than this they
# fade sooner, or k-means would halve a large cluster and miss a small one.
FADING = 0.7
WIDE_GAP = 3


def spectral_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    for index, graph in enumerate(task.graphs):
        cuts = _join_pieces(task, graph) or cut_graph(graph, task.n_clusters, task.seed)
        for way, labels in zip(SPECTRAL, cuts, strict=True):
            yield Cut(way, labels, index)


def _join_pieces(task: Task, graph: Graph) -> list[Array]:
    """A graph in more than k pieces cannot say which belong together, but their centres can."""
    vectors = graph.by_point(graph.spectrum.vectors[:, graph.spectrum.values == 0])
    if vectors.shape[1] <= task.n_clusters or not task.view.space.signed:
        return []
    members = (vectors != 0).astype(np.float32)
    centres = members.T @ task.view.points.astype(np.float32) / members.sum(axis=0)[:, None]
    joined = quick_kmeans(centres, members.sum(axis=0), task.n_clusters, task.seed)
    return 2 * [np.where(members.any(axis=1), joined[members.argmax(axis=1)], -1)]


def cut_graph(graph: Graph, n_clusters: int, seed: int) -> list[Array]:
    """The usual cut, and the soft one."""
    values, vectors = graph.spectrum.values, graph.spectrum.vectors.astype(np.float32)
    last, following = values[np.minimum([n_clusters - 1, n_clusters], len(values) - 1)]
    limit = max(min(following, WIDE_GAP * last), 1e-6)
    hard = embed(vectors, max(n_clusters, int(np.sum(values == 0))))  # No piece is left out.
    soft = unit_rows(vectors * np.exp(-FADING * values / limit).astype(np.float32))
    sizes = None if graph.pieces is None else np.bincount(graph.pieces)
    cuts = [quick_kmeans(each, sizes, n_clusters, seed) for each in (hard, soft)]
    if graph.pieces is None:
        return cuts
    # The label -1 rides along as a group of its own, which no sample with links would join.
    return [improve(graph.links, graph.by_point(cut) + 1) - 1 for cut in cuts]
