"""Samples that say nothing: wholly missing, all zeros, or filled with a mark for "no data"."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.prepare.rows import lengths
from cass.runtime.arrays import Array, Matrix

# A mark such as −9999 fills a whole row of at least this many features, and lies outside the range
# of the other rows by this share of it.
LEAST_FEATURES = 3
MARGIN = 0.1


@dataclass(frozen=True)
class Blanks:
    """A row of one value that is below `low` or above `high` holds no data.

    Zero is in every linear subspace, but among affine ones it is a point like any other.
    """

    zero_is_blank: bool
    low: float = -np.inf
    high: float = np.inf

    @classmethod
    def fit(cls, samples: Matrix, *, zero_is_blank: bool) -> "Blanks":
        if sp.issparse(samples) or samples.shape[1] < LEAST_FEATURES:
            return cls(zero_is_blank)
        lows, highs = _ranges(samples)
        if not (varied := lows < highs).any():
            return cls(zero_is_blank)
        low, high = float(lows[varied].min()), float(highs[varied].max())
        return cls(zero_is_blank, low - MARGIN * (high - low), high + MARGIN * (high - low))

    def __call__(self, block: Matrix) -> Array:
        if sp.issparse(block):
            empty: Array = self.zero_is_blank & (lengths(block) == 0)
            return empty
        lows, highs = _ranges(block)
        marked = np.where(lows == 0, self.zero_is_blank, (lows < self.low) | (lows > self.high))
        blank: Array = np.isnan(lows) | ((lows == highs) & marked)
        return blank


def _ranges(rows: Array) -> tuple[Array, Array]:
    """Each row's least and greatest value, NaN aside. Only rows with NaN take the slow way."""
    lows, highs = rows.min(axis=1), rows.max(axis=1)
    gaps = np.isnan(lows)
    lows[gaps], highs[gaps] = np.fmin.reduce(rows[gaps], axis=1), np.fmax.reduce(rows[gaps], axis=1)
    return lows, highs
