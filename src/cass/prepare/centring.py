"""Look at projected samples from their mean, and not from the origin."""

from dataclasses import dataclass

import numpy as np

from cass.prepare.projection import principal_axes
from cass.runtime.arrays import Array
from cass.runtime.linalg import row_norms, unit_rows


@dataclass(frozen=True)
class Centring:
    """Centred PCA, whitening, and unit length.

    If `height` is not 0, it comes first in every point. That puts the points on a plane above the
    origin, where their angles tell their distances.
    """

    mean: Array
    axes: Array
    height: float = 0.0

    @classmethod
    def fit(
        cls, coordinates: Array, count: int, whitening: float | None = None, *, affine: bool = False
    ) -> "Centring":
        mean = coordinates.mean(axis=0)
        axes, shares = principal_axes(coordinates - mean, count)
        if whitening is not None:
            axes = axes / np.sqrt(1 + shares / whitening)
        if not affine:
            return cls(mean, axes)
        lengths = row_norms((coordinates - mean) @ axes)
        return cls(mean, axes, float(row_norms(lengths[None])[0]) / len(lengths) ** 0.5 or 1.0)

    def __call__(self, coordinates: Array) -> Array:
        points = (coordinates - self.mean) @ self.axes
        if self.height:
            points = np.column_stack([np.full(len(points), self.height), points])
        return unit_rows(points)
