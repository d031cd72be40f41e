"""A k-means that is quick enough to round every cut of every view.

A fit makes hundreds of small runs, on which scikit-learn's checks cost more than the arithmetic.
"""

from typing import NamedTuple

import numpy as np

from cass.cuts.normalized import one_for_each_value
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.compiling import compiled_in_place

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
    order, sizes = np.argsort(start), np.bincount(start + 1)
    starts, sizes = np.cumsum(sizes)[:-1][sizes[1:] > 0], sizes[1:][sizes[1:] > 0]
    centres = np.add.reduceat(points[order], starts) / sizes[:, None].astype(np.float32)
    sample = spread_evenly(points, max(SAMPLE_SIZE, 50 * len(centres)))
    return _nearest(points, _settle(sample, np.ones(len(sample), np.float32), centres, 10).centres)


def _nearest(points: Array, centres: Array) -> Array:
    fits = points @ centres.T
    fits -= np.vecdot(centres, centres) / 2
    labels: Array = fits.argmax(axis=1)
    return labels


def _settle(points: Array, weights: Array, centres: Array, n_steps: int = 30) -> _Found:
    """Lloyd's iteration. A centre that loses all its points stays where it is."""
    points, centres = np.ascontiguousarray(points), np.array(centres, order="C")
    labels, sums = np.full(len(points), -1), np.zeros(centres.shape)
    sizes, halves = np.zeros(len(centres)), np.vecdot(centres, centres) / 2
    for _ in range(n_steps):
        if not _move(points, weights, points @ centres.T, labels, sums, sizes, centres, halves):
            break
    offsets = points - centres[labels]
    errors = np.bincount(labels, weights * np.vecdot(offsets, offsets), len(centres))
    return _Found(centres, sizes.astype(np.float32), errors)


@compiled_in_place
def _move(
    points: Array, weights: Array, products: Array,
    labels: Array, sums: Array, sizes: Array, centres: Array, halves: Array,
) -> int:  # fmt: skip
    """Move points to their nearest centres, and those to their means. It counts the points moved.

    `halves` are half the centres' squared lengths.
    """
    n_moved, (count, width) = 0, centres.shape
    for row in range(len(points)):
        best, best_fit, own = 0, products[row, 0] - halves[0], labels[row]
        for label in range(1, count):
            if products[row, label] - halves[label] > best_fit:
                best, best_fit = label, products[row, label] - halves[label]
        if best != own:
            for label, weight in ((best, weights[row]), (own, -weights[row])):
                if label >= 0:
                    sizes[label] += weight
                    for j in range(width):
                        sums[label, j] += weight * points[row, j]
            labels[row] = best
            n_moved += 1
    for label in range(count):
        if sizes[label] > 0:
            square = 0.0
            for j in range(width):
                centres[label, j] = sums[label, j] / sizes[label]
                square += centres[label, j] ** 2
            halves[label] = square / 2
    return n_moved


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
