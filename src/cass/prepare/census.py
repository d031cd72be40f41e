"""One pass over all the samples, to find the distinct ones and to draw some of them.

Each row gets a key, a hash of its values. The rows of the lowest keys are a random sample that
depends neither on the order of the rows nor on how they are stored.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.prepare.source import Source
from cass.runtime.arrays import Array, Matrix
from cass.runtime.compiling import compiled_in_place


@dataclass(frozen=True)
class Census:
    keys: Array
    n_missing: int

    @classmethod
    def take(cls, source: Source) -> "Census":
        keys, n_missing, start = np.empty(source.shape[0], np.uint64), 0, 0
        for part, count in source.stream(_count, "reading the samples"):
            keys[start : start + len(part)] = part
            n_missing, start = n_missing + count, start + len(part)
        return cls(keys, n_missing)

    def draw(self, count: int) -> Array:
        """`count` distinct rows at random, or all if there are fewer. Few keys are ever sorted."""
        reach = 2 * count
        while len(drawn := self.distinct(self._lowest(reach))) < count and reach < len(self.keys):
            reach *= 4
        return drawn[:count]

    def _lowest(self, count: int) -> Array:
        last = min(count, len(self.keys)) - 1
        return np.flatnonzero(self.keys <= np.partition(self.keys, last)[last])

    def distinct(self, rows: Array) -> Array:
        """The first of the given rows of each value, in random order."""
        firsts: Array = rows[np.unique(self.keys[rows], return_index=True)[1]]
        return firsts

    def places_among(self, rows: Array) -> Array:
        """For every row, its index in `rows`, or that of one that it equals, or -1."""
        order = np.argsort(self.keys[rows])
        keys = self.keys[rows][order]
        near = np.flatnonzero(self.keys <= keys[-1])
        found = np.searchsorted(keys, self.keys[near])
        places = np.full(len(self.keys), -1, np.int32)
        places[near] = np.where(keys[found] == self.keys[near], order[found], -1)
        places[rows] = np.arange(len(rows))
        return places


def _count(block: Matrix, start: int) -> tuple[Array, int]:
    if sp.issparse(block):
        return _hash_rows(_bits(block.data), block.indices.astype(int), block.indptr.astype(int)), 0
    n_missing = block.size - np.count_nonzero(np.isfinite(block))
    if n_missing and np.isinf(block).any():
        row, column = np.argwhere(np.isinf(block))[0]
        raise ValueError(
            f"X contains infinity at row {start + row}, column {column} (counted from 0)."
        )
    values = np.where(np.isnan(block), np.inf, block) if n_missing else block  # NaN has many forms.
    starts = np.arange(len(block) + 1) * block.shape[1]
    return _hash_rows(_bits(values.ravel()), np.empty(0, int), starts), int(n_missing)


def _bits(values: Array) -> Array:
    bits: Array = (values + 0.0).view(np.uint64)  # Adding 0 turns −0 into 0.
    return bits


def _hash_rows(values: Array, columns: Array, starts: Array) -> Array:
    _hash_into(keys := np.empty(len(starts) - 1, np.uint64), values, columns, starts)
    return keys


@compiled_in_place
def _hash_into(keys: Array, values: Array, columns: Array, starts: Array) -> None:
    """Sum each value's bits, scrambled with its column. Zeros add 0, so they need not be stored.

    With no `columns`, the rows are dense.
    """
    for row in range(len(keys)):
        key = np.uint64(0)
        for at in range(starts[row], starts[row + 1]):
            column = columns[at] if len(columns) else at - starts[row]
            bits = values[at] ^ (values[at] >> np.uint64(37))
            bits *= np.uint64(2 * column + 1) * np.uint64(0x9E3779B97F4A7C15)
            bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
            key += bits ^ (bits >> np.uint64(29))
        keys[row] = key
