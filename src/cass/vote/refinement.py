"""Let hints reweigh the cuts, and choose the pairs to ask about."""

from dataclasses import replace

import numpy as np
from scipy.special import entr

from cass.runtime.arrays import Array
from cass.vote.ballot import SIZE_POWER, Ballot
from cass.vote.consensus import consensus
from cass.vote.hints import Hints

PENALTY = 1.5  # A cut loses this many factors e of its weight for each hint that it contradicts.
FLATTENING = 0.4
INCUMBENT = 0.3
N_DRAWN = 4_000


def reweighed(ballot: Ballot, hints: Hints, places: Array) -> Ballot:
    """`places` are those of the hinted rows among the fitted ones."""
    weights = ballot.weights * _likelihoods(ballot.cuts, hints, places)
    return replace(ballot, weights=weights / weights.sum())


def beliefs(ballot: Ballot, labels: Array, hints: Hints, places: Array) -> tuple[Array, Array]:
    """The `labels` and the cuts, and the chance that each is what the person has in mind."""
    cuts, flat = np.vstack([labels, ballot.cuts]), ballot.weights**FLATTENING
    weights = np.r_[INCUMBENT, (1 - INCUMBENT) * flat / flat.sum()]
    weights *= _likelihoods(cuts, hints, places)
    return cuts, weights / weights.sum()


def agreed(cuts: Array, weights: Array) -> Array:
    return consensus(list(cuts), weights, int(cuts.max()) + 1, SIZE_POWER)


def questions(cuts: Array, weights: Array, is_placed: Array, is_fresh: Array, count: int) -> Array:
    """Pairs on which the cuts are divided in ways that earlier ones were not."""
    allowed = np.flatnonzero(is_placed)
    random = np.random.default_rng(len(allowed))
    first, second = random.choice(allowed, (2, N_DRAWN + 10 * count))
    for number, cut in enumerate(random.choice(len(cuts), 40, p=weights)):
        ranked = allowed[np.lexsort([random.random(len(allowed)), cuts[cut, allowed]])]
        starts = random.integers(len(allowed), size=len(first[number::50]))
        first[number::50], second[number::50] = ranked[starts], ranked[starts - 1]
    pairs = np.unique(np.sort(np.c_[first, second][first != second]), axis=0)
    together = cuts[:, pairs[:, 0]] == cuts[:, pairs[:, 1]]
    chosen, uses, cells = list[int](), 1.0 * ~is_fresh, np.zeros(len(cuts), int)
    for _ in range(min(count, len(pairs))):
        members = (cells == np.unique(cells)[:, None]) * weights
        yes = members @ together
        gains = (entr(yes) + entr(np.maximum(members.sum(1)[:, None] - yes, 0))).sum(0)
        gains -= 100 * uses[pairs].sum(1)
        gains[chosen] = -np.inf
        chosen.append(int(gains.argmax()))
        uses[pairs[chosen[-1]]] += 1
        cells = np.unique(2 * cells + together[:, chosen[-1]], return_inverse=True)[1]
        cells *= len(chosen) % 5 > 0
    return pairs[chosen]


def _likelihoods(cuts: Array, hints: Hints, places: Array) -> Array:
    errors = hints.broken_by(cuts[:, places]).sum(axis=1)
    return np.exp(np.maximum(-PENALTY * (errors - errors.min()), -200))
