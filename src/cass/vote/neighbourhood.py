"""What a fit knows of which samples are alike, for changing its partition without a new solve."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.coefficients.candidates import nearest_among
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero, unit_rows
from cass.vote.alternatives import plausibility
from cass.vote.ballot import Ballot
from cass.vote.trust import flattened


@dataclass(frozen=True)
class Neighbourhood:
    """Fitted sample i is node `nodes[i]` of `links`, and `points[i]` in the view that decided."""

    links: Matrix
    nodes: Array
    points: Array
    signed: bool
    cuts: Array
    weights: Array

    @classmethod
    def of(cls, ballot: Ballot, points: Array, signed: bool) -> "Neighbourhood":
        """The views' graphs, weighted and summed. Views may differ on which samples are copies."""
        nodes, weights = ballot.graphs[0].nodes, ballot.trial_weights
        shares = flattened(weights[[graph.trial for graph in ballot.graphs]])
        parts = []
        for graph, share in zip(ballot.graphs, shares, strict=True):
            spread = sp.csr_array((1 / np.bincount(graph.nodes)[graph.nodes], (graph.nodes, nodes)))
            links = sp.csr_array(graph.links)
            parts.append(spread.T @ links @ spread * (share / nonzero(links.sum() / len(nodes))))
        links = sp.csr_array(sum(parts[1:], parts[0]))
        return cls(links, nodes, points, signed, ballot.cuts, plausibility(ballot))

    def by_node(self, values: Array) -> Array:
        """The value of each node's first sample."""
        first: Array = values[np.unique(self.nodes, return_index=True)[1]]
        return first

    def among(self, members: Array) -> "Neighbourhood":
        kept, nodes = np.unique(self.nodes[members], return_inverse=True)
        links, points, cuts = self.links[kept][:, kept], self.points[members], self.cuts[:, members]
        return Neighbourhood(links, nodes, points, self.signed, cuts, self.weights)

    def nearest(self, points: Array, members: Array) -> Array:
        """For each of these points, the most similar of the `members`."""
        if not len(points):
            return members[:0]
        some, known = (unit_rows(each).astype("f4") for each in (points, self.points[members]))
        found: Array = members[nearest_among(some, known, 1, signed=self.signed)[0][:, 0]]
        return found


def sweep(links: Matrix, order: Array) -> Array:
    """The weight of the links that are torn if the first 1, 2, … nodes of `order` part from all."""
    ranks = np.full(links.shape[0], len(order))
    ranks[order] = np.arange(len(order))
    own, theirs = np.repeat(ranks, np.diff(links.indptr)), ranks[links.indices]
    return np.cumsum(np.bincount(own, links.data * np.sign(theirs - own), len(order)))[: len(order)]
