"""Standardised positions on a logarithmic scale. It suits skewed columns, such as amounts."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cass.prepare.rows import column_spreads, dense, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero
from cass.views.affine import fit_positions
from cass.views.standardised import Scaling
from cass.views.view import FittedView, Study

NOISE_REACH = 4  # times the median size of the noise, which is nearly three deviations


@dataclass(frozen=True)
class Logarithms:
    """The inverse hyperbolic sine: a logarithm that also serves for zero and negative values."""

    before: Scaling
    after: Scaling

    def __call__(self, block: Matrix) -> Matrix:
        return self.after(np.arcsinh(self.before(block)))


@dataclass(frozen=True)
class Logarithmic:
    name: ClassVar[str] = "logarithmic"
    description: ClassVar[str] = "the logarithms of their values, scaled to the same spread"

    def fit(self, study: Study) -> FittedView:
        rows = dense(study.samples[spread_evenly(np.arange(len(study.rows)), 500)]).astype(float)
        # The scale turns logarithmic at the lower quartile of a column's values that are not 0.
        # But negative values show how far the noise around 0 reaches, which must not be magnified.
        noise = NOISE_REACH * _quantile_above_zero(-rows, 0.5) * (np.mean(rows < 0, axis=0) < 0.9)
        before = Scaling(nonzero(np.maximum(_quantile_above_zero(np.abs(rows), 0.25), noise)))
        logarithms = np.arcsinh(before(study.samples))
        after = Scaling(column_spreads(logarithms))
        return fit_positions(study, after(logarithms), Logarithms(before, after))


def _quantile_above_zero(rows: Array, share: float) -> Array:
    """Of each column's positive values, and 0 if it has none."""
    ordered, n_positive = np.sort(rows, axis=0), np.count_nonzero(rows > 0, axis=0)
    places = np.minimum(len(rows) - n_positive + (share * n_positive).astype(int), len(rows) - 1)
    quantiles: Array = np.maximum(ordered[places, np.arange(rows.shape[1])], 0)
    return quantiles
