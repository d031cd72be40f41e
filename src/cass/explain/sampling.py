"""Choose samples that stand for their clusters, the same ones on every call."""

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse

from cass.runtime.arrays import Array, Matrix

Indices = NDArray[np.intp]

# A cluster's mean is known to a few hundredths of its spread from a thousand members, so more rows
# than this change nothing that is shown. The limit on values bounds the memory for wide data.
MAX_ROWS = 50_000
MAX_VALUES = 25_000_000


def shuffled_within_clusters(labels: Indices) -> Indices:
    """Return the samples' indices cluster by cluster, with -1 last, in a seeded random order."""
    shuffled = np.random.default_rng(0).permutation(len(labels))
    rank = np.where(labels < 0, labels.max() + 1, labels)
    return shuffled[np.argsort(rank[shuffled], kind="stable")]


def balanced_sample(labels: Indices, limit: int) -> Indices:
    """Return the indices of at most `limit` samples, in order.

    The clusters take turns to contribute a random member, so that small ones stay visible.
    """
    if len(labels) <= limit:
        return np.arange(len(labels))
    grouped = shuffled_within_clusters(labels)
    _, starts, cluster_of = np.unique(labels[grouped], return_index=True, return_inverse=True)
    turn = np.arange(len(labels)) - starts[cluster_of]
    return np.sort(grouped[np.argsort(turn, kind="stable")[:limit]])


def clustered_rows(data: Matrix, labels: Array) -> tuple[Matrix, Indices]:
    """The rows that are in a cluster, and their labels; of large data, a balanced sample."""
    width = (data.nnz // len(labels) if sparse.issparse(data) else data.shape[1]) + 1
    placed = np.flatnonzero(labels >= 0)
    rows = placed[balanced_sample(labels[placed], min(MAX_ROWS, MAX_VALUES // width))]
    return take_rows(data, rows), labels[rows]


def take_rows(data: Matrix, rows: Indices) -> Matrix:
    """Read only these rows, so that `data` may lie in a file. Sparse data stay sparse.

    A frame stays one only if it has categories.
    """
    if isinstance(data, pl.DataFrame):
        is_numeric = all(dtype.is_numeric() for dtype in data.dtypes)
        return data[rows].cast(pl.Float64).to_numpy() if is_numeric else data[rows]
    return sparse.csr_array(data)[rows] if sparse.issparse(data) else np.asarray(data[rows])
