"""Samples wherever they lie: in memory, in a file, or on the workers of a Dask cluster."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
import scipy.sparse as sp

from cass.prepare.rows import row_blocks
from cass.runtime.arrays import Array, Matrix
from cass.runtime.dask import fetch, map_remotely
from cass.runtime.extras import require
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report
from cass.runtime.threads import single_threaded_libraries

if TYPE_CHECKING:
    from distributed import Client

Result = TypeVar("Result")


@dataclass(frozen=True)
class Local:
    """An array, a sparse array, or anything else that gives its rows by slices."""

    samples: Matrix

    @property
    def shape(self) -> tuple[int, int]:
        return self.samples.shape[0], self.samples.shape[1]

    @property
    def in_memory(self) -> bool:
        return isinstance(self.samples, np.ndarray) or sp.issparse(self.samples)

    def map(self, task: Callable[[Matrix, int], Result], stage: str | None = None) -> list[Result]:
        """Run `task` on each block of rows, as float64, with the number of its first row."""
        return map_blocks(
            lambda rows: task(_floats(self.samples[rows]), rows.start),
            row_blocks(self.samples),
            stage,
        )

    def stream(self, task: Callable[[Matrix, int], Result], stage: str | None) -> Iterator[Result]:
        """The results of `map`, each of which is let go once it has been read."""
        results = self.map(task, stage)[::-1]
        while results:
            yield results.pop()

    def take(self, rows: Array) -> Matrix:
        """The given rows, which must rise."""
        if self.in_memory:
            return self.samples[rows].astype(np.result_type(self.samples.dtype, "f4"), copy=False)
        return np.concatenate(self.map(partial(_rows_within, rows)))


@dataclass(frozen=True)
class Chunked:
    """A Dask array. Tasks go to its chunks, and only their results come back."""

    array: Any
    client: "Client | None"
    in_memory = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.array.shape[0], self.array.shape[1]

    def map(self, task: Callable[[Matrix, int], Result], stage: str | None = None) -> list[Result]:
        return list(self.stream(task, stage))

    def stream(self, task: Callable[[Matrix, int], Result], stage: str | None) -> Iterator[Result]:
        """On a cluster, each result waits on its worker until it is read."""
        dask = require("dask", extra="dask", feature="A Dask array")

        if stage:
            report(stage)
        if self.client is not None:  # A worker that lacks cass would leave the tasks below hanging.
            list(map_remotely(self.client, _floats, [np.zeros(1)]))
        whole_rows = self.array.rechunk({1: -1})
        starts = np.cumsum([0, *whole_rows.chunks[0][:-1]]).tolist()
        shared = dask.delayed(partial(_map_chunk, task), traverse=False)
        tasks = [
            dask.delayed(_call)(shared, chunk, start)
            for chunk, start in zip(whole_rows.to_delayed().ravel(), starts, strict=True)
        ]
        for parts in dask.compute(*tasks) if self.client is None else fetch(self.client, tasks):
            yield from parts

    def take(self, rows: Array) -> Matrix:
        return np.concatenate(self.map(partial(_rows_within, rows)))


Source: TypeAlias = Local | Chunked


def as_source(samples: Matrix, client: "Client | None" = None) -> Source:
    """With a cluster, samples that stay in their file are read by its workers."""
    if hasattr(samples, "dask"):
        return Chunked(samples, client)
    if client is None or Local(samples).in_memory:
        return Local(samples)
    arrays = require("dask.array", extra="dask", feature="Reading on a cluster")
    return Chunked(arrays.from_array(samples, chunks=("32MiB", -1), name=False), client)


def _call(function: Callable[[Matrix, int], Result], chunk: Matrix, start: int) -> Result:
    return function(chunk, start)


def _map_chunk(task: Callable[[Matrix, int], Result], chunk: Matrix, start: int) -> list[Result]:
    with single_threaded_libraries():
        return Local(chunk).map(lambda block, first: task(block, start + first))


def _rows_within(rows: Array, block: Matrix, start: int) -> Matrix:
    first, last = np.searchsorted(rows, [start, start + len(block)])
    return block[rows[first:last] - start]


def _floats(block: Matrix) -> Matrix:
    if sp.issparse(block):
        return block.astype(float, copy=False)
    if np.ma.isMaskedArray(block):
        return np.ma.filled(block.astype(float), np.nan)
    return np.asarray(block, float)
