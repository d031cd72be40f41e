"""A probability model of one motion, and the labels that such models agree with."""

from dataclasses import dataclass

import numpy as np

from cass.motion.completion import expect
from cass.motion.tracks import Tracks, to_steps
from cass.runtime.arrays import Array
from cass.runtime.linalg import svd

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
            left, _, right = svd(centred * np.sqrt(weights)[:, None])
            axes, leverage = right[:dimension], (left[:, :dimension] ** 2).sum(axis=1)
            inside, misfit = _project(centred, axes, members.unseen)
            noise = max(floor, float(np.median(misfit)) * count / max(1, count - dimension - 1))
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
        """Each track's coordinates along the axes, and its mean squared residual."""
        return _project(to_steps(tracks.positions - self.mean), self.axes, tracks.unseen)

    def log_likelihood(self, tracks: Tracks) -> Array:
        """Of the seen entries, up to a term that is the same for every motion."""
        inside, misfit = self.project(self.complete(tracks))
        free = _degrees_of_freedom(tracks.unseen, len(self.axes))
        along = (inside**2 / self.variances + np.log(self.variances)).sum(axis=1)
        across = free * np.log(self.noise)
        across += (TAIL + free) * np.log1p(free * misfit / (TAIL * self.noise))
        total: Array = -(along + across) / 2
        return total


def fit_motions(tracks: Tracks, labels: Array) -> list[Motion]:
    floor = NOISE_FLOOR * tracks.noise
    return [Motion.fit(tracks[labels == label], floor) for label in range(labels.max() + 1)]


def assign(tracks: Tracks, motions: list[Motion], sizes: Array) -> Array:
    """The most probable motion of each track, if motions are as common as their `sizes`."""
    likelihoods = np.column_stack([motion.log_likelihood(tracks) for motion in motions])
    labels: Array = np.argmax(likelihoods + np.log(sizes), axis=1)
    return labels


def place(tracks: Tracks, labels: Array) -> Array:
    """Give each track that is labelled -1 the most probable of the others' motions."""
    known, placed = labels >= 0, labels.copy()
    if not known.all():
        names, compact, sizes = np.unique(labels[known], return_inverse=True, return_counts=True)
        placed[~known] = names[assign(tracks[~known], fit_motions(tracks[known], compact), sizes)]
    return placed


def refine(tracks: Tracks, labels: Array) -> Array:
    """Fit motions and reassign tracks in turn, while every motion has enough tracks to fit."""
    for _ in range(MAX_ROUNDS):
        sizes = np.bincount(labels)
        if sizes.min() < MIN_TRACKS:
            break
        better = assign(tracks, fit_motions(tracks, labels), sizes)
        if np.array_equal(better, labels) or len(np.unique(better)) < len(sizes):
            break
        labels = better
    return labels


def _project(centred: Array, axes: Array, unseen: Array) -> tuple[Array, Array]:
    inside = centred @ axes.T
    residuals = centred - inside @ axes
    return inside, np.vecdot(residuals, residuals) / _degrees_of_freedom(unseen, len(axes))


def _degrees_of_freedom(unseen: Array, dimension: int) -> Array:
    free: Array = np.maximum((~unseen).sum(axis=1) - dimension, 1)
    return free
