import numpy as np
import pytest

from cass.explain.scores import Scores, score_labels


def test_samples_without_a_class_are_not_scored():
    truth = np.array([1, 1, 2, 2, None, None], dtype=object)
    assert score_labels(truth, np.array([1, 1, 0, 0, 0, 1])) == Scores(1, 1, 1, 4)
    assert score_labels(truth[4:], np.array([0, 1])) is None


def test_scores_of_a_class_that_is_split():
    scores = score_labels(np.array(list("aabb")), np.array([0, 0, 1, 2]))
    assert (scores.accuracy, scores.ari, scores.nmi) == pytest.approx((3 / 4, 4 / 7, 4 / 5))
