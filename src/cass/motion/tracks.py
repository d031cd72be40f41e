"""Tracks as rows (x₁, y₁, x₂, y₂, …), as steps with white noise, and in pairs of frames."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import singular_values

# A tracker drifts: this share of its error in one frame is still there in the next. On the tuning
# half of Hopkins 155, allowing for that with 0.9 did better than 0, for graphs and models alike.
DRIFT = 0.9

# Exact tracks are treated as if they had noise of this variance, relative to their largest.
MIN_NOISE = 1e-10

# Three rigid motions fill this many directions, which in a short video is most of them.
SIGNAL_DIRECTIONS = 11

# Time grows with the number of pairs. From 12 to 20 the choices on the tuning clips hardly change.
MAX_PAIRS = 16

# The frames of a pair are this share of the median track's length apart: far enough for motions
# to differ by more than the noise, and near enough for short tracks to be seen in both.
GAP_SHARE = 0.2


@dataclass(frozen=True)
class Tracks:
    """Rows of `positions` in which the entries marked `unseen` are estimates."""

    positions: Array
    unseen: Array

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, rows: Array) -> "Tracks":
        return Tracks(self.positions[rows], self.unseen[rows])

    @cached_property
    def steps(self) -> Array:
        return to_steps(self.positions)

    @cached_property
    def gappy(self) -> Array:
        """The rows with unseen entries. Those that miss the same ones come together."""
        rows = np.flatnonzero(self.unseen.any(axis=1))
        return rows[np.lexsort(np.packbits(self.unseen[rows], axis=1).T)]

    @cached_property
    def leaps(self) -> tuple[Array, Array, Array]:
        """Steps from each seen entry to the next, across any gap, in which the noise is white too.

        There is a column for each leap that some track makes. Gives their values, 1 where a track
        makes them and else 0, and the matrix that turns the steps of a whole track into them.
        """
        size, seen = self.unseen.shape[1], ~self.unseen
        latest: Array = np.where(seen, np.arange(size), -1).reshape(len(self), -1, 2)
        latest = np.maximum.accumulate(latest, axis=1).reshape(seen.shape)
        previous = np.c_[np.full((len(self), 2), -1), latest[:, :-2]]
        rows, ends = np.nonzero(seen)
        leaps, columns = np.unique(size * (previous[seen] + 1) + ends, return_inverse=True)
        made = np.zeros((len(self), len(leaps)))
        made[rows, columns] = 1
        starts, ends, unit = leaps // size - 1, leaps % size, np.eye(size)
        carried = np.where(starts < 0, 0, DRIFT ** ((ends - starts) / 2))
        matrix = unit[:, ends] - carried * unit[:, starts]
        matrix *= np.sqrt((1 - DRIFT**2) / (1 - carried**2))
        return self.positions @ matrix * made, made, np.linalg.solve(to_steps(unit), matrix)

    @cached_property
    def likelihoods(self) -> dict[bytes, Array]:
        """Where `model` remembers how well the motion of each group of rows explains all rows."""
        return {}

    @cached_property
    def noise(self) -> float:
        """The variance in the median direction, or in a later one if motions may reach that far."""
        variances = principal_variances(self.steps)
        later = variances[min(SIGNAL_DIRECTIONS, len(variances) - 1, len(self) - 2)]
        return float(max(min(np.median(variances), later), MIN_NOISE * (variances[0] or 1)))


def to_steps(positions: Array) -> Array:
    """What is new in each frame. The map is linear, so each motion stays an affine subspace."""
    first = np.sqrt(1 - DRIFT**2) * positions[:, :2]
    return np.hstack([first, positions[:, 2:] - DRIFT * positions[:, :-2]])


def principal_variances(rows: Array) -> Array:
    """The variance along each principal axis, largest first."""
    variances: Array = singular_values(rows - rows.mean(axis=0)) ** 2 / len(rows)
    return variances


def median(values: Array) -> float:
    """As `np.median`, in a fifth of its time on a few hundred numbers."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def standardise(pixels: Array) -> tuple[Array, Array, float]:
    """Positions, an origin and a unit, such that `pixels = origin + unit * positions`."""
    points = pixels.reshape(-1, 2)
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    origin = np.tile((low + high) / 2, pixels.shape[1] // 2)
    unit = float(np.max(high - low)) or 1.0
    return (pixels - origin) / unit, origin, unit


@dataclass(frozen=True)
class Pairs:
    """Pairs of frames. Tracks are compared on the pairs that they share, so no gap is filled.

    `before` and `after` are pairs × tracks × 2, and count only where `seen` is true.
    """

    before: Array
    after: Array
    seen: Array

    @classmethod
    def of(cls, tracks: Tracks) -> "Pairs":
        points = tracks.positions.reshape(len(tracks), -1, 2).swapaxes(0, 1)
        seen = ~tracks.unseen[:, ::2].T
        gap = min(max(1, round(GAP_SHARE * float(np.median(seen.sum(axis=0))))), len(points) - 1)
        starts = np.unique(np.linspace(0, len(points) - 1 - gap, MAX_PAIRS).round().astype(int))
        return cls(points[starts], points[starts + gap], seen[starts] & seen[starts + gap])
