"""Compare clusters with known classes."""

from typing import NamedTuple

import numpy as np
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

import cass
from cass.runtime.arrays import Array


class Scores(NamedTuple):
    """Accuracy, adjusted Rand index and normalised mutual information, on `n_scored` samples."""

    accuracy: float
    ari: float
    nmi: float
    n_scored: int


def labelled(truth: Array) -> Array:
    """Which samples have a class. The others hold None."""
    return np.array([each is not None for each in truth.tolist()], dtype=bool)


def score_labels(truth: Array, labels: Array) -> Scores | None:
    """Score the samples that have a class, if any do.

    For the last two scores, the samples labelled -1 count as one more cluster.
    """
    known = labelled(truth)
    if not known.any():
        return None
    classes, clusters = np.array(truth[known].tolist()), labels[known]
    return _scores(cass.clustering_accuracy(classes, clusters), classes, clusters)


def score_predictions(truth: Array, predicted: Array, asked: Array) -> Scores | None:
    """Score predicted classes where `asked` is true. Unlike clusters, they must match by name."""
    known = labelled(truth) & asked
    if not known.any():
        return None
    classes, answers = truth[known].astype(str), predicted[known].astype(str)
    return _scores(float(np.mean(classes == answers)), classes, answers)


def _scores(accuracy: float, classes: Array, groups: Array) -> Scores:
    numbered = [np.unique(each, return_inverse=True)[1] for each in (classes, groups)]
    ari, nmi = adjusted_rand_score(*numbered), normalized_mutual_info_score(*numbered)
    return Scores(accuracy, float(ari), float(nmi), len(groups))
