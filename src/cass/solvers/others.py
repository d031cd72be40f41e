"""Each point's dictionary, for the solvers that pick a few atoms at a time."""

from dataclasses import dataclass

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.parallel import blocks

# A block of problems holds about this many numbers in each of its large arrays.
_BLOCK_ENTRIES = 2**20
_MAX_BLOCK = 256


@dataclass(frozen=True)
class Others:
    """Point i has the atoms `points[indices[i]]`, or all other points if `indices` is None."""

    points: Array
    indices: Array | None

    def blocks(self) -> list[Array]:
        """The numbers of the points, cut into blocks to be solved together."""
        n_points, n_features = self.points.shape
        entries = n_points if self.indices is None else self.indices.shape[1] * n_features
        size = min(_BLOCK_ENTRIES // entries, _MAX_BLOCK)
        return [np.arange(block.start, block.stop) for block in blocks(n_points, size)]

    def members(self, rows: Array, places: Array) -> Array:
        """The numbers of the points at these places in the dictionaries of `rows`."""
        return places if self.indices is None else self.indices[rows, places]

    def correlate(self, rows: Array, vectors: Array) -> Array:
        """The inner products of each vector with the atoms of its row."""
        if self.indices is not None:
            products: Array = np.vecdot(self.points[self.indices[rows]], vectors[:, None])
        else:
            products = vectors @ self.points.T
            products[np.arange(len(rows)), rows] = 0
        return products
