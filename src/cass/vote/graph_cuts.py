"""Cut one graph in several ways, for the vote."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.cuts.kmeans import quick_kmeans
from cass.cuts.normalized import embed
from cass.graphs.communities import communities, contract, improve, merge, modularity
from cass.graphs.spectrum import Spectrum, laplacian_spectrum
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows
from cass.vote.consensus import eigengap

# Past this many clusters, k eigenvectors of a whole graph cost too much, and it is coarsened first,
# at this resolution for each cluster. That leaves about four pieces a cluster.
MANY_CLUSTERS = 100
RESOLUTION = 2

# The soft cut adds k + 10 eigenvectors, but no more than this, weighted by exp(−FADING λ / λₖ₊₁).
MOST_SPARE = 30
FADING = 0.7

# Beyond a real gap they fade sooner, or k-means would halve a large cluster and miss a small one.
REAL_GAP = 3

MOST_COMMUNITIES = 300  # Merging them takes cubic time.


@dataclass(frozen=True)
class Analysis:
    """A graph with its spectrum. If it was coarsened, that is the spectrum of its `pieces`."""

    graph: Matrix
    spectrum: Spectrum
    pieces: Array | None

    def by_sample(self, values: Array) -> Array:
        return values if self.pieces is None else values[self.pieces]


def analyse(graph: Matrix, n_clusters: int, min_size: float, like: Analysis | None) -> Analysis:
    """Components under `min_size` are left out. `like` is a similar graph, to start from."""
    count = n_clusters + min(n_clusters + 10, MOST_SPARE)
    if n_clusters > MANY_CLUSTERS and sp.issparse(graph) and graph.shape[0] > 8 * n_clusters:
        resolution = RESOLUTION * n_clusters
        while (pieces := communities(graph, resolution)).max() < 2 * n_clusters:
            resolution *= 2
        return Analysis(
            graph, laplacian_spectrum(contract(graph, pieces), count, n_clusters), pieces
        )
    start = None if like is None else like.spectrum
    spectrum = laplacian_spectrum(graph, count, n_clusters + 1, min_size=min_size, like=start)
    return Analysis(graph, spectrum, None)


def cuts_of(
    analysis: Analysis, n_clusters: int, seed: int, *, soft_only: bool = False
) -> list[Array]:
    """The usual cut from k eigenvectors, unless `soft_only`, and a soft one from more.

    Where eigenvalues are close their order is chance, and a hard limit may drop a true cut.
    """
    values, vectors = analysis.spectrum.values, analysis.spectrum.vectors.astype(np.float32)
    last, following = values[np.minimum([n_clusters - 1, n_clusters], len(values) - 1)]
    limit = max(min(following, REAL_GAP * last), 1e-6)
    hard = embed(vectors, max(n_clusters, int(np.sum(values == 0))))  # No piece is left out.
    soft = unit_rows(vectors * np.exp(-FADING * values / limit).astype(np.float32))
    sizes = None if analysis.pieces is None else np.bincount(analysis.pieces)
    cuts = [quick_kmeans(each, sizes, n_clusters, seed) for each in (hard, soft)[soft_only:]]
    if analysis.pieces is None:
        return cuts
    # The label -1 rides along as a group of its own, which no sample with links would join.
    return [improve(analysis.graph, analysis.by_sample(cut) + 1) - 1 for cut in cuts]


def rounder_cut(analysis: Analysis, cut: Array, points: Array, n_clusters: int, seed: int) -> Array:
    """`cut`, or one that starts from k-means on the points if the graph's modularity prefers it.

    Where clusters are overlapping clouds, eigenvectors are drawn to a tight group inside one.
    """
    if _is_clear(analysis, n_clusters):
        return cut
    graph, points = analysis.graph, points.astype(np.float32)
    rival = improve(graph, quick_kmeans(points, None, n_clusters, seed) + 1)
    return (
        rival - 1 if modularity(graph, rival) > modularity(graph, improve(graph, cut + 1)) else cut
    )


def community_cut(analysis: Analysis, n_clusters: int) -> Array | None:
    """The graph's communities, merged down to k. None if the graph has a real gap to go by.

    Large clusters have slow modes of their own. Eigenvectors may halve one and join two others.
    """
    if _is_clear(analysis, n_clusters) or analysis.pieces is not None:
        return None
    placed = analysis.spectrum.vectors.any(axis=1)
    groups = communities(analysis.graph, 1)
    kept, numbered = np.unique(groups[placed], return_inverse=True)
    if not n_clusters <= len(kept) <= MOST_COMMUNITIES:
        return None
    merged = merge(contract(analysis.graph, groups)[kept][:, kept].toarray(), n_clusters)
    cut = np.full(len(groups), -1)
    cut[placed] = merged[numbered]
    return improve(analysis.graph, cut + 1) - 1


def substance(analysis: Analysis, cuts: list[Array], n_clusters: int) -> Array:
    """Each cut's modularity as a share of the best one's, or 1 if the graph has a real gap.

    Without one, the cheapest cut may only trim a few tight groups off the mass of the samples.
    """
    if _is_clear(analysis, n_clusters):
        return np.ones(len(cuts))
    scores = np.maximum([modularity(analysis.graph, cut + 1) for cut in cuts], 1e-3)
    shares: Array = scores / scores.max()
    return shares


def _is_clear(analysis: Analysis, n_clusters: int) -> bool:
    """Whether the spectrum is the only guide: it has a real gap, or the graph is dense."""
    gap = eigengap(analysis.spectrum.values, n_clusters)
    return gap > REAL_GAP or not sp.issparse(analysis.graph)
