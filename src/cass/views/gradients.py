"""Pictures by the directions of their edges, which change little with lighting and small shifts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from cass.prepare.centring import Centring
from cass.prepare.projection import Lift, Projection
from cass.prepare.rows import dense, map_rows
from cass.runtime.arrays import Array, Matrix
from cass.runtime.checks import check_count
from cass.runtime.linalg import nonzero
from cass.views.view import FittedView, Space, Study, View, project

SIDE = 32  # Pictures are scaled to about SIDE² pixels.
N_ANGLES = 12

# Fine cells tell faces apart, and coarse ones forgive pose and handwriting.
CELLS = (2, 4)
WHITENINGS = (2e-3, 2e-2)

# The views of plain pixels make the same mistakes, and would outvote these four by number.
PRIOR = 3

_BLOCK = 64  # pictures whose channels fit in the cache


def picture_views(shape: Sequence[int]) -> list[View | str]:
    """The `views` for samples that are pictures: their gradients, beside the usual views.

    Parameters
    ----------
    shape
        (height, width) or (height, width, channels). Each sample is a picture, row by row.

    Examples
    --------
    >>> import cass
    >>> from sklearn.datasets import load_digits
    >>> X, truth = load_digits(n_class=3, return_X_y=True)
    >>> model = cass.CASS(3, views=cass.picture_views((8, 8)), random_state=0).fit(X)
    >>> cass.clustering_accuracy(truth, model.labels_) > 0.9
    True
    """
    if np.ndim(shape) != 1 or len(shape) not in (2, 3):
        raise ValueError(f"shape must be (height, width) or with channels; got {shape!r}.")
    for length in shape:
        check_count(length, "Each length of shape")
    size = tuple(map(int, shape))
    views = [Gradients(Edges(size, cell), whitening) for cell in CELLS for whitening in WHITENINGS]
    return [*views, "auto"]


@dataclass(frozen=True)
class Edges:
    """How strongly a picture's edges run at each angle, around the points of a grid."""

    shape: tuple[int, ...]
    cell: int

    def __call__(self, block: Matrix) -> Array:
        starts = range(0, block.shape[0], _BLOCK)
        return np.concatenate([self._of(dense(block[at : at + _BLOCK])) for at in starts])

    def _of(self, rows: Array) -> Array:
        height, width = self.shape[:2]
        grey = rows.reshape(len(rows), height, width, -1).mean(axis=3)
        grey = (grey / nonzero(np.abs(grey).max(axis=(1, 2), keepdims=True))).astype(np.float32)
        zoom = SIDE / np.sqrt(height * width)
        down, across = (
            _resampling(n, max(2 * self.cell, round(n * zoom))) for n in (height, width)
        )
        dy, dx = np.gradient(down @ grey @ across.T, axis=(1, 2))
        strength = np.hypot(dx, dy)
        angles = np.linspace(0, 2 * np.pi, N_ANGLES, endpoint=False, dtype=np.float32)
        compass = np.column_stack([np.cos(angles), np.sin(angles)])
        heading = np.stack([dx, dy], axis=1) / nonzero(strength)[:, None]
        cosines = np.maximum(compass @ heading.reshape(len(rows), 2, -1), 0.02)
        cubes = cosines * cosines * cosines  # The ninth power narrows each angle's channel.
        channels = (cubes * cubes * cubes).reshape(-1, N_ANGLES, *dx.shape[1:])
        channels *= np.sqrt(strength)[:, None]  # Or the edge of a shadow would drown its cell.
        pooled = self._pooling(len(down)) @ channels @ self._pooling(len(across)).T
        # Faint edges count nearly as much as strong ones, but flat regions stay near zero.
        contrast = np.linalg.norm(pooled, axis=1, keepdims=True)
        pooled /= nonzero(contrast + 0.1 * contrast.mean(axis=(2, 3), keepdims=True))
        features: Array = np.sqrt(pooled).reshape(len(rows), -1)
        return features

    def _pooling(self, length: int) -> Array:
        count = length // self.cell
        return _windows(length, count, lambda steps: np.exp(-2 * steps**2))


def _resampling(length: int, count: int) -> Array:
    """Linear interpolation when enlarging, and averaging when shrinking."""
    widening = min(1, length / count)
    return _windows(length, count, lambda steps: np.maximum(1 - np.abs(steps) * widening, 0))


def _windows(length: int, count: int, weight: Callable[[Array], Array]) -> Array:
    """`count` evenly spaced windows over `length` pixels. `weight` takes distances in windows."""
    steps = (np.arange(length) + 0.5) * count / length - (np.arange(count)[:, None] + 0.5)
    weights = weight(steps)
    weights[weights < 1e-6] = 0  # Tiny products are slow in float32.
    windows: Array = (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
    return windows


@dataclass(frozen=True)
class Gradients:
    edges: Edges
    whitening: float

    @property
    def name(self) -> str:
        return "fine gradients" if self.edges.cell == CELLS[0] else "coarse gradients"

    @property
    def description(self) -> str:
        return f"the directions of their edges ({self.name})"

    def fit(self, study: Study) -> FittedView:
        if study.samples.shape[1] != prod(self.edges.shape):
            raise ValueError(
                f"Pictures of shape {self.edges.shape} have {prod(self.edges.shape):,} values, "
                f"but the samples have {study.samples.shape[1]:,}."
            )
        count = min(max(10 * (study.n_clusters or 0), 100), 300)

        def fit() -> tuple[Projection, Array]:
            return project(map_rows(self.edges, study.samples), Lift(normalize=True), count)

        projection, coordinates = study.shared(self.edges, fit)
        centring = Centring.fit(coordinates, count, self.whitening)
        fitted = study.centred_view(Space(projection, None, self.edges, centring), coordinates)
        return replace(fitted, prior=PRIOR)
