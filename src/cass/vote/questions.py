"""Choose the pairs to ask about.

Each cut is a guess at what the person has in mind, and says yes or no to each pair. A good question
tells most about the answers to all other pairs, and is about typical members of their groups.
"""

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero
from cass.vote.neighbourhood import Neighbourhood

TYPICAL = 3  # the power of the share of a sample's links that stay in its group
NOISE = 0.2  # the variance of an answer that no cut explains
N_DRAWN = 4_000


def questions(near: Neighbourhood, cuts: Array, weights: Array, asked: Array, count: int) -> Array:
    """At most `count` pairs of samples that `cuts[0]` places, if possible none of those `asked`."""
    pairs = _drawn(cuts, N_DRAWN + 4 * count, seed=len(asked))
    size = cuts.shape[1]
    pairs = pairs[~np.isin(pairs @ [size, 1], np.sort(asked) @ [size, 1])]
    says = 1.0 * (cuts[:, pairs[:, 0]] == cuts[:, pairs[:, 1]])
    typical = np.prod(_staying(near, cuts, weights)[pairs], axis=1) ** TYPICAL
    gram, linked = says @ says.T / max(1, len(pairs)), weights[:, None] * (says - weights @ says)
    chosen, uses = list[int](), np.bincount(near.nodes[asked.ravel()], minlength=size)
    for _ in range(min(count, len(pairs))):
        variances = np.vecdot(says.T, linked.T) + NOISE
        gains = typical * np.vecdot((gram @ linked).T, linked.T) / variances
        # Where the cuts all agree, borderline samples are the ones to check. Answers about
        # different samples cannot contradict each other.
        gains -= 1e-12 * typical + uses[near.nodes[pairs]].sum(axis=1)
        gains[chosen] = -np.inf
        chosen.append(best := int(gains.argmax()))
        uses[near.nodes[pairs[best]]] += 1
        linked -= np.outer(linked[:, best], linked[:, best] @ says / variances[best])
    return pairs[chosen]


def _drawn(cuts: Array, count: int, seed: int) -> Array:
    """Most are from one group of some cut: among many clusters, few random pairs would be."""
    random, placed = np.random.default_rng(seed), np.flatnonzero(cuts[0] >= 0)
    pairs = [random.choice(placed, (count // 5, 2))]
    for cut in cuts:
        ranked = placed[np.lexsort([random.random(len(placed)), cut[placed]])]
        starts = random.integers(len(placed), size=4 * count // (5 * len(cuts)))
        pairs.append(np.c_[ranked[starts], ranked[starts - 1]])
    found = np.unique(np.sort(np.vstack(pairs)), axis=0)
    return np.asarray(found[found[:, 0] != found[:, 1]])


def _staying(near: Neighbourhood, cuts: Array, weights: Array) -> Array:
    """The share of each sample's links that stay in its group, on average over the cuts."""
    links = near.links.tocoo()
    kept = sum(
        weight * (cut[links.row] == cut[links.col])
        for cut, weight in zip(near.by_node(cuts.T).T, weights, strict=True)
    )
    shares = np.bincount(links.row, kept * links.data, links.shape[0])
    return np.asarray((shares / nonzero(near.links.sum(axis=1)))[near.nodes])
