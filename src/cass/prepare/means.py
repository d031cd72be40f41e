"""The plainest way to fill gaps: with each column's mean. Sparse samples have no gaps."""

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero


def column_means(samples: Matrix) -> Array:
    """Of the values that were seen, and 0 for a column with none."""
    if sp.issparse(samples):
        return np.asarray(samples.mean(axis=0), float)
    means: Array = np.nansum(samples, axis=0, dtype=float) / nonzero((~np.isnan(samples)).sum(0))
    return means


def fill_gaps(block: Matrix, means: Array) -> Matrix:
    return block if sp.issparse(block) else np.where(np.isnan(block), means, block)
