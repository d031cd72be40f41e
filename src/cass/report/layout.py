"""Place the samples on a 2-D map."""

import numpy as np
from scipy.spatial import KDTree
from sklearn.metrics import pairwise_distances_argmin

from cass.explain.sampling import balanced_sample
from cass.plot._embedding import MAX_REDUCED, flatten
from cass.runtime.arrays import Array


def lay_out(coordinates: Array, labels: Array) -> Array:
    """Lay out some samples by t-SNE, and put each of the others beside the nearest of those.

    The labels only see to it that every cluster is among the first.
    """
    random = np.random.default_rng(0)
    # Few coordinates go through t-SNE too, which parts samples that would hide each other.
    padded = np.pad(np.nan_to_num(coordinates.astype(float)), [(0, 0), (0, 3)])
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
