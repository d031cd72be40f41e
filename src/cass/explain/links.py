"""How firmly the graph ties each sample to its own cluster."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cass.runtime.arrays import Array, Matrix


@dataclass(frozen=True)
class Links:
    """The weight of each sample's links `inside` its cluster, and `outside` to other clusters."""

    inside: Array
    outside: Array

    @property
    def support(self) -> Array:
        """High for a typical member, and low for a doubtful one.

        The fit tells these apart less well, since an odd sample can bend a subspace to itself.
        """
        return np.asarray(self.inside - self.outside)

    def share_inside(self, samples: int | slice = slice(None)) -> float:
        """The share of these samples' links that stay in their cluster; NaN if they have none."""
        inside, outside = self.inside[samples].sum(), self.outside[samples].sum()
        return float(inside / (inside + outside)) if inside + outside else np.nan


def weigh_links(affinity: Matrix, labels: Array) -> Links:
    """Split each sample's links by where they lead. Samples labelled -1 take no part."""
    n, placed = len(labels), np.flatnonzero(labels >= 0)
    members = sparse.csr_array(
        (np.ones(len(placed)), (placed, labels[placed])), (n, labels.max() + 2)
    )
    to_clusters = sparse.coo_array(abs(affinity) @ members)
    own = labels[to_clusters.row]
    inside, outside = own == to_clusters.col, (own != to_clusters.col) & (own >= 0)
    return Links(
        *(np.bincount(to_clusters.row, to_clusters.data * kind, n) for kind in (inside, outside))
    )
