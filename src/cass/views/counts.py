"""Weights for counts of words or genes, where the common ones would drown the rest."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero

# Samples with a larger share of zeros are sparse, however they are stored.
SPARSE_SHARE = 0.85

# No column counts for more of the totals, so that a few abundant ones cannot set the depth.
MOST_SHARE = 0.01


def is_sparse(samples: Matrix) -> bool:
    n_stored = np.count_nonzero(samples.data if sp.issparse(samples) else samples)
    return bool(n_stored < (1 - SPARSE_SHARE) * samples.shape[0] * samples.shape[1])


@dataclass(frozen=True)
class CountWeights:
    """log(1 + x), times the column's inverse document frequency.

    With a `total`, each sample is first scaled to sum to that, with its columns weighted by `caps`.
    """

    rarities: Array
    total: float | None = None
    caps: Array | None = None

    @classmethod
    def fit(cls, samples: Matrix) -> "CountWeights":
        """The total is in units of a small entry, so that no scale matters.

        It is that of a shallow sample. Scaled up, its single counts would look like many.
        """
        counts = _stored(samples).clip(min=0)
        present = counts.ravel()[counts.ravel() > 0]
        if sp.issparse(samples):
            occurrences = np.bincount(samples.indices[counts > 0], minlength=samples.shape[1])
        else:
            occurrences = np.count_nonzero(counts, axis=0)
        small = np.quantile(present[:: len(present) // 10**5 + 1], 0.1) if len(present) else 1
        sums = (table := _with_entries(samples, counts)).sum(axis=0, dtype=float)
        most = sums.sum() * max(MOST_SHARE, 2 / max(1, int(np.count_nonzero(sums))))
        caps = np.minimum(1, most / nonzero(sums))
        total = max(float(np.quantile(table @ caps, 0.1) / small), 1)
        return cls(1 + np.log((1 + samples.shape[0]) / (1 + occurrences)), total, caps)

    def __call__(self, block: Matrix) -> Matrix:
        counts = _stored(block).clip(min=0).astype(float, copy=False)
        if self.total is not None:
            factors = self.total / nonzero(_with_entries(block, counts) @ self.caps)
            sparse = sp.issparse(block)
            counts *= np.repeat(factors, np.diff(block.indptr)) if sparse else factors[:, None]
        rarities = self.rarities[block.indices] if sp.issparse(block) else self.rarities
        return _with_entries(block, np.log1p(counts) * rarities)


def _stored(samples: Matrix) -> Array:
    entries: Array = samples.data if sp.issparse(samples) else samples
    return entries


def _with_entries(samples: Matrix, entries: Array) -> Matrix:
    if not sp.issparse(samples):
        return entries
    return sp.csr_array((entries, samples.indices, samples.indptr), samples.shape)
