"""The few cuts that, beside the result, best stand for all the others."""

import numpy as np

from cass.runtime.arrays import Array
from cass.vote.agreement import agreements
from cass.vote.ballot import Ballot

MOST = 3
FLATTENING = 0.25  # From 0.1 to 0.4 serve about as well.
# A cut that agrees better with one on offer is no real alternative. With 0.8, the best of three
# loses 0.002 in ARI.
MOST_ALIKE = 0.9


def plausibility(ballot: Ballot) -> Array:
    """The chance that each cut is the one that a person wants. The vote's weights are too sure."""
    flat: Array = ballot.weights**FLATTENING
    return flat / float(flat.sum())


def alternatives(ballot: Ballot, labels: Array) -> list[Array]:
    """Each in turn most raises the cuts' weighted agreement with the nearest partition on offer."""
    cuts, weights = ballot.cuts, plausibility(ballot)
    alike, nearest = agreements(cuts, cuts), agreements(cuts, labels[None])[:, 0]
    whole = [len(np.unique(cut[(cut >= 0) & (labels >= 0)])) == labels.max() + 1 for cut in cuts]
    found: list[Array] = []
    while (
        len(found) < MOST and (is_open := (nearest < MOST_ALIKE * alike.diagonal()) & whole).any()
    ):
        best = np.argmax(np.where(is_open, np.maximum(alike, nearest) @ weights, -np.inf))
        nearest = np.maximum(nearest, alike[best])
        found.append(cuts[best])
    return found
