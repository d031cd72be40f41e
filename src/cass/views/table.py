"""A table in a form that depends neither on its columns' units nor on their order."""

from dataclasses import dataclass

import numpy as np

from cass.prepare.rows import dense
from cass.runtime.arrays import Array, Matrix

# Values keep this many bits. That hides the rounding of a change of units, which would otherwise
# break the ties between equally near samples another way.
_BITS = 30


@dataclass(frozen=True)
class TableScaling:
    """Takes these `columns` in this order, each divided by the `size` of its largest value."""

    columns: Array
    sizes: Array

    @classmethod
    def fit(cls, samples: Matrix, columns: Array) -> "TableScaling":
        sizes = np.nanmax(np.abs(dense(samples[:, columns])), axis=0).astype(float)
        values = np.nan_to_num(cls(columns, sizes)(samples))
        # Columns with the same values are told apart by the rows in which they have them.
        order = np.argsort(np.cos(np.vecdot(values, values)) @ np.exp(values), kind="stable")
        return cls(columns[order], sizes[order])

    def __call__(self, block: Matrix) -> Array:
        digits, exponents = np.frexp(dense(block[:, self.columns]) / self.sizes)
        rounded: Array = np.ldexp(np.rint(digits * 2**_BITS), exponents - _BITS, order="C")
        return rounded
