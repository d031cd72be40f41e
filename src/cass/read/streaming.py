"""Samples that stay in their file, and are read a block of rows at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import DTypeLike

from cass.runtime import memory
from cass.runtime.arrays import Array

# Up to here a copy or two in memory does no harm, and an ordinary array is handier.
MOST_BYTES_TO_LOAD = 2**30
_BLOCK_VALUES = 2**21


def is_large(n_bytes: int) -> bool:
    """Whether samples of this size should stay in their file."""
    return n_bytes > min(MOST_BYTES_TO_LOAD, memory.available_bytes() // 4)


def blocks(length: int, values_each: int) -> Iterator[tuple[int, int]]:
    """The start and stop of blocks of a few megabytes, along an axis of this length."""
    step = max(1, _BLOCK_VALUES // max(1, values_each))
    return ((start, min(start + step, length)) for start in range(0, length, step))


@dataclass(frozen=True, eq=False)
class FileRows:
    """Samples × features in a file. Indexing reads rows, and `numpy.asarray` reads them all.

    It holds no open file, so it can be pickled and used wherever the file has the same path.
    """

    name: str
    shape: tuple[int, int]
    dtype: np.dtype[np.floating[Any]]
    read_rows: Callable[[int, int], Array]
    ndim: ClassVar[int] = 2

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Array:
        """Rows by a slice, a number, an array of numbers or a mask, and then any columns."""
        if isinstance(index, tuple):
            rows, columns = index
            return self[rows][..., columns]
        if isinstance(index, slice):
            start, stop, step = index.indices(len(self))
            return self._span(start, stop) if step == 1 else self[np.arange(start, stop, step)]
        rows = np.asarray(index)
        if rows.ndim == 0:
            return self._gather(rows[np.newaxis])[0]  # type: ignore[no-any-return]
        return self._gather(np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.asarray(self[:], dtype=dtype)

    def _allocate(self, n_rows: int) -> Array:
        memory.check_fits(n_rows * self.shape[1] * self.dtype.itemsize, f"Reading {self.name}")
        return np.empty((n_rows, self.shape[1]), self.dtype)

    def _span(self, first: int, last: int) -> Array:
        result = self._allocate(max(0, last - first))
        for start, stop in blocks(len(result), self.shape[1]):
            result[start:stop] = self._block(first + start, first + stop)
        return result

    def _gather(self, rows: Array) -> Array:
        if ((rows < -len(self)) | (rows >= len(self))).any():
            raise IndexError(f"{self.name} has only {len(self):,} rows.")
        order = np.argsort(rows % len(self))
        ordered, result = rows[order] % len(self), self._allocate(len(rows))
        for bounds in blocks(len(self), self.shape[1]):
            here = slice(*np.searchsorted(ordered, bounds))
            if len(wanted := ordered[here]):
                block = self._block(int(wanted[0]), int(wanted[-1]) + 1)
                result[order[here]] = block[wanted - wanted[0]]
        return result

    def _block(self, start: int, stop: int) -> Array:
        block = self.read_rows(start, stop)
        if (infinite := np.isinf(block)).any():
            row, column = np.argwhere(infinite)[0] + (start + 1, 1)
            raise ValueError(
                f"{self.name} has an infinite value in sample {row:,}, feature {column:,}."
            )
        return block
