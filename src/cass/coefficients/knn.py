"""The nearest-neighbour graph: no point is expressed by others, only linked to them."""

import numpy as np

from cass.coefficients.candidates import to_sparse
from cass.coefficients.method import Coefficients, Prepared
from cass.runtime.arrays import Array

# Cosines are found in single precision, so smaller distances than this are rounding.
_RESOLUTION = 1e-6


def knn_coefficients(prepared: Prepared, n_neighbors: int) -> Coefficients:
    """Link each point to the others of largest |cosine|."""
    found = prepared.candidates(n_neighbors)
    return Coefficients(
        to_sparse(found.indices, neighbour_weights(found.cosines)),
        n_candidates=found.indices.shape[1],
        recall=found.recall,
    )


def neighbour_weights(cosines: Array) -> Array:
    """c exp(−(1 − c) / σ) for each |cosine| c, where σ is the mean of 1 − c in its row.

    This is a heat kernel whose width follows the density. The factor c unlinks orthogonal points.
    """
    distances = np.maximum(1 - cosines.astype(float), _RESOLUTION)
    weights: Array = np.maximum(cosines, 0) * np.exp(
        -distances / distances.mean(axis=1, keepdims=True)
    )
    return weights
