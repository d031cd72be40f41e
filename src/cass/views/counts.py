"""Weights for counts of words or genes, where the common ones would drown the rest."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Array, Matrix

# Samples with a larger share of zeros are sparse, however they are stored.
SPARSE_SHARE = 0.85


def is_sparse(samples: Matrix) -> bool:
    n_stored = np.count_nonzero(samples.data if sp.issparse(samples) else samples)
    return bool(n_stored < (1 - SPARSE_SHARE) * samples.shape[0] * samples.shape[1])


@dataclass(frozen=True)
class CountWeights:
    """log(1 + x), times the column's inverse document frequency."""

    rarities: Array

    @classmethod
    def fit(cls, samples: Matrix) -> "CountWeights | None":
        """None unless the samples are counts: whole numbers, and none below 0."""
        counts = sp.csr_array(samples)
        if (counts.data < 0).any() or (counts.data != np.round(counts.data)).any():
            return None
        occurrences = np.bincount(counts.indices[counts.data > 0], minlength=counts.shape[1])
        return cls(1 + np.log((1 + counts.shape[0]) / (1 + occurrences)))

    def __call__(self, block: Matrix) -> Matrix:
        weighted = sp.csr_array(block, dtype=float, copy=True)
        weighted.data = np.log1p(np.maximum(weighted.data, 0)) * self.rarities[weighted.indices]
        return weighted
