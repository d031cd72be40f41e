"""Weigh cuts without knowing the answer, and let them vote.

A view that has found the clusters gives the same ones from few links as from many, and its graph
has no cheap way to cut one more. The vote goes by those two signs.
"""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Array

# A cut's weight is eigengap × fullness / (1 − stability + STABILITY_FLOOR)². The floors make
# near-perfect views alike. The square of this weight is half a point worse on the suite.
STABILITY_FLOOR = 0.03
EIGENVALUE_FLOOR = 0.01
TINY_SHARE = 0.1  # of the mean size. From 0.3 up, real clusters of uneven sizes suffer.

# A cut with less than this share of the largest weight has no say.
LEAST_WEIGHT = 0.02

N_STARTS = 4  # The search for the consensus starts from each of the heaviest cuts.
MAX_ROUNDS = 20


def agreement(first: Array, second: Array) -> float:
    """The adjusted Rand index of two cuts, times the share of the samples that both place."""
    both = (first >= 0) & (second >= 0)
    if both.sum() < 2:
        return 0.0
    first, second = first[both], second[both]
    together, in_first, in_second = (
        float(np.sum(counts * (counts - 1.0)))
        for counts in map(np.bincount, (first * (second.max() + 1) + second, first, second))
    )
    chance = in_first * in_second / (len(first) * (len(first) - 1.0))
    most = (in_first + in_second) / 2
    return float(both.mean()) * (1.0 if most == chance else (together - chance) / (most - chance))


def stability(by_graph: Sequence[Sequence[Array]]) -> float:
    """The mean agreement between the cuts of different graphs, or of the only graph."""
    groups = by_graph if len(by_graph) > 1 else [[cut] for cut in by_graph[0]]
    pairs = (pair for one, other in combinations(groups, 2) for pair in product(one, other))
    return float(np.mean([agreement(*pair) for pair in pairs]))


def eigengap(values: Array, n_clusters: int) -> float:
    """How many times dearer one more cut is than the mean of the first k."""
    if len(values) <= n_clusters:  # Each cluster is one sample and its copies.
        return 1 / EIGENVALUE_FLOOR
    cost, further = float(values[:n_clusters].mean()), float(values[n_clusters])
    return (further + EIGENVALUE_FLOOR) / (cost + EIGENVALUE_FLOOR)


def weight(stability: float, gap: float = 1.0, fullness: float = 1.0) -> float:
    """The say of a cut, from its view's stability, its graph's eigengap and its own fullness."""
    return gap * fullness / (1 - stability + STABILITY_FLOOR) ** 2


def fullness(cut: Array, n_clusters: int) -> float:
    """1, or less for each cluster that is tiny."""
    sizes = np.maximum(np.bincount(cut[cut >= 0], minlength=n_clusters), 1)
    shortfalls = np.minimum(1, sizes / (TINY_SHARE * len(cut) / n_clusters))
    return max(float(np.prod(shortfalls)), 1e-100)


def consensus(cuts: Sequence[Array], weights: Array, n_clusters: int, power: float = 0.5) -> Array:
    """The labels that agree best with the weighted cuts, and -1 where none places a sample.

    It is k-means on the cuts' indicators, divided by their sizes to this `power`. At 0.5, small
    clusters count as much as large ones.
    """
    voters = [i for i in np.argsort(-weights) if weights[i] >= LEAST_WEIGHT * weights.max()]
    indicators = sp.hstack(
        [
            _indicators(cuts[i], n_clusters, power) * np.sqrt(weights[i] / weights.max())
            for i in voters
        ],
        format="csr",
    )
    placed = np.diff(indicators.indptr) > 0

    def settle(labels: Array) -> tuple[int, float, Array]:
        for _ in range(MAX_ROUNDS):
            centres = (_indicators(labels, n_clusters, 1).T @ indicators).toarray()
            fits = indicators @ centres.T - np.vecdot(centres, centres) / 2
            fits[:, ~centres.any(axis=1)] = -np.inf
            labels, before = np.where(placed, fits.argmax(axis=1), -1), labels
            if np.array_equal(labels, before):
                break
        return len(np.unique(labels[placed])), float(fits.max(axis=1)[placed].sum()), labels

    return max((settle(cuts[i]) for i in voters[:N_STARTS]), key=lambda found: found[:2])[2]


def _indicators(labels: Array, n_clusters: int, power: float) -> sp.csr_array:
    """Samples × clusters, with 1 / size^power where a sample belongs."""
    placed = np.flatnonzero(labels >= 0)
    entries = np.bincount(labels[placed])[labels[placed]] ** -float(power)
    return sp.csr_array((entries, (placed, labels[placed])), (len(labels), n_clusters))
