"""The mean and the spread of each feature within each cluster."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cass.runtime.arrays import Array, Matrix


@dataclass(frozen=True)
class Moments:
    """Each field is clusters × features, and counts observed values only.

    `scatter` is the mean distance of the values from their centre. The centre is the mean, or
    zero where most values are zero, so that a feature that is merely present more often in one
    cluster does not count as spread more widely too.
    """

    count: Array
    mean: Array
    variance: Array
    scatter: Array


def cluster_moments(values: Matrix, labels: Array, n_clusters: int) -> Moments:
    """Summarise dense or sparse `values`, whose rows all have a label from 0. NaN is left out."""
    entries = sparse.coo_array(values)  # Zeros are never listed; they are counted instead.
    shape = (n_clusters, values.shape[1])
    cells, listed = np.ravel_multi_index((labels[entries.row], entries.col), shape), entries.data

    def total(terms: Array | None = None) -> Array:
        return np.bincount(cells, terms, minlength=shape[0] * shape[1])

    n_zeros = np.repeat(np.bincount(labels, minlength=n_clusters), shape[1]) - total()
    observed = ~np.isnan(listed)
    cells, listed = cells[observed], listed[observed].astype(float)
    count = n_zeros + total()
    divisor = np.maximum(count, 1)
    mean = total(listed) / divisor
    variance = (total((listed - mean[cells]) ** 2) + n_zeros * mean**2) / divisor
    centre = np.where(2 * n_zeros > count, 0, mean)
    scatter = (total(np.abs(listed - centre[cells])) + n_zeros * np.abs(centre)) / divisor
    return Moments(*(each.reshape(shape) for each in (count, mean, variance, scatter)))
