"""Let hints reweigh the cuts."""

from dataclasses import replace

import numpy as np

from cass.runtime.arrays import Array
from cass.vote.alternatives import plausibility
from cass.vote.ballot import Ballot
from cass.vote.consensus import consensus
from cass.vote.hints import Hints

PENALTY = 1.0  # A cut loses this many factors e of its weight for each hint that it contradicts.
INCUMBENT = 0.25  # the chance, before any hint, that the partition at hand is the one wanted


def reweighed(ballot: Ballot, hints: Hints, places: Array) -> Ballot:
    """`places` are those of the hinted rows among the fitted ones."""
    weights = ballot.weights * _likelihoods(ballot.cuts, hints, places)
    return replace(ballot, weights=weights / weights.sum())


def beliefs(ballot: Ballot, labels: Array, hints: Hints, places: Array) -> tuple[Array, Array]:
    """The `labels` and the cuts, and the chance that each is what the person has in mind."""
    cuts = np.vstack([labels, ballot.cuts])
    weights = np.r_[INCUMBENT, (1 - INCUMBENT) * plausibility(ballot)]
    weights *= _likelihoods(cuts, hints, places)
    return cuts, weights / weights.sum()


def agreed(cuts: Array, weights: Array) -> Array:
    return consensus(list(cuts), weights, int(cuts.max()) + 1)


def _likelihoods(cuts: Array, hints: Hints, places: Array) -> Array:
    errors = hints.broken_by(cuts[:, places]).sum(axis=1)
    return np.asarray(np.exp(np.maximum(-PENALTY * (errors - errors.min()), -200)))
