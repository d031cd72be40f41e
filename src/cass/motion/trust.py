"""How far to rely on the motions of one window, and on each track's label."""

import numpy as np
from scipy.special import softmax

from cass.motion.choice import Choice
from cass.motion.model import log_odds
from cass.motion.tracks import Tracks
from cass.runtime.arrays import Array
from cass.vote.agreement import agreements
from cass.vote.trust import flattened, overlap
from cass.vote.verdict import DOUBTFUL_BELOW

# Motions that save fewer nats a track than this are weak. The tuning half of Hopkins 155 saves 2.4
# at least, and noise and random walks save 0.4 at most.
WEAK_SAVING = 1.0

# The proposals are refined by the same models, so they agree more than the cuts of other data do.
# Of 2, 4, 6 and 8, this power gave the fewest wrong verdicts on Hopkins 155 and KT3DMoSeg.
AGREEMENT_POWER = 4


def trust(choice: Choice, saving: float) -> float:
    """From the proposals' agreement with the vote. Weak motions are always doubtful."""
    alike = agreements(choice.proposals, choice.labels[None])[:, 0] @ flattened(choice.weights)
    apart = 1 - (1 - DOUBTFUL_BELOW) ** (max(0, saving / WEAK_SAVING) ** 2)
    return float(np.clip(alike, 0, 1) ** AGREEMENT_POWER * apart)


def confidence(choice: Choice, tracks: Tracks, labels: Array, pilot: Array) -> Array:
    """How well the proposals keep a track with its motion, times that motion's probability.

    A track outside the `pilot` is taken to be kept as well as the others of its motion.
    """
    voted = overlap(choice.proposals, flattened(choice.weights), labels[pilot])
    kept = (np.bincount(labels[pilot], voted) / np.bincount(labels[pilot]))[labels]
    kept[pilot] = voted
    probabilities = softmax(log_odds(tracks, labels), axis=1)
    sure: Array = np.minimum(kept, 1) * probabilities[np.arange(len(labels)), labels]
    return sure
