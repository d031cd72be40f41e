"""Place the samples on a 2-D map."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree
from sklearn.metrics import pairwise_distances_argmin

from cass.explain.sampling import balanced_sample
from cass.graphs.spectrum import laplacian_spectrum
from cass.plot._embedding import MAX_REDUCED, flatten
from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows

# The k eigenvectors of a few clusters put all samples on a thread, which shows no finer groups.
FEWEST_VECTORS = 10


def fitted_rows(model: Any) -> Array:
    """The samples that are in the graph. Only they have links and an embedding."""
    drawn: Array | None = getattr(model, "sample_indices_", None)
    return np.arange(len(model.labels_)) if drawn is None else drawn


def coordinates(model: Any) -> Array:
    """The `fitted_rows` in the spectral embedding, with more eigenvectors if it has few."""
    rows = fitted_rows(model)
    embedding: Array = np.nan_to_num(model.embedding_[rows].astype(float))
    if embedding.shape[1] >= FEWEST_VECTORS:
        return embedding
    spectrum = laplacian_spectrum(model.affinity_matrix_[rows][:, rows], FEWEST_VECTORS)
    return np.hstack([embedding, unit_rows(spectrum.vectors)])


def lay_out(coordinates: Array, labels: Array) -> Array:
    """Lay out some samples by t-SNE, and put each of the others beside the nearest of those.

    The labels only see to it that every cluster is among the first.
    """
    random = np.random.default_rng(0)
    # Few coordinates go through t-SNE too, which parts samples that would hide each other.
    padded = np.pad(coordinates, [(0, 0), (0, 3)])
    anchors = balanced_sample(labels, MAX_REDUCED)
    anchored = flatten(padded[anchors])
    if len(anchors) == len(labels):
        return anchored

    # Exact ties would all choose one anchor.
    padded += random.normal(scale=1e-3 * (np.abs(padded).max() or 1), size=padded.shape)
    nearest = pairwise_distances_argmin(padded, padded[anchors])
    spacing = np.median(KDTree(anchored).query(anchored, k=[4])[0])
    points: Array = anchored[nearest] + random.normal(scale=spacing, size=(len(labels), 2))
    points[anchors] = anchored
    return points
