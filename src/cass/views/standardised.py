"""Positions after every column is given the same spread. It suits columns in different units."""

from dataclasses import dataclass
from typing import ClassVar

import scipy.sparse as sp

from cass.prepare.rows import column_spreads
from cass.runtime.arrays import Array, Matrix
from cass.views.affine import fit_positions
from cass.views.view import FittedView, Study


@dataclass(frozen=True)
class Scaling:
    """Divides each column by its entry of `units`."""

    units: Array

    def __call__(self, block: Matrix) -> Matrix:
        return block @ sp.diags_array(1 / self.units) if sp.issparse(block) else block / self.units


@dataclass(frozen=True)
class Standardised:
    name: ClassVar[str] = "standardised"
    description: ClassVar[str] = "their positions, after scaling every column to the same spread"

    def fit(self, study: Study) -> FittedView:
        scaling = Scaling(column_spreads(study.samples))
        return fit_positions(study, scaling(study.samples), scaling)
