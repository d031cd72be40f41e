"""How firmly the graph ties each sample to its own cluster."""

import numpy as np
from scipy import sparse

from cass.runtime.arrays import Array, Matrix


def support(affinity: Matrix, labels: Array) -> Array:
    """The weight of each sample's links inside its cluster, less that of its links to others.

    Samples labelled -1 take no part.
    """
    n, placed = len(labels), np.flatnonzero(labels >= 0)
    members = sparse.csr_array(
        (np.ones(len(placed)), (placed, labels[placed])), (n, labels.max() + 2)
    )
    to_clusters = sparse.coo_array(abs(affinity) @ members)
    own = labels[to_clusters.row]
    signs = np.where(own == to_clusters.col, 1, -1) * (own >= 0)
    return np.bincount(to_clusters.row, to_clusters.data * signs, n)
