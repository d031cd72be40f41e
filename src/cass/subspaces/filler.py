"""Fill the gaps of new samples from the subspace nearest to their other entries."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.prepare.rows import column_spreads
from cass.runtime.arrays import Array, Matrix
from cass.subspaces.subspace import Subspace

# A table has mixed units if one column spreads this many times as far as the typical one. Wider
# inputs are pictures, spectra or genes, whose columns share a unit.
MIXED_UNITS = 10
MOST_COLUMNS = 200


def mixed_units(samples: Matrix) -> Array | None:
    """Each column's spread, if the largest would hide the others in a subspace."""
    if sp.issparse(samples) or samples.shape[1] > MOST_COLUMNS:
        return None
    spreads = column_spreads(samples)
    return spreads if spreads.max() > MIXED_UNITS * np.median(spreads) else None


@dataclass(frozen=True)
class Filler:
    """The `subspaces` are of the samples divided by `units`."""

    subspaces: list[Subspace]
    units: Array | float = 1.0

    def __call__(self, block: Array) -> Array:
        """Rows that are wholly missing stay so."""
        unseen = np.isnan(block)
        partial = unseen.any(axis=1) & ~unseen.all(axis=1)
        if not partial.any():
            return block
        options = np.array([each.complete(block[partial] / self.units) for each in self.subspaces])
        distances = [
            each.distance(rows) for each, rows in zip(self.subspaces, options, strict=True)
        ]
        completed = block.copy()
        nearest = options[np.argmin(distances, axis=0), np.arange(partial.sum())]
        completed[partial] = nearest * self.units
        return np.where(unseen, completed, block)
