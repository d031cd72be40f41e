"""A probability model of one motion, and the labels that such models agree with."""

from dataclasses import dataclass

import numpy as np

from cass.motion.completion import expect
from cass.motion.tracks import Tracks, median, to_steps
from cass.runtime.arrays import Array
from cass.runtime.linalg import largest_eigenpairs, svd

# A rigid body under an affine camera needs 3 dimensions. One more takes up perspective: on the
# tuning half of Hopkins 155, 4 left a third of the error that 3 did.
DIMENSION = 4

# Some points are tracked far worse than others, so the noise has a Student's t distribution with
# these degrees of freedom. On the same half it left half the error that Gaussian noise did.
TAIL = 4

# A motion with fewer tracks would fit them too well to tell its noise.
MIN_TRACKS = DIMENSION + 3

# No motion is believed to have less than this share of the noise of all tracks.
NOISE_FLOOR = 1e-2

MAX_ROUNDS = 6


@dataclass(frozen=True)
class Motion:
    """Steps that vary by `variances` along the rows of `axes`, and by `noise` across them."""

    mean: Array
    axes: Array
    variances: Array
    noise: float

    @classmethod
    def fit(cls, members: Tracks, floor: float) -> "Motion":
        """Fit twice, the second time with little weight on strays.

        A stray either fits badly, or fits well because it has drawn an axis to itself.
        """
        count, size = members.steps.shape
        dimension = min(DIMENSION, size // 2, max(0, count - 3))
        weights = np.ones(count)
        for _ in range(2):
            mean = weights @ members.positions / weights.sum()
            centred = to_steps(members.positions - mean)
            left, axes = _leading(centred * np.sqrt(weights)[:, None], dimension)
            leverage = np.vecdot(left, left)
            inside, misfit = _project(centred, axes, members.unseen)
            noise = max(floor, median(misfit) * count / max(1, count - dimension - 1))
            variances = np.maximum(weights @ inside**2 / weights.sum(), noise)
            weights = (1 - leverage) ** 2 / (misfit + noise)
        return cls(mean, axes, variances, noise)

    def complete(self, tracks: Tracks) -> Tracks:
        """The tracks with their unseen entries where this motion would put them."""
        if not tracks.unseen.any():
            return tracks
        whitener = to_steps(np.eye(len(self.mean)))
        along = whitener @ self.axes.T * np.sqrt(1 - self.noise / self.variances)
        return expect(tracks, self.mean, whitener @ whitener.T - along @ along.T)

    def project(self, tracks: Tracks) -> tuple[Array, Array]:
        """Each completed track's coordinates along the axes, and its mean squared residual.

        They follow from a regression on the seen entries, which is quicker than completing them.
        """
        if not tracks.unseen.any():
            return _project(to_steps(tracks.positions - self.mean), self.axes, tracks.unseen)
        values, made, matrix = tracks.leaps
        axes, shares = self.axes @ matrix, 1 - self.noise / self.variances
        centred, count = values - made * (to_steps(self.mean[None]) @ matrix), len(axes)
        products = (axes[:, None] * axes).reshape(count**2, axes.shape[1])
        grams = (made @ products.T).reshape(len(made), count, count)
        systems = grams * shares + np.diag(self.noise / self.variances)
        inside = np.linalg.solve(systems, (centred @ axes.T)[..., None])[..., 0]
        residuals, shrunk = centred - made * (inside * shares @ axes), inside * (1 - shares)
        misfit = np.maximum(np.vecdot(residuals, residuals) - np.vecdot(shrunk, shrunk), 0)
        return inside, misfit / _degrees_of_freedom(tracks.unseen, count)

    def log_likelihood(self, tracks: Tracks) -> Array:
        """Of the seen entries, up to a term that is the same for every motion."""
        inside, misfit = self.project(tracks)
        free = _degrees_of_freedom(tracks.unseen, len(self.axes))
        along = (inside**2 / self.variances + np.log(self.variances)).sum(axis=1)
        across = free * np.log(self.noise)
        across += (TAIL + free) * np.log1p(free * misfit / (TAIL * self.noise))
        total: Array = -(along + across) / 2
        return total


def fit_motions(tracks: Tracks, labels: Array) -> list[Motion]:
    floor = NOISE_FLOOR * tracks.noise
    return [Motion.fit(tracks[labels == label], floor) for label in range(labels.max() + 1)]


def place(tracks: Tracks, labels: Array) -> Array:
    """Give each track that is labelled -1 the most probable of the others' motions."""
    known, placed = labels >= 0, labels.copy()
    if not known.all():
        names, compact, sizes = np.unique(labels[known], return_inverse=True, return_counts=True)
        others = tracks[~known]
        columns = [motion.log_likelihood(others) for motion in fit_motions(tracks[known], compact)]
        placed[~known] = names[np.argmax(np.column_stack(columns) + np.log(sizes), axis=1)]
    return placed


def refine(tracks: Tracks, labels: Array) -> Array:
    """Fit motions and reassign tracks in turn, while every motion has enough tracks to fit."""
    for _ in range(MAX_ROUNDS):
        sizes = np.bincount(labels)
        if sizes.min() < MIN_TRACKS:
            break
        better = log_odds(tracks, labels).argmax(axis=1)
        if np.array_equal(better, labels) or len(np.unique(better)) < len(sizes):
            break
        labels = better
    return labels


def log_odds(tracks: Tracks, labels: Array) -> Array:
    """Tracks × motions, if each motion is fitted to its members and is as common as they are."""
    columns = []
    for members in labels == np.arange(labels.max() + 1)[:, None]:
        if (key := members.tobytes()) not in tracks.likelihoods:  # Most groups come up again.
            motion = Motion.fit(tracks[members], NOISE_FLOOR * tracks.noise)
            tracks.likelihoods[key] = motion.log_likelihood(tracks)
        columns.append(tracks.likelihoods[key] + np.log(members.sum()))
    return np.column_stack(columns)


def _leading(rows: Array, count: int) -> tuple[Array, Array]:
    """The first `count` left and right singular vectors, as columns and as rows."""
    if not count:
        return rows[:, :0], rows[:0]
    if len(rows) > rows.shape[1]:  # The smaller Gram matrix is the quicker.
        right, left = _leading(rows.T, count)
        return left.T, right.T
    left = largest_eigenpairs(rows @ rows.T, count)[1]
    turn, _, right = svd(left.T @ rows)
    return left @ turn, right


def _project(centred: Array, axes: Array, unseen: Array) -> tuple[Array, Array]:
    inside = centred @ axes.T
    residuals = centred - inside @ axes
    return inside, np.vecdot(residuals, residuals) / _degrees_of_freedom(unseen, len(axes))


def _degrees_of_freedom(unseen: Array, dimension: int) -> Array:
    free: Array = np.maximum((~unseen).sum(axis=1) - dimension, 1)
    return free
