"""Row operations that treat dense and sparse samples alike."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero, row_norms
from cass.runtime.parallel import blocks, map_blocks

# A row is a stray if it is this many times stranger than the median one.
STRAY_FACTOR = 4.0

_BLOCK_ENTRIES = 2**19
_SPREAD_SAMPLE = 5_000


def lengths(samples: Matrix) -> Array:
    """The Euclidean length of each row, without overflow."""
    if not sp.issparse(samples):
        return row_norms(samples)
    samples = sp.csr_array(samples)
    result, rows = np.zeros(samples.shape[0]), np.flatnonzero(np.diff(samples.indptr))
    with np.errstate(over="ignore", under="ignore"):
        squares = np.square(samples.data, dtype=float)
        result[rows] = np.sqrt(np.add.reduceat(squares, samples.indptr[rows]))
    for row in rows[(result[rows] > 1e120) | (result[rows] < 1e-120)]:
        result[row] = row_norms(samples[[row]].data[None])[0]
    return result


def column_spreads(samples: Matrix) -> Array:
    """Each column's standard deviation, and 1 for a column that is constant."""
    rows = dense(samples[spread_evenly(np.arange(samples.shape[0]), _SPREAD_SAMPLE)]).astype(float)
    sizes = nonzero(np.abs(rows).max(axis=0))
    spreads = (rows / sizes).std(axis=0)
    return np.where(spreads > 1e-12, spreads, 1) * sizes


def typical_rows(rows: Matrix, shrinkage: float = 0.1) -> Array:
    """Which rows the others explain well, judged by their leverage in a ridge regression."""
    gram = dense(rows @ rows.T)
    ridge = nonzero(shrinkage * np.trace(gram) / min(rows.shape))
    strangeness = 1 / (ridge * np.diag(np.linalg.inv(gram + ridge * np.eye(len(gram))))) - 1
    typical: Array = strangeness <= STRAY_FACTOR * np.median(strangeness) + 1e-9
    return typical


def divide_rows(samples: Matrix, divisors: Array) -> Matrix:
    """Divide each row by its divisor, unless that is 0."""
    if sp.issparse(samples):
        samples = sp.csr_array(samples)
        entries = samples.data / np.repeat(nonzero(divisors), np.diff(samples.indptr))
        return sp.csr_array((entries, samples.indices, samples.indptr), samples.shape)
    return samples / nonzero(divisors)[:, None]


def dense(matrix: Matrix) -> Array:
    return matrix.toarray() if sp.issparse(matrix) else matrix  # type: ignore[no-any-return]


def spread_evenly(items: Array, count: int) -> Array:
    """At most `count` of the items, at even steps."""
    return items if len(items) <= count else items[np.arange(count) * len(items) // count]


def row_blocks(samples: Matrix, count: int | None = None) -> list[slice]:
    """Blocks of a few megabytes that cover all the rows, or `count` of them."""
    width = samples.nnz // max(1, samples.shape[0]) if sp.issparse(samples) else samples.shape[1]
    size = int(np.clip(_BLOCK_ENTRIES // (width + 1), 16, 8192))
    return blocks(samples.shape[0] if count is None else count, size)


def map_rows(
    function: Callable[[Matrix], Array], samples: Matrix, rows: Array | None = None
) -> Array:
    """Apply `function` to the given rows, as float64, a block at a time."""
    chosen = np.arange(samples.shape[0]) if rows is None else rows
    result = np.asarray(function(samples[chosen[:1]].astype(float)))
    result = np.empty((len(chosen), *result.shape[1:]), result.dtype)

    def fill(block: slice) -> None:
        part = samples[block if rows is None else rows[block]]
        result[block] = function(part.astype(float, copy=False))

    map_blocks(fill, row_blocks(samples, len(chosen)))
    return result
