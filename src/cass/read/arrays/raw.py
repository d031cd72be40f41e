"""Values that lie in a file one after another."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cass.read.source import Source
from cass.runtime.arrays import Array


@dataclass(frozen=True)
class RawArray:
    """An array whose last axis runs fastest in the file, shown with its axes in another `order`."""

    source: Source
    offset: int
    dtype: np.dtype[Any]
    stored_shape: tuple[int, ...]
    order: tuple[int, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.stored_shape[axis] for axis in self.order)

    @property
    def end(self) -> int:
        """The size that the file must have."""
        return self.offset + math.prod(self.stored_shape) * self.dtype.itemsize

    def part(self, axis: int, start: int, stop: int) -> Array:
        """Some positions along one axis. Unlike a memory map, it takes up only their own size."""
        axis = self.order[axis]
        before, length = self.stored_shape[:axis], self.stored_shape[axis]
        after = self.stored_shape[axis + 1 :]
        step = math.prod(after) * self.dtype.itemsize
        runs = np.empty((math.prod(before), (stop - start) * step), np.uint8)
        with self.source.open() as file:
            for number, run in enumerate(runs if runs.size else ()):
                file.seek(self.offset + (number * length + start) * step)
                if file.readinto(run) != len(run):  # type: ignore[attr-defined]
                    raise self.source.damaged("it ends before its last value")
        values = runs.ravel().view(self.dtype).reshape(*before, stop - start, *after)
        return values.transpose(self.order)
