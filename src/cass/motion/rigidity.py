"""How well one rigid motion, seen in perspective, explains a group of tracks."""

import numpy as np

from cass.motion.geometry import conditioned, epipolar_equations, epipolar_terms
from cass.motion.pairs import Pairs
from cass.runtime.arrays import Array
from cass.runtime.linalg import eigh, nonzero

# The entries of the fundamental matrix that are free: all, or those that a distant body needs.
# A small group is predicted better with the fewer.
_PERSPECTIVE = np.arange(9)
_DISTANT = np.array([2, 5, 6, 7, 8])

# Each round of a fit gives less weight to the tracks that the round before fitted badly.
ROUNDS = 4

# Squared errors below this, in units of the frame's width, are all alike.
EXACT = 1e-12

# The squared error of a point in a pair of frames that has too few for any fit: 1 % of the width.
UNKNOWN = 1e-4


class Rigidity:
    """Measures groups of tracks by their distances from epipolar lines, and remembers them.

    The measure is the logarithm of each track's distance. So it needs no estimate of the noise,
    and a few badly tracked points change it little.
    """

    def __init__(self, pairs: Pairs) -> None:
        self._pairs, self._known = pairs, dict[bytes, float]()
        self._as_one = _held_out_errors(pairs, _PERSPECTIVE, UNKNOWN)
        self._shares = pairs.seen.sum(axis=0) / max(1, pairs.seen.sum())

    def cost(self, members: Array) -> float:
        """The log distances of the tracks that the mask marks, each weighted by its sightings."""
        key = members.tobytes()
        if key not in self._known:
            pairs, fallback = self._pairs[members], self._as_one[:, members]
            errors = [_held_out_errors(pairs, free, fallback) for free in (_PERSPECTIVE, _DISTANT)]
            logs = np.log([pairs.mean(each) + EXACT for each in errors]) / 2
            self._known[key] = float(np.min(logs @ self._shares[members]))
        return self._known[key]

    def total(self, labels: Array) -> float:
        """The mean log distance of all tracks, if each cluster has a motion of its own."""
        return sum(self.cost(labels == label) for label in np.unique(labels))

    def separation(self, first: Array, second: Array) -> float:
        """What two groups lose by sharing one motion, for each track of about the smaller.

        Counted over all tracks, a small car would weigh less than the flaws of a large background.
        """
        loss = self.cost(first | second) - self.cost(first) - self.cost(second)
        sizes = np.array([self._shares[first].sum(), self._shares[second].sum()])
        return loss * float(np.sum(1 / nonzero(sizes)))


def _held_out_errors(pairs: Pairs, free: Array, fallback: Array | float) -> Array:
    """Each point's squared distance from the line that the other points of its pair give it.

    A fit that included the point would flatter small groups. Pairs of frames that have too few
    points get the `fallback`.
    """
    sources, scale_before = conditioned(pairs.before, pairs.seen)
    targets, scale_after = conditioned(pairs.after, pairs.seen)
    equations = epipolar_equations(sources, targets)[..., free]
    weights, entries = pairs.seen.astype(float), np.zeros((len(equations), 9))
    for _ in range(ROUNDS):
        values, vectors = eigh((equations * weights[..., None]).mT @ equations)
        entries[:, free] = vectors[..., 0]
        matrices = scale_after.mT @ entries.reshape(-1, 3, 3) @ scale_before
        misfits, slopes = epipolar_terms(matrices, pairs.before, pairs.after)
        # A point's leverage is the share of its error that the fit has absorbed.
        stiffness = nonzero(values[:, 1:] + 1e-12 * values[:, -1:])[..., None]
        leverage = weights * ((equations @ vectors[..., 1:]) ** 2 @ (1 / stiffness))[..., 0]
        errors = (misfits / (1 - np.minimum(leverage, 0.95))) ** 2 / slopes

        by_track = pairs.mean(errors) + EXACT
        # The slope vanishes at the epipole, where a point would otherwise get all the weight.
        slopes += 0.1 * slopes.mean(axis=1, keepdims=True)
        weights = pairs.seen / (slopes * (by_track + np.median(by_track)))
        weights /= nonzero(weights.max(axis=1, keepdims=True))
    return np.where(pairs.seen.sum(axis=1, keepdims=True) < len(free) + 2, fallback, errors)
