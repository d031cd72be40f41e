"""How well one rigid motion, seen in perspective, explains a group of tracks.

A fundamental matrix is fitted to the group in every pair of frames, one pair a lane.
"""

import numpy as np

from cass.motion.geometry import N_SWEEPS
from cass.motion.tracks import Pairs, median
from cass.runtime.arrays import Array
from cass.runtime.borrowed import borrow
from cass.runtime.compiling import compiled_in_place, inlined
from cass.runtime.factorisations import diagonalise
from cass.runtime.lanes import (
    LaneArray,
    as_lanes,
    if_positive,
    lane_buffer,
    lane_count,
    sqrt,
    total,
    zero,
)
from cass.runtime.linalg import nonzero

# The squared error of a point in a pair of frames that has too few for any fit: 1 % of the width.
UNKNOWN = 1e-4

# The entries of the matrix that are free: all, or those that a distant body needs. A small group
# is predicted better with the fewer.
PERSPECTIVE, DISTANT = 9, 5

# Each round of a fit gives less weight to the tracks that the round before fitted badly.
ROUNDS = 4

# Squared errors below this, in units of the frame's width, are all alike.
EXACT = 1e-12

# A point is taken to have absorbed at most this share of its own error.
MAX_LEVERAGE = 0.95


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


class Group:
    """`points` is (x, y, x′, y′) × tracks × pairs, and `seen` is 1 or 0 for tracks × pairs.

    The pairs fill a whole number of lanes.
    """

    def __init__(self, points: Array, seen: Array) -> None:
        self.n_seen, self._n_points = np.maximum(seen.sum(axis=1), 1), seen.sum(axis=0)
        shares = seen / np.maximum(self._n_points, 1)
        centred = points - np.einsum("ctp,tp->cp", points, shares)[:, None]
        variances = np.einsum("ctp,ctp,tp->cp", centred, centred, shares)
        scales = 1 / (np.sqrt((variances[0::2] + variances[1::2]) / 2) + 1e-9)
        self._squared_scales, self._seen = _in_lanes(scales**2), _in_lanes(seen)
        self._points = _in_lanes(centred * scales[[0, 0, 1, 1], None])

    def held_out_errors(self, size: int, fallback: Array | float) -> Array:
        """Each point's squared distance from the line that the other points of its pair give it.

        A fit that included the point would flatter small groups. Pairs of frames that have too few
        points get the `fallback`.
        """
        errors, slopes = np.ones((2, *self._seen.shape))
        doubts, work = np.ones(len(errors)), lane_buffer((3, size, PERSPECTIVE), float)
        for _ in range(ROUNDS):
            sums = np.zeros(len(errors))
            _fit(self._points, self._seen, self._squared_scales, doubts, slopes, errors, sums, work)
            by_track = sums / self.n_seen + EXACT
            doubts = by_track + median(by_track)
        return np.where(self._n_points < size + 2, fallback, errors.reshape(len(errors), -1))


def _in_lanes(values: Array) -> Array:
    return np.ascontiguousarray(values).reshape(*values.shape[:-1], -1, lane_count(float))


@compiled_in_place
def _fit(
    points: Array, seen: Array, squared_scales: Array, doubts: Array, slopes: Array, errors: Array,
    sums: Array, work: Array,
) -> None:  # fmt: skip
    """One weighted fit. Sets the `errors` and `slopes`, and adds each track's errors to `sums`."""
    at, counts, slope = as_lanes(points), as_lanes(seen), as_lanes(slopes)
    matrix, basis, rest = as_lanes(work)[0], as_lanes(work)[1], as_lanes(work)[2]
    terms, f, size, n_tracks = rest[0], rest[1], len(matrix), len(doubts)
    for g in range(counts.shape[1]):
        # The slope vanishes at the epipole, where a point would otherwise get all the weight.
        floor = zero(at)
        for t in range(n_tracks):
            floor += slope[t, g] * (0.1 / n_tracks)
        for p in range(size):
            for q in range(PERSPECTIVE):
                matrix[p, q], basis[p, q] = zero(at), zero(at) + (1 if p == q else 0)
        for t in range(n_tracks):
            _equation(at, t, g, terms)
            # Until the second pass, this entry holds the point's weight.
            weight = slope[t, g] = counts[t, g] / ((slope[t, g] + floor) * borrow(doubts)[t])
            for p in range(size):
                for q in range(p + 1):
                    matrix[p, q] += weight * terms[p] * terms[q]
        _solve(matrix, basis, f)
        for t in range(n_tracks):
            _equation(at, t, g, terms)
            misfit = leverage = zero(at)
            for p in range(size):
                along = zero(at)
                for q in range(size):
                    along += basis[p, q] * terms[q]
                misfit += f[p] * terms[p]
                leverage += slope[t, g] * along * along
            x, y, u, v = terms[2], terms[3], terms[0], terms[1]
            a, b = f[5] * u + f[7] * v + f[2], f[6] * u + f[8] * v + f[3]
            c, d = f[5] * x + f[6] * y + f[0], f[7] * x + f[8] * y + f[1]
            scales = as_lanes(squared_scales)
            steepness = (a * a + b * b) * scales[0, g] + (c * c + d * d) * scales[1, g]
            steepness = slope[t, g] = if_positive(steepness, steepness, 1)
            misfit /= 1 - if_positive(MAX_LEVERAGE - leverage, leverage, MAX_LEVERAGE)
            error = if_positive(counts[t, g], misfit * misfit / steepness, 0)
            as_lanes(errors)[t, g] = error
            borrow(sums)[t] += total(error)


@inlined
def _equation(points: LaneArray, track: int, group: int, terms: LaneArray) -> None:
    """The terms of (u, v, 1) F (x, y, 1)ᵀ, with those of a distant body first."""
    x, y = points[0, track, group], points[1, track, group]
    u, v = points[2, track, group], points[3, track, group]
    terms[0], terms[1], terms[2], terms[3], terms[4] = u, v, x, y, zero(terms) + 1
    terms[5], terms[6], terms[7], terms[8] = u * x, u * y, v * x, v * y


@inlined
def _solve(matrix: LaneArray, basis: LaneArray, solution: LaneArray) -> None:
    """Find the least eigenvector, and scale the others so that they measure leverage.

    A point's leverage is the share of its error that the fit has absorbed.
    """
    diagonalise(matrix, basis, N_SWEEPS)
    least = largest = matrix[0, 0]
    place = zero(matrix)
    for p in range(len(matrix)):
        lower = least - matrix[p, p]
        least, place = if_positive(lower, matrix[p, p], least), if_positive(lower, p, place)
        largest = if_positive(largest - matrix[p, p], largest, matrix[p, p])
    for p in range(len(matrix)):
        other, stiffness = (place - p) * (place - p), matrix[p, p] + 1e-12 * largest
        scale = if_positive(other * stiffness, 1 / sqrt(stiffness), 0)
        for q in range(PERSPECTIVE):
            solution[q] = if_positive(other, solution[q], basis[p, q])
            basis[p, q] *= scale
