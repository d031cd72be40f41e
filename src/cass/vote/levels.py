"""Coarser and finer partitions. Each step joins two clusters or halves one, so all are nested."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from cass.cuts.spectral import cut_graph
from cass.graphs.communities import contract
from cass.graphs.graph import Graph
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, unit_rows
from cass.vote.neighbourhood import Neighbourhood
from cass.vote.numbering import joined, renamed

NEARNESS = 1e-3  # against a share of the links: it decides where hardly any link two clusters
FRAGMENT = 0.02  # of a cluster. A smaller piece of its graph is not worth cutting off.
_MEMBERS = 2_000  # that tell how near the clusters are


def coarser(near: Neighbourhood, labels: Array, count: int) -> Array:
    """Each cluster's number among `count`. Those that share most of their links join first."""
    size = labels.max() + 1
    nodes = np.append(near.by_node(labels) + 1, size)  # The last node is there to size the result.
    links = near.links.copy()
    links.resize(len(nodes), len(nodes))
    links, cosines = contract(links, nodes).toarray()[1:, 1:], _cosines(near, labels)
    groups = np.arange(size)
    for _ in range(size - count):
        shares = links / nonzero(links.sum(axis=1))[:, None]
        lengths = np.sqrt(nonzero(np.diag(cosines)))
        pull = shares + shares.T + NEARNESS * cosines / np.outer(lengths, lengths)
        gone = groups != np.arange(size)
        pull[np.tri(size, dtype=bool) | gone | gone[:, None]] = -np.inf
        kept, other = np.unravel_index(pull.argmax(), pull.shape)
        for table in (links, links.T, cosines, cosines.T):
            table[kept] += table[other]
            table[other] = 0
        groups[groups == other] = kept
    return joined(groups)


def finer(near: Neighbourhood, labels: Array, count: int) -> Array:
    """Halve the cluster that comes apart most easily, until there are `count`."""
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
    is_large = np.bincount(pieces) >= FRAGMENT * n_nodes
    if is_large.sum() >= count:
        found = renamed(pieces, np.where(is_large, np.cumsum(is_large) - 1, -1))[within.nodes]
        found = renamed(found, coarser(within, found, count))
    else:
        graph = Graph.of(within.links, count, FRAGMENT * n_nodes)
        found = cut_graph(graph, count, 0, soft=False)[within.nodes]
    if len(np.unique(found[found >= 0])) < count:  # The graph is too sparse to say.
        found = within.nodes * count // n_nodes
    placed = np.flatnonzero(found >= 0)
    found[found < 0] = found[within.nearest(within.points[found < 0], placed)]
    return renamed(found, np.argsort(np.argsort(-np.bincount(found), kind="stable")))


def _halved(near: Neighbourhood, members: Array) -> tuple[float, Array]:
    """What it costs to halve a cluster, and its smaller half."""
    if not np.ptp(near.nodes[members]):
        return np.inf, members[:0]
    halves, within = _parts(near, members, 2), near.among(members)
    links = contract(within.links, within.by_node(halves)).toarray()
    cut = np.sum(links[0, 1] / nonzero(links.sum(axis=1)))
    return float((cut + 0.02) / len(members) ** 0.5), members[halves == 1]


def _cosines(near: Neighbourhood, labels: Array) -> Array:
    """The mean likeness of two clusters' members, times both their sizes."""
    sizes = np.bincount(labels[labels >= 0])
    each = max(2, _MEMBERS // len(sizes))
    drawn = [spread_evenly(np.flatnonzero(labels == label), each) for label in range(len(sizes))]
    counts = np.array([len(rows) for rows in drawn])
    points = unit_rows(near.points[np.concatenate(drawn)])
    alike = points @ points.T
    alike, starts = alike if near.signed else alike**2, np.cumsum(counts) - counts
    sums = np.add.reduceat(np.add.reduceat(alike, starts), starts, axis=1)
    return np.asarray(sums * np.outer(sizes / counts, sizes / counts))
