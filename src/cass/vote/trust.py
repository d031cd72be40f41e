"""How far to rely on a partition as a whole, and on each of its labels."""

import numpy as np
import scipy.sparse as sp

from cass.cuts.shapes import EXACT_GAIN
from cass.cuts.way import MANY_CLUSTERS
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero
from cass.vote.agreement import agreements
from cass.vote.ballot import Ballot
from cass.vote.verdict import Verdict
from cass.vote.weights import EXPONENTS

# Under the weights themselves the winner would mostly agree with itself. This power of them lets
# every view be heard.
FLATTENING = 0.5

N_STEPS = 3  # of the walk from a sample


def flattened(weights: Array) -> Array:
    flat: Array = weights**FLATTENING
    return flat / float(flat.sum())


def hearing(ballot: Ballot) -> Array:
    """The flattened weights, with the priors in full, and whatever share a view saw.

    But a pilot has too few members of each of many clusters to speak against them. Breadth is a
    preference and no evidence: a cut along a few-valued column is a real rival.
    """
    coverage = EXPONENTS.coverage * (ballot.n_clusters < MANY_CLUSTERS)
    factors = [
        m.prior / (m.coverage**coverage * m.breadth**EXPONENTS.breadth)
        for m in (each.measures for each in ballot.candidates)
    ]
    return flattened(ballot.weights * factors)


def mean_agreement(ballot: Ballot, labels: Array) -> float:
    alike = agreements(ballot.cuts, labels[None])[:, 0]
    return float(np.clip(alike @ hearing(ballot), 0, 1))


def judge(ballot: Ballot, labels: Array) -> Verdict:
    """Trust is the cuts' mean agreement with the labels, times the root of their mean modularity.

    Cuts into a few large clusters agree more easily. So it is raised to a power: 1, and twice the
    chance that two samples share a cluster.
    """
    if labels.max() < 1:
        return Verdict(1.0, "There was no other partition to compare.", is_one_cluster=True)
    alike = mean_agreement(ballot, labels)
    # Where subspaces meet no graph keeps them apart, but their fitted shapes do.
    measures = [each.measures for each in ballot.candidates]
    apart = float([1 if m.gain >= EXACT_GAIN else m.modularity for m in measures] @ hearing(ballot))
    shares, views = np.bincount(labels + 1) / len(labels), list(ballot.view_weights)
    source = (
        f"{len(views)} views of the data" if views[1:] else f"one view of the data ({views[0]})"
    )
    return Verdict(
        min(1.0, float((alike * apart**0.5) ** (1 + 2 * shares @ shares))),
        f"They were compared with {len(ballot.candidates)} partitions from {source}. Those agree "
        f"with them at {alike:.2f} of 1, and keep similar samples together at {apart:.2f} of 1.",
    )


def confidence(ballot: Ballot, labels: Array) -> Array:
    """How well each sample's cluster matches its group in each cut, and holds a walk from it."""
    sure = overlap(ballot.cuts, hearing(ballot), labels)
    for graph in ballot.graphs[:1]:
        sure *= _staying(graph.links, graph.nodes, labels)
    return np.where(labels >= 0, np.sqrt(sure.clip(0, 1)), 0)


def overlap(cuts: Array, weights: Array, labels: Array) -> Array:
    """For each sample, the mean Jaccard index of its cluster and its group in each cut."""
    total, own = np.zeros(len(labels)), labels + 1
    for cut, weight in zip(cuts + 1, weights, strict=True):
        cells = own * (int(cut.max()) + 1) + cut
        both = np.bincount(cells)[cells]
        total += weight * both / (np.bincount(own)[own] + np.bincount(cut)[cut] - both)
    return total


def _staying(links: Matrix, nodes: Array, labels: Array) -> Array:
    """The chance that a short walk from each sample ends in its cluster."""
    own = labels + 1
    shares = 1 / np.bincount(nodes)[nodes]
    reached = sp.csr_array((shares, (nodes, own)), dtype=np.float32).toarray()
    degrees = nonzero(links.sum(axis=1))[:, None]
    for _ in range(N_STEPS):
        reached = links @ reached / degrees
    staying: Array = reached[nodes, own]
    return staying
