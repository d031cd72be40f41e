"""A k-means that is quick enough to round every cut of every view.

A fit makes hundreds of small runs, on which scikit-learn's checks cost more than the arithmetic.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from cass.cuts.normalized import one_for_each_value
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array

SAMPLE_SIZE = 1_500  # rows that place the centres, or 25 a cluster
MANY_CENTRES = 100  # Past this, more points are tried for each starting centre.
MAX_BREATHS = 2  # On larger samples there are none: they would take most of a fit's time.


class _Found(NamedTuple):
    """`errors` are the clusters' sums of squares."""

    centres: Array
    sizes: Array
    errors: Array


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
            found, before = min(found, mended, key=lambda each: each.errors.sum()), found
            if found.errors.sum() > 0.999 * before.errors.sum():
                break
        centres = found.centres
    return np.where(points.any(axis=1), _nearest(points, centres), -1)


def kmeans_from(points: Array, start: Array) -> Array:
    """Lloyd's iteration, from the means of the clusters of `start`, in which -1 is none."""
    members = sp.csc_array((np.ones(len(start), np.float32), start + 1, np.arange(len(start) + 1)))
    sizes = np.bincount(start + 1)[1:].astype(np.float32)
    centres = (members @ points)[1:][sizes > 0] / sizes[sizes > 0, None]
    sample = spread_evenly(points, max(SAMPLE_SIZE, 50 * len(centres)))
    return _nearest(points, _settle(sample, np.ones(len(sample), np.float32), centres, 10).centres)


def _nearest(points: Array, centres: Array) -> Array:
    fits = points @ centres.T
    fits -= np.vecdot(centres, centres) / 2
    labels: Array = fits.argmax(axis=1)
    return labels


def _settle(points: Array, weights: Array, centres: Array, n_steps: int = 30) -> _Found:
    """Lloyd's iteration. A centre that loses all its points stays where it is."""
    count, starts, labels = len(centres), np.arange(len(points) + 1), np.full(len(points), -1)
    for _ in range(n_steps):
        labels, before = _nearest(points, centres), labels
        if np.array_equal(labels, before):
            break
        sizes = np.bincount(labels, weights, count).astype(np.float32)[:, None]
        sums = sp.csc_array((weights, labels, starts), (count, len(points))) @ points
        centres = np.divide(sums, sizes, out=centres.copy(), where=sizes > 0)
    offsets = points - centres[labels]
    errors = np.bincount(labels, weights * np.vecdot(offsets, offsets), count)
    return _Found(centres, sizes[:, 0], errors)


def _breathe(
    points: Array, weights: Array, found: _Found, count: int, rng: np.random.Generator
) -> Array:
    """Split the `count` loosest clusters, and merge as many pairs (after Fritzke, 2020).

    That mends the usual failure, two centres in one cluster and one in two, better than restarts.
    """
    twins = found.centres[np.argsort(-found.errors)[:count]]
    twins += 1e-3 * rng.standard_normal(twins.shape, np.float32)
    centres, sizes, _ = _settle(points, weights, np.r_[found.centres, twins], n_steps=8)
    sizes += 1e-9
    for _ in range(count):
        squares = np.vecdot(centres, centres)
        distances = squares[:, None] + squares - 2 * centres @ centres.T
        costs = distances / (1 / sizes[:, None] + 1 / sizes)
        np.fill_diagonal(costs, np.inf)
        kept, gone = np.unravel_index(costs.argmin(), costs.shape)
        sizes[kept] += sizes[gone]
        centres[kept] += (centres[gone] - centres[kept]) * sizes[gone] / sizes[kept]
        centres, sizes = np.delete(centres, gone, axis=0), np.delete(sizes, gone)
    return centres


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
