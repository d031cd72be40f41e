"""Standardised positions on a logarithmic scale. It suits skewed columns, such as amounts."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cass.prepare.rows import column_spreads, dense, spread_evenly
from cass.runtime.arrays import Matrix
from cass.runtime.linalg import nonzero
from cass.views.affine import fit_positions
from cass.views.standardised import Scaling
from cass.views.view import FittedView, Study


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
        # The scale turns logarithmic at the lower quartile of a column's values that are not 0.
        sizes = np.sort(
            np.abs(dense(study.samples[spread_evenly(np.arange(len(study.rows)), 500)])), 0
        )
        zeros = np.count_nonzero(sizes == 0, axis=0)
        quartile = np.minimum(zeros + (len(sizes) - zeros) // 4, len(sizes) - 1)
        before = Scaling(nonzero(sizes[quartile, np.arange(sizes.shape[1])].astype(float)))
        logarithms = np.arcsinh(before(study.samples))
        after = Scaling(column_spreads(logarithms))
        return fit_positions(study, after(logarithms), Logarithms(before, after))
