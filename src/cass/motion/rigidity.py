"""How well one rigid motion, seen in perspective, explains a group of tracks."""

import numpy as np

from cass.motion.epipolar import DISTANT, EXACT, PERSPECTIVE, Group
from cass.motion.pairs import Pairs
from cass.runtime.arrays import Array
from cass.runtime.lanes import lane_count
from cass.runtime.linalg import nonzero

# The squared error of a point in a pair of frames that has too few for any fit: 1 % of the width.
UNKNOWN = 1e-4


class Rigidity:
    """Measures groups of tracks by their distances from epipolar lines, and remembers them.

    The measure is the logarithm of each track's distance. So it needs no estimate of the noise,
    and a few badly tracked points change it little.
    """

    def __init__(self, pairs: Pairs) -> None:
        padding = (0, 0), (0, -len(pairs.seen) % lane_count(float))
        self._points = np.pad(np.dstack([pairs.before, pairs.after]).T, ((0, 0), *padding))
        self._seen, self._known = np.pad(pairs.seen.T, padding).astype(float), dict[bytes, float]()
        self._as_one = Group(self._points, self._seen).held_out_errors(PERSPECTIVE, UNKNOWN)
        self._shares = pairs.seen.sum(axis=0) / max(1, pairs.seen.sum())

    def cost(self, members: Array) -> float:
        """The log distances of the tracks that the mask marks, each weighted by its sightings."""
        key = members.tobytes()
        if key not in self._known:
            seen, fallback = self._seen[members], self._as_one[members]
            group = Group(self._points[:, members], seen)
            errors = [group.held_out_errors(size, fallback) for size in (PERSPECTIVE, DISTANT)]
            logs = np.log(np.vecdot(errors, seen) / group.n_seen + EXACT) / 2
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
