"""Normalized Cuts of one graph."""

import numpy as np
from sklearn.cluster import KMeans

from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows

# k-means finds its centres on this many rows at most, and then labels them all.
MAX_SAMPLE = 20_000


def embed(vectors: Array, n_clusters: int) -> Array:
    """The leading eigenvectors with their rows at unit length (Ng, Jordan and Weiss, 2002)."""
    return unit_rows(vectors[:, :n_clusters])


def split(embedding: Array, n_clusters: int, seed: int, n_init: int = 10) -> Array:
    """Cluster the rows by k-means. Rows of zeros, which the graph does not place, get -1."""
    placed = np.flatnonzero(embedding.any(axis=1))
    labels = np.full(len(embedding), -1)
    if not len(placed):
        return labels
    sample = embedding[spread_evenly(placed, MAX_SAMPLE)]
    if len(distinct := one_for_each_value(sample)) <= n_clusters:
        labels[placed] = np.argmax(embedding[placed] @ distinct.T, axis=1)
    else:
        kmeans = KMeans(n_clusters, n_init=n_init, random_state=seed).fit(sample)
        labels[placed] = kmeans.predict(embedding[placed])
    return labels


def one_for_each_value(embedding: Array) -> Array:
    """The distinct rows. If they are no more than the clusters, k-means has nothing to do."""
    axes = np.random.default_rng(0).normal(size=(embedding.shape[1], 3))
    keys = (embedding @ axes).round(4 if embedding.dtype == np.float32 else 9)
    order = np.lexsort(keys.T[::-1])
    distinct: Array = embedding[order[np.diff(keys[order], axis=0, prepend=np.inf).any(axis=1)]]
    return distinct


def number_by_appearance(labels: Array) -> Array:
    """Rename the clusters 0, 1, … in the order in which they first occur. -1 stays."""
    placed = labels >= 0
    _, firsts, inverse = np.unique(labels[placed], return_index=True, return_inverse=True)
    renamed = labels.copy()
    renamed[placed] = np.argsort(np.argsort(firsts))[inverse]
    return renamed
