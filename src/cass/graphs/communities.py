"""Groups that have more links inside than chance would give them (Blondel et al., 2008).

They need no count, and cost little. So they suggest the number of clusters, and they shrink a graph
that has too many clusters for its eigenvectors to be affordable.
"""

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Array, Matrix
from cass.runtime.compiling import compiled_in_place

MAX_SWEEPS = 10


def communities(graph: Matrix, resolution: float) -> Array:
    """Number the groups from 0. A higher resolution gives smaller ones."""
    labels = improve(graph, np.arange(graph.shape[0]), resolution, keep_all=False)
    while True:
        labels = np.unique(labels, return_inverse=True)[1]
        groups = np.arange(labels.max() + 1)
        merged = improve(contract(graph, labels), groups, resolution, keep_all=False)
        if len(np.unique(merged)) == len(groups):
            return labels
        labels = improve(graph, merged[labels], resolution, keep_all=False)


def contract(graph: Matrix, labels: Array) -> Matrix:
    """The graph of the groups. The links inside a group become its link to itself."""
    members = sp.csr_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))
    return sp.csr_array(members.T @ (graph @ members))


def merge(links: Array, count: int) -> Array:
    """Join the nodes of a small dense graph into `count` groups, greedily by modularity."""
    volumes, labels = links.sum(axis=1), np.arange(len(links))
    gains = links - np.outer(volumes, volumes) / volumes.sum()
    np.fill_diagonal(gains, -np.inf)
    for _ in range(len(links) - count):
        kept, gone = np.unravel_index(gains.argmax(), gains.shape)
        gains[kept] = gains[:, kept] = gains[kept] + gains[gone]
        gains[gone] = gains[:, gone] = -np.inf
        labels[labels == gone] = kept
    return np.unique(labels, return_inverse=True)[1]


def improve(graph: Matrix, labels: Array, resolution: float = 1, *, keep_all: bool = True) -> Array:
    """Move single samples while that raises the modularity. With `keep_all`, no group vanishes."""
    moved = labels.astype(np.int64)
    starts, columns = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    degrees = graph.sum(axis=1, dtype=float)
    volumes, sizes = np.bincount(moved, degrees), np.bincount(moved)
    links = starts, columns, graph.data.astype(float, copy=False), degrees
    price, pulls = float(resolution / degrees.sum()), np.zeros(len(volumes))
    stale = np.ones(len(moved), bool)
    for _ in range(MAX_SWEEPS):
        if not _sweep(*links, moved, stale, volumes, sizes, pulls, price, keep_all):
            break
    return moved


@compiled_in_place
def _sweep(
    starts: Array, columns: Array, weights: Array, degrees: Array,
    labels: Array, stale: Array, volumes: Array, sizes: Array, pulls: Array,
    price: float, keep_all: bool,
) -> int:  # fmt: skip
    """A sample is looked at again only if it is `stale`: a neighbour has moved since."""
    n_moved = 0
    for sample in range(len(labels)):
        own, degree = labels[sample], degrees[sample]
        if not stale[sample] or (keep_all and sizes[own] == 1):
            continue
        links = range(starts[sample], starts[sample + 1])
        for link in links:
            if columns[link] != sample:
                pulls[labels[columns[link]]] += weights[link]
        volumes[own] -= degree
        best, best_gain = own, pulls[own] - price * degree * volumes[own]
        for link in links:
            group = labels[columns[link]]
            gain = pulls[group] - price * degree * volumes[group]
            if gain > best_gain + 1e-12:
                best, best_gain = group, gain
        for link in links:
            pulls[labels[columns[link]]] = 0
        if best != own:
            for link in links:
                stale[columns[link]] |= labels[columns[link]] != best
        labels[sample], stale[sample] = best, False
        volumes[best] += degree
        sizes[own] -= 1
        sizes[best] += 1
        n_moved += best != own
    return n_moved
