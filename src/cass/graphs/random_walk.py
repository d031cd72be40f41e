"""Spread known labels over a graph by a t-step Markov random walk (Szummer and Jaakkola, 2001).

A walk starts at a labelled sample, each as likely as any other. A sample's chance of a class is the
chance that a walk which ends there began in that class. Labels are 0, 1, …, and -1 where unknown.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero

# The chance of staying put. With any at all, t steps reach whatever fewer steps do.
STAY = 0.1

# Digits with many labels do best at the first, and faces at the last.
STEP_COUNTS = (8, 16, 32, 64, 128)

# Each fold costs one walk.
N_FOLDS = 4


def class_probabilities(graph: Matrix, labels: Array, n_steps: int) -> Array:
    """One row for each sample: certain if its label is given, and zeros if no label reaches it."""
    starts = _indicators(labels)
    (arrivals,) = _walk(graph, starts, [n_steps])
    return np.where(labels[:, None] >= 0, starts, arrivals / nonzero(arrivals.sum(1))[:, None])


def choose_steps(graph: Matrix, labels: Array) -> int:
    """The length of walk that best recovers given labels from the others.

    Only walks that reach all that can be reached are tried. A few labels cannot rank them finely,
    so the choice is the middle one of those within a standard error of the best.
    """
    known = np.flatnonzero(labels >= 0)
    hops = dijkstra(sp.csr_array(graph > 0), indices=known, unweighted=True, min_only=True)
    enough = int(hops[np.isfinite(hops)].max())
    counts = sorted({max(count, enough) for count in STEP_COUNTS})

    by_class = known[np.argsort(labels[known], kind="stable")]
    hits = np.zeros(len(counts))
    for fold in range(N_FOLDS):
        held_out = by_class[fold::N_FOLDS]
        starts = _indicators(labels)
        starts[held_out] = 0
        for i, arrivals in enumerate(_walk(graph, starts, counts)):
            arrived = arrivals[held_out]
            hits[i] += np.sum(arrived.any(axis=1) & (arrived.argmax(axis=1) == labels[held_out]))
    error = np.sqrt(1 + hits.max() * (1 - hits.max() / len(known)))
    good = np.flatnonzero(hits >= hits.max() - error)
    return counts[int(good[len(good) // 2])]


def _indicators(labels: Array) -> Array:
    indicators: Array = (labels[:, None] == np.arange(labels.max() + 1)).astype(float)
    return indicators


def _walk(graph: Matrix, mass: Array, counts: Sequence[int]) -> Iterator[Array]:
    """Where each column of `mass` has gone after each of the rising numbers of steps."""
    degrees = nonzero(np.asarray(graph.sum(axis=1)))[:, None]
    for step in range(1, counts[-1] + 1):
        mass = STAY * mass + (1 - STAY) * (graph @ (mass / degrees))
        if step in counts:
            yield mass
