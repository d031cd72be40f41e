"""Make every hint hold: move as few hinted samples as will do, and those that cling to them."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero
from cass.vote.hints import Hints
from cass.vote.neighbourhood import Neighbourhood, sweep

N_STEPS = 12  # of the walk that tells which samples are near
# Samples move with a hinted one if that tears at most this share of their links. With more, wrong
# hints do more harm.
CLINGING = 0.05
_MOST_BRANCHES = 2_000


def _reach(links: Matrix, starts: Array) -> Array:
    """Nodes × columns of `starts`: how much of each column a walk from the node meets."""
    degrees = nonzero(links.sum(axis=1))[:, None]
    met = total = starts
    for _ in range(N_STEPS):
        met = links @ met / degrees
        total = total + met
    return total / (N_STEPS + 1)


def assigned(near: Neighbourhood, labels: Array, hints: Hints, places: Array) -> Array | None:
    """A cluster for each hinted row, or None if there are too few clusters to keep them apart."""
    count, groups = labels.max() + 1, hints.groups
    chances = _reach(near.links, 1.0 * (near.by_node(labels)[:, None] == np.arange(count)))
    chances = chances[near.nodes[places]] + (labels[places, None] == np.arange(count))
    costs = np.zeros((groups.max() + 1, count))
    np.add.at(costs, groups, -np.log(chances + 1e-6))
    best, rivals = costs.argmin(axis=1), np.unique(groups[hints.places[~hints.same]], axis=0)
    rivalry = sp.csr_array((np.ones(len(rivals)), tuple(rivals.T)), (len(best),) * 2)
    tangles = connected_components(rivalry, directed=False)[1]
    for tangle in np.unique(tangles[rivals[best[rivals[:, 0]] == best[rivals[:, 1]], 0]]):
        these = np.flatnonzero(tangles == tangle)
        edges = np.searchsorted(these, rivals[tangles[rivals[:, 0]] == tangle])
        if (found := _coloured(costs[these], edges)) is None:
            return None
        best[these] = found
    return np.asarray(best[groups])


def followed(near: Neighbourhood, labels: Array, places: Array, wanted: Array) -> Array:
    """Move each of `places` to its `wanted` cluster, with the part of its own that it lies in."""
    labels = labels.copy()
    for place, target in zip(places, wanted, strict=True):
        if (own := labels[place]) not in (target, -1):
            staying = near.nodes[places[wanted != target]]
            leaving = _company(near, near.by_node(labels), near.nodes[place], target, staying)
            moved = np.isin(near.nodes, leaving) & (labels == own)
            if moved.sum() < np.sum(labels == own):
                labels[moved] = target
    return labels


def _company(near: Neighbourhood, labels: Array, node: int, target: int, staying: Array) -> Array:
    """The nodes nearest to this one, up to where they hang least on the rest of their cluster."""
    members = np.flatnonzero(labels == labels[node])
    links = near.links[members]
    within = links[:, members]
    order = np.argsort(-_reach(within, 1.0 * (members == node)[:, None])[:, 0], kind="stable")
    torn, degrees = sweep(within, order), links.sum(axis=1)[order]
    gained, volumes = np.cumsum((links @ (labels == target))[order]), np.cumsum(degrees)
    costs = (torn - gained) / nonzero(np.minimum(volumes, volumes[-1] - volumes))
    is_open = ~np.logical_or.accumulate(np.isin(members[order], staying))
    costs = np.where(is_open & (volumes <= 0.8 * volumes[-1]), costs, np.inf)
    return members[order[: costs.argmin() + 1]] if costs.min() < CLINGING else members[:0]


def _coloured(costs: Array, edges: Array) -> Array | None:
    """The cheapest column for each row, such that the ends of each edge differ."""
    size, count = costs.shape
    ends = sp.csr_array((np.ones(edges.size), edges.ravel(), np.arange(0, edges.size + 1, 2)))
    result = milp(
        costs.ravel(),
        integrality=1,
        bounds=(0, 1),
        constraints=[
            LinearConstraint(sp.kron(sp.eye_array(size), np.ones((1, count))), 1, 1),
            LinearConstraint(sp.kron(ends, sp.eye_array(count)), 0, 1),
        ],
        options={"node_limit": _MOST_BRANCHES},
    )
    return None if result.x is None else result.x.reshape(size, count).argmax(axis=1)
