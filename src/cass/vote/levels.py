"""Coarser and finer partitions. Each step joins two clusters or halves one, so all are nested."""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from cass.graphs.spectrum import laplacian_spectrum
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero, unit_rows
from cass.vote.neighbourhood import Neighbourhood, sweep
from cass.vote.numbering import joined, overlaps, renamed

# Two clusters attract each other by their links, by how often cuts mix them, and by their nearness.
# These are the powers of the three. The product is divided by their size, as in Ward's method.
POWERS = (0.5, 1.0, 0.5)
FLOOR = 0.02  # of chance: fewer links, or less mixing, is as good as none

FRAGMENT = 0.02  # of a cluster. A smaller piece of its graph is not worth cutting off,
FEWEST = 5  # and nor are fewer samples.
# So many members tell how near the clusters are: in all, and at most of each.
_MEMBERS, _MEMBERS_EACH = 2_000, 200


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
    labels, within = labels.copy(), near.among(members := np.flatnonzero(labels == label))
    if (n_nodes := within.links.shape[0]) < into:
        raise ValueError(f"{n_nodes} distinct fitted sample(s) cannot make {into} clusters.")
    parts = _halves(within) if into == 2 else finer(within, np.zeros(len(members), int), into)
    numbers = np.r_[label, labels.max() + np.arange(1, into)]
    labels[members] = numbers[_largest_first(parts)]
    return labels


def _halved(near: Neighbourhood, members: Array) -> tuple[float, Array]:
    """How much a cluster's halves attract each other, and the smaller one."""
    if not np.ptp(near.nodes[members]):
        return np.inf, members[:0]
    halves = _largest_first(_halves(within := near.among(members)))
    attraction = _attraction(_tables(within, halves), np.bincount(halves))
    return float(attraction[0, 1]), members[halves == 1]


def _halves(near: Neighbourhood) -> Array:
    """Between the pieces of the graph, or else across its narrowest place. Copies stay together."""
    n_nodes = near.links.shape[0]
    least = max(FRAGMENT * n_nodes, min(FEWEST, n_nodes / 4))
    pieces = connected_components(near.links, connection="strong")[1]
    sizes = np.bincount(pieces)
    if (is_large := sizes >= least).sum() > 1:
        found = renamed(pieces, np.where(is_large, np.cumsum(is_large) - 1, -1))[near.nodes]
        found = renamed(found, coarser(near, found, 2))
    elif sizes.max() > 1:
        found = _swept(near.links, least)[near.nodes]
    else:  # Without links, any halves will do.
        found = 2 * near.nodes // n_nodes
    found[found < 0] = found[near.nearest(near.points[found < 0], np.flatnonzero(found >= 0))]
    return found


def _swept(links: Matrix, least: float) -> Array:
    """The least normalised cut along the Fiedler vector of the largest piece. The rest get -1."""
    roots, fiedler = laplacian_spectrum(links, 2, min_size=links.shape[0]).vectors.T
    nodes = np.flatnonzero(roots)
    order = nodes[np.argsort(fiedler[nodes] / roots[nodes])]
    torn, volumes = sweep(links, order), np.cumsum(links.sum(axis=1)[order])
    margin = min(math.ceil(least), len(order) // 2)
    ends = np.arange(margin - 1, len(order) - margin)
    end = ends[np.argmin(torn[ends] / (volumes[ends] * (volumes[-1] - volumes[ends])))]
    halves = np.full(len(roots), -1)
    halves[order] = np.arange(len(order)) > end
    return halves


def _largest_first(labels: Array) -> Array:
    return renamed(labels, np.argsort(np.argsort(-np.bincount(labels), kind="stable")))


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
    each = int(np.clip(_MEMBERS // len(sizes), 2, _MEMBERS_EACH))
    drawn = [spread_evenly(np.flatnonzero(labels == label), each) for label in range(len(sizes))]
    counts = np.array([len(rows) for rows in drawn])
    points = unit_rows(near.points[np.concatenate(drawn)])
    alike = points @ points.T
    alike, starts = alike if near.signed else alike**2, np.cumsum(counts) - counts
    sums = np.add.reduceat(np.add.reduceat(alike, starts), starts, axis=1)
    return np.asarray(sums * np.outer(sizes / counts, sizes / counts))
