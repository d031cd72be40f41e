"""The score that the subspace-clustering literature reports."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from cass.runtime.memory import check_fits


def clustering_accuracy(truth: ArrayLike, labels: ArrayLike) -> float:
    """The share of samples that are right under the best one-to-one match of clusters to classes.

    The label -1 is no cluster: it is right exactly where the truth is -1 too. Samples whose
    truth is None are unlabelled, and are left out.

    Examples
    --------
    >>> import cass
    >>> cass.clustering_accuracy(["oak", "oak", "elm", "elm"], [1, 1, 0, 1])
    0.75
    """
    classes, clusters = np.asarray(truth), np.asarray(labels)
    if classes.ndim != 1 or classes.shape != clusters.shape or not len(classes):
        raise ValueError(
            f"truth and labels must be two sequences of one length; got shapes {classes.shape} "
            f"and {clusters.shape}."
        )
    if classes.dtype == object:
        labelled = np.array([value is not None for value in classes])
        if not labelled.any():
            raise ValueError("No sample has a class: all of truth is None.")
        classes, clusters = classes[labelled], clusters[labelled]
    no_class, no_cluster = classes == -1, clusters == -1
    both = ~no_class & ~no_cluster
    sparse = contingency_matrix(classes[both], clusters[both], sparse=True) if both.any() else None
    matched = 0
    if sparse is not None:
        check_fits(16 * np.prod(sparse.shape, dtype=float), "Matching so many classes and clusters")
        counts = sparse.toarray()
        matched = counts[linear_sum_assignment(counts, maximize=True)].sum()
    return float((matched + np.sum(no_class & no_cluster)) / len(classes))
