"""Coarser and finer partitions. Each step joins two clusters or halves one, so all are nested."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from cass.cuts.spectral import cut_graph
from cass.graphs.graph import Graph
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, unit_rows
from cass.vote.neighbourhood import Neighbourhood
from cass.vote.numbering import joined, overlaps, renamed

# Two clusters attract each other by their links, by how often cuts mix them, and by their nearness.
# These are the powers of the three. The product is divided by their size, as in Ward's method.
POWERS = (0.5, 1.0, 0.5)
FLOOR = 0.02  # of chance: fewer links, or less mixing, is as good as none

FRAGMENT = 0.02  # of a cluster. A smaller piece of its graph is not worth cutting off,
FEWEST = 5  # and nor are fewer samples.
_MEMBERS = 2_000  # that tell how near the clusters are


def coarser(near: Neighbourhood, labels: Array, count: int) -> Array:
    """Each cluster's number among `count`. Those that attract each other most join first."""
    tables, sizes = _tables(near, labels), np.bincount(labels[labels >= 0])
    groups = np.arange(len(sizes))
    while len(sizes) > count:
        attraction = _attraction(tables, sizes) - np.diag(np.full(len(sizes), np.inf))
        kept, gone = sorted(np.unravel_index(attraction.argmax(), attraction.shape))
        tables[:, kept] += tables[:, gone]
        tables[:, :, kept] += tables[:, :, gone]
        sizes[kept] += sizes[gone]
        tables, sizes = np.delete(np.delete(tables, gone, 1), gone, 2), np.delete(sizes, gone)
        groups = np.where(groups == gone, kept, groups - (groups > gone))
    return joined(groups)


def finer(near: Neighbourhood, labels: Array, count: int) -> Array:
    """Halve the cluster whose halves attract each other least, until there are `count`."""
    labels, halves = labels.copy(), dict[int, tuple[float, Array]]()
    for new in range(labels.max() + 1, count):
        for label in set(range(new)) - set(halves):
            halves[label] = _halved(near, np.flatnonzero(labels == label))
        _, leaving = halves.pop(min(halves, key=lambda label: (halves[label][0], label)))
        if not len(leaving):
            raise ValueError(f"The fitted samples make at most {new} clusters; got {count}.")
        labels[leaving] = new
    return labels


def split(near: Neighbourhood, labels: Array, label: int, into: int) -> Array:
    """The largest part of that cluster keeps its number, and the others come last."""
    labels, members = labels.copy(), np.flatnonzero(labels == label)
    numbers = np.r_[label, labels.max() + np.arange(1, into)]
    labels[members] = numbers[_parts(near, members, into)]
    return labels


def _parts(near: Neighbourhood, members: Array, count: int) -> Array:
    """Divide these samples into `count` parts, the largest first. Copies stay together."""
    within = near.among(members)
    if (n_nodes := within.links.shape[0]) < count:
        raise ValueError(f"{n_nodes} distinct fitted sample(s) cannot make {count} clusters.")
    pieces = connected_components(within.links, connection="strong")[1]
    is_large = np.bincount(pieces) >= (
        least := max(FRAGMENT * n_nodes, min(FEWEST, n_nodes / 2 / count))
    )
    if is_large.sum() >= count:
        found = renamed(pieces, np.where(is_large, np.cumsum(is_large) - 1, -1))[within.nodes]
        found = renamed(found, coarser(within, found, count))
    else:
        graph = Graph.of(within.links, count, least)
        found = cut_graph(graph, count, 0, soft=False)[within.nodes]
    if len(np.unique(found[found >= 0])) < count:  # The graph is too sparse to say.
        found = within.nodes * count // n_nodes
    placed = np.flatnonzero(found >= 0)
    found[found < 0] = found[within.nearest(within.points[found < 0], placed)]
    return renamed(found, np.argsort(np.argsort(-np.bincount(found), kind="stable")))


def _halved(near: Neighbourhood, members: Array) -> tuple[float, Array]:
    """How much a cluster's halves attract each other, and the smaller one."""
    if not np.ptp(near.nodes[members]):
        return np.inf, members[:0]
    halves = _parts(near, members, 2)
    attraction = _attraction(_tables(near.among(members), halves), np.bincount(halves))
    return float(attraction[0, 1]), members[halves == 1]


def _attraction(tables: Array, sizes: Array) -> Array:
    """Its logarithm, between every two clusters."""
    volumes = nonzero(tables[:2].sum(axis=2))
    chance = volumes[:, None] * volumes[:, :, None] / volumes.sum(axis=1)[:, None, None]
    alike = tables[2] / np.outer(sizes, sizes)
    distances = np.maximum(alike.diagonal()[:, None] + alike.diagonal() - 2 * alike, 1e-9)
    terms = np.log([*(tables[:2] / chance + FLOOR), 1 / distances])
    return np.asarray(np.tensordot(POWERS, terms, 1) + np.log(1 / sizes[:, None] + 1 / sizes))


def _tables(near: Neighbourhood, labels: Array) -> Array:
    """Three sums over the members of every two clusters: of links, of mixing and of likeness."""
    placed = np.flatnonzero(labels >= 0)
    shares = 1 / np.bincount(near.nodes)[near.nodes[placed]]
    shape = near.links.shape[0], labels.max() + 1
    members = sp.csr_array((shares, (near.nodes[placed], labels[placed])), shape)
    mixing = np.zeros((shape[1], shape[1]))
    for cut, weight in zip(near.cuts, near.weights, strict=True):
        shared = overlaps(labels, cut)
        mixing += weight * shared / nonzero(shared.sum(axis=0)) @ shared.T
    return np.array([(members.T @ near.links @ members).toarray(), mixing, _likeness(near, labels)])


def _likeness(near: Neighbourhood, labels: Array) -> Array:
    """Cosines, or between subspaces their squares. Some members stand for the others."""
    sizes = np.bincount(labels[labels >= 0])
    each = max(2, _MEMBERS // len(sizes))
    drawn = [spread_evenly(np.flatnonzero(labels == label), each) for label in range(len(sizes))]
    counts = np.array([len(rows) for rows in drawn])
    points = unit_rows(near.points[np.concatenate(drawn)])
    alike = points @ points.T
    alike, starts = alike if near.signed else alike**2, np.cumsum(counts) - counts
    sums = np.add.reduceat(np.add.reduceat(alike, starts), starts, axis=1)
    return np.asarray(sums * np.outer(sizes / counts, sizes / counts))
