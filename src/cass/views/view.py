"""What a view receives and returns. It is all that the rest of the pipeline knows of one."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from threading import Lock
from typing import Protocol, TypeVar, cast, runtime_checkable

import numpy as np

from cass.prepare.centring import Centring
from cass.prepare.copies import Copies, collapse
from cass.prepare.projection import Lift, Projection
from cass.prepare.rows import map_rows
from cass.prepare.smoothing import Smoothing
from cass.runtime.arrays import Array, Matrix

Work = TypeVar("Work")

# New features for a block of rows.
Features = Callable[[Matrix], Matrix]

# Directions that a view keeps, unless there are many clusters.
N_DIRECTIONS = 100


@dataclass(frozen=True)
class Space:
    """A view's way from samples to points. The optional steps are None where they are not taken.

    `smoothing` needs a whole scene, so it is applied before the samples come here.
    """

    projection: Projection
    whitening: float | None = None
    features: Features | None = None
    centring: Centring | None = None
    smoothing: Smoothing | None = None

    def __call__(self, block: Matrix) -> Array:
        return self.from_features(block if self.features is None else self.features(block))

    def from_features(self, block: Matrix) -> Array:
        points = self.projection(block, self.whitening)
        return points if self.centring is None else self.centring(points)

    @property
    def signed(self) -> bool:
        """Whether x and −x are far apart. Through the origin they lie in the same subspaces."""
        return self.centring is not None

    @property
    def affine(self) -> bool:
        """Whether a sample's length counts, so that clusters need not pass through the origin."""
        return self.projection.lift.centre is not None


@dataclass(frozen=True)
class FittedView:
    """The samples as one view sees them: `points` has a row for each of `copies.distinct`.

    `solver_points`, if given, are the same points in other coordinates, for the solver alone.
    `prior` multiplies the weight of the view's cuts.
    """

    space: Space
    copies: Copies
    points: Array
    solver_points: Array | None = None
    prior: float = 1.0


@dataclass(frozen=True)
class Study:
    """Complete samples that are to be clustered, and the work on them that views can share.

    `rows` are their places in the input. `n_clusters` is None while it is being chosen.
    """

    samples: Matrix
    rows: Array
    n_clusters: int | None
    merge_near_copies: bool
    _done: dict[Hashable, object] = field(default_factory=dict, init=False)
    _locks: dict[Hashable, Lock] = field(default_factory=dict, init=False)

    def take(self, chosen: Array) -> "Study":
        return replace(self, samples=self.samples[chosen], rows=self.rows[chosen])

    def shared(self, key: Hashable, work: Callable[[], Work]) -> Work:
        """The result of `work`, which is done for the first view that asks by this key."""
        with self._locks.setdefault(key, Lock()):
            if key not in self._done:
                self._done[key] = work()
        return cast(Work, self._done[key])

    def fitted(self, view: "View") -> FittedView | None:
        """The view, fitted once. It is kept with the result, so that no other can take its id."""
        return self.shared(("view", id(view)), lambda: (view, view.fit(self)))[1]

    def n_directions(self, least: int = N_DIRECTIONS) -> int:
        """Room for two directions a cluster."""
        return max(least, 2 * (self.n_clusters or 10))

    def copies(self, samples: Matrix, lift: Lift) -> Copies:
        rows, wanted = np.arange(samples.shape[0]), max(2, self.n_clusters or 2)
        near = self.merge_near_copies
        return collapse(samples, rows, lift, wanted, near=near, n_clusters=self.n_clusters)

    def centred_view(self, space: Space, coordinates: Array) -> FittedView:
        """Finish a view whose space has a centring, from what its projection gives."""
        assert space.centring is not None
        points = space.centring(coordinates)
        copies = self.copies(points, Lift(True, np.zeros(points.shape[1]), 1.0))
        return FittedView(space, copies, points[copies.distinct])


@runtime_checkable
class View(Protocol):
    """A way to look at samples. Views of one `name` share an entry in `view_weights_`."""

    @property
    def name(self) -> str: ...

    @property
    def description(self) -> str:
        """Completes "the samples were compared by …"."""

    def fit(self, study: Study) -> FittedView | None:
        """Fit the view. None means that it does not apply to such samples."""


def project(samples: Matrix, lift: Lift, count: int) -> tuple[Projection, Array]:
    """The leading directions of the lifted samples, and the samples' coordinates along them."""
    projection = Projection.fit(samples, np.arange(samples.shape[0]), lift, count, rough=True)
    return projection, map_rows(lambda block: projection(block, None), samples)
