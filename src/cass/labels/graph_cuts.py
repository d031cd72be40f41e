"""Cut one graph in two ways, for the vote."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from sklearn.cluster import KMeans

from cass.labels.communities import communities, contract, improve, modularity
from cass.labels.cuts import embed, one_for_each_value
from cass.labels.spectrum import Spectrum, laplacian_spectrum
from cass.labels.vote import eigengap
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows

# Past this many clusters, k eigenvectors of a whole graph cost too much, and it is coarsened first,
# at this resolution for each cluster. That leaves about four pieces a cluster.
MANY_CLUSTERS = 100
RESOLUTION = 2

# The soft cut adds k + 10 eigenvectors, but no more than this, weighted by exp(−FADING λ / λₖ₊₁).
MOST_SPARE = 30
FADING = 0.7

# Beyond a real gap they fade sooner, or k-means would halve a large cluster and miss a small one.
REAL_GAP = 3

SAMPLE_SIZE = 1_500  # rows that place the centres of k-means, or 25 a cluster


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
    cuts = [_round(each, sizes, n_clusters, seed) for each in (hard, soft)[soft_only:]]
    if analysis.pieces is None:
        return cuts
    # The label -1 rides along as a group of its own, which no sample with links would join.
    return [improve(analysis.graph, analysis.by_sample(cut) + 1) - 1 for cut in cuts]


def rounder_cut(analysis: Analysis, cut: Array, points: Array, n_clusters: int, seed: int) -> Array:
    """`cut`, or one that starts from k-means on the points if the graph's modularity prefers it.

    Where clusters are overlapping clouds, eigenvectors are drawn to a tight group inside one.
    """
    if eigengap(analysis.spectrum.values, n_clusters) > REAL_GAP or not sp.issparse(analysis.graph):
        return cut
    graph, points = analysis.graph, points.astype(np.float32)
    rival = improve(graph, _round(points, None, n_clusters, seed) + 1)
    return (
        rival - 1 if modularity(graph, rival) > modularity(graph, improve(graph, cut + 1)) else cut
    )


def _round(embedding: Array, sizes: Array | None, n_clusters: int, seed: int) -> Array:
    """A quick k-means. Rows of zeros, which the graph does not place, get -1."""
    placed = np.flatnonzero(embedding.any(axis=1))
    rows = spread_evenly(placed, max(SAMPLE_SIZE, 25 * n_clusters))
    weights = np.ones(len(rows), np.float32) if sizes is None else sizes[rows].astype(np.float32)
    sample = embedding[rows]
    centres = one_for_each_value(sample)
    if len(centres) > n_clusters:
        kmeans = KMeans(
            n_clusters,
            init=lambda points, count, random_state: _seeds(points, weights, count, random_state),
            n_init=3 if len(rows) <= SAMPLE_SIZE else 1,
            max_iter=30,
            random_state=seed,
        )
        centres = kmeans.fit(sample, sample_weight=weights).cluster_centers_
    labels = np.argmax(embedding @ centres.T - np.vecdot(centres, centres) / 2, axis=1)
    return np.where(embedding.any(axis=1), labels, -1)


def _seeds(points: Array, weights: Array, count: int, rng: np.random.RandomState) -> Array:
    """Greedy k-means++. scikit-learn's own converts to float64, and takes most of a cut's time."""
    squares, columns = np.vecdot(points, points), np.ascontiguousarray(points.T)
    n_tried = 2 + int(np.log(count) * (3 if count > MANY_CLUSTERS else 1))
    # If most rows will be tried, one large product is quicker than many thin ones.
    gram = points @ columns if 2 * count * n_tried > len(points) else None
    nearest, chosen = np.full(len(points), 4, np.float32), []
    for draws in rng.random_sample((count, n_tried)):
        totals = np.cumsum(np.maximum(nearest, 0) * weights)
        tried = np.searchsorted(totals[:-1], (draws * totals[-1]).astype(np.float32))
        products = points[tried] @ columns if gram is None else gram[tried]
        distances = np.minimum(squares + squares[tried, None] - 2 * products, nearest)
        best = np.argmin(distances @ weights)
        nearest = distances[best]
        chosen.append(tried[best])
    return points[chosen]
