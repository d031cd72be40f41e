"""Fill the gaps of new samples from the subspace nearest to their other entries."""

from dataclasses import dataclass

import numpy as np

from cass.runtime.arrays import Array
from cass.subspaces.subspace import Subspace


@dataclass(frozen=True)
class Filler:
    """For models that have no `Mixture`. The `subspaces` are of the samples over `units`."""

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
