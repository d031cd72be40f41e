"""Keep clusters' numbers from one partition to the next, as far as 0 … k − 1 allows."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cass.runtime.arrays import Array


def overlaps(first: Array, second: Array, weights: Array | None = None) -> Array:
    """The clusters of `first` × those of `second`: how many samples they share."""
    shape = first.max() + 2, second.max() + 2
    cells = np.bincount((first + 1) * shape[1] + second + 1, weights, shape[0] * shape[1])
    return cells.reshape(shape)[1:, 1:]


def partners(table: Array) -> Array:
    """For each row a column of its own, or -1, so that their entries sum to the most."""
    rows, columns = linear_sum_assignment(table, maximize=True)
    found = np.full(len(table), -1)
    found[rows] = columns
    return found


def granted(wanted: Array) -> Array:
    """Each cluster's `wanted` number if that is below k. The others, -1 last, get the free ones."""
    numbers, count = wanted.copy(), len(wanted)
    refused = np.r_[np.flatnonzero(wanted >= count), np.flatnonzero(wanted < 0)]
    numbers[refused] = np.setdiff1d(np.arange(count), wanted)
    return numbers


def renamed(labels: Array, numbers: Array) -> Array:
    """Cluster i becomes `numbers[i]`, and -1 stays."""
    found: Array = np.append(numbers, -1).astype("i4")[labels]
    return found


def joined(groups: Array) -> Array:
    """New numbers for clusters that join in these `groups`. Each group asks for its lowest."""
    _, lowest, places = np.unique(groups, return_index=True, return_inverse=True)
    numbers: Array = granted(lowest)[places]
    return numbers


def numbered_like(labels: Array, earlier: Array) -> Array:
    """The same partition, with no number skipped, and with those of the `earlier` one."""
    labels = renamed(labels, np.cumsum(np.bincount(labels + 1)[1:] > 0) - 1)
    return renamed(labels, granted(partners(overlaps(labels, earlier))))
