"""A k-means that is quick enough to round every cut of every view."""

import numpy as np
from sklearn.cluster import KMeans

from cass.labels.cuts import one_for_each_value
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array

SAMPLE_SIZE = 1_500  # rows that place the centres, or 25 a cluster
MANY_CENTRES = 100  # Past this, more points are tried for each starting centre.
MAX_BREATHS = 3  # On larger samples there are none: they would take most of a fit's time.


def quick_kmeans(points: Array, sizes: Array | None, n_clusters: int, seed: int) -> Array:
    """Label float32 points, which may each stand for several samples. Rows of zeros get -1."""
    placed = np.flatnonzero(points.any(axis=1))
    rows = spread_evenly(placed, max(SAMPLE_SIZE, 25 * n_clusters))
    weights = np.ones(len(rows), np.float32) if sizes is None else sizes[rows].astype(np.float32)
    centres = one_for_each_value(points[rows])
    if (n_spare := len(centres) - n_clusters) > 0:
        rng = np.random.default_rng(seed)
        sample = points[rows]
        found = _settle(sample, weights, _seeds(sample, weights, n_clusters, rng))
        n_moved = min(2 + n_clusters // 8, n_clusters // 2, n_spare)
        for _ in range(MAX_BREATHS if n_moved and len(rows) <= SAMPLE_SIZE else 0):
            mended = _settle(sample, weights, _breathe(sample, weights, found, n_moved, rng))
            found, before = min(found, mended, key=lambda each: each.inertia_), found
            if found.inertia_ > 0.999 * before.inertia_:
                break
        centres = found.cluster_centers_
    labels = np.argmax(points @ centres.T - np.vecdot(centres, centres) / 2, axis=1)
    return np.where(points.any(axis=1), labels, -1)


def _settle(points: Array, weights: Array, centres: Array, n_steps: int = 30) -> KMeans:
    kmeans = KMeans(len(centres), init=centres, n_init=1, max_iter=n_steps)
    return kmeans.fit(points, sample_weight=weights)


def _breathe(
    points: Array, weights: Array, found: KMeans, count: int, rng: np.random.Generator
) -> Array:
    """Split the `count` loosest clusters, and merge as many pairs (after Fritzke, 2020).

    That mends the usual failure, two centres in one cluster and one in two, better than restarts.
    """
    centres, offsets = found.cluster_centers_, points - found.cluster_centers_[found.labels_]
    errors = np.bincount(found.labels_, weights * np.vecdot(offsets, offsets), len(centres))
    twins = centres[np.argsort(-errors)[:count]]
    twins += 1e-3 * rng.standard_normal(twins.shape, np.float32)
    wider = _settle(points, weights, np.r_[centres, twins], n_steps=8)
    centres = wider.cluster_centers_
    sizes = np.bincount(wider.labels_, weights, len(centres)) + 1e-9
    for _ in range(count):
        squares = np.vecdot(centres, centres)
        costs = (squares[:, None] + squares - 2 * centres @ centres.T) / (
            1 / sizes[:, None] + 1 / sizes
        )
        np.fill_diagonal(costs, np.inf)
        pair = list(np.unravel_index(costs.argmin(), costs.shape))
        centres[pair[0]] = np.average(centres[pair], axis=0, weights=sizes[pair])
        sizes[pair[0]] += sizes[pair[1]]
        centres, sizes = np.delete(centres, pair[1], axis=0), np.delete(sizes, pair[1])
    merged: Array = centres
    return merged


def _seeds(points: Array, weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Greedy k-means++. scikit-learn's own converts to float64, and takes most of a cut's time."""
    squares, columns = np.vecdot(points, points), np.ascontiguousarray(points.T)
    n_tried = 2 + int(np.log(count) * (3 if count > MANY_CENTRES else 1))
    # If most rows will be tried, one large product is quicker than many thin ones.
    gram = points @ columns if 2 * count * n_tried > len(points) else None
    nearest, chosen = np.full(len(points), 4, np.float32), []
    for draws in rng.random((count, n_tried)):
        totals = np.cumsum(np.maximum(nearest, 0) * weights)
        tried = np.searchsorted(totals[:-1], (draws * totals[-1]).astype(np.float32))
        products = points[tried] @ columns if gram is None else gram[tried]
        distances = np.minimum(squares + squares[tried, None] - 2 * products, nearest)
        best = np.argmin(distances @ weights)
        nearest = distances[best]
        chosen.append(tried[best])
    return points[chosen]
