import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.base import clone

from cass import LSR, SelfExpressive, clustering_accuracy, make_subspaces

ALL, TRUTH = make_subspaces(3, n_samples=50, noise=0.05, random_state=0)
X, NEW = ALL[:120], ALL[120:]


def ridge(points):
    inverse = np.linalg.inv(points @ points.T + 0.5 * np.eye(len(points)))
    return -inverse / np.diag(inverse)[:, None]


def spoiling(points):
    result = ridge(points)
    points[:] = 0
    return result


@pytest.mark.parametrize(
    "function", [ridge, spoiling, lambda p: sp.coo_matrix(ridge(p)), lambda p: ridge(p).tolist()]
)
def test_a_function_gets_all_that_the_same_method_gets_when_built_in(function):
    ours = clone(SelfExpressive(3, coefficients=function, random_state=0)).fit(X)
    built_in = LSR(3, alpha=0.5, random_state=0).fit(X)
    assert (ours.labels_ == built_in.labels_).all()
    assert ours.view_weights_ == pytest.approx(built_in.view_weights_, abs=1e-3)
    assert ours.trust_ == pytest.approx(built_in.trust_, abs=1e-3)
    assert ours.confidence_ == pytest.approx(built_in.confidence_, abs=1e-3)
    assert not ours.representation_.diagonal().any()
    assert clustering_accuracy(TRUTH, np.r_[ours.labels_, ours.predict(NEW)]) == 1


def test_it_chooses_the_count_and_pickles():
    model = SelfExpressive("auto", coefficients=ridge, random_state=0).fit(X)
    assert model.n_clusters_ == 3
    assert (pickle.loads(pickle.dumps(model)).predict(NEW) == model.predict(NEW)).all()


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (None, "must be a function"),
        (lambda p: None, "120 × 120 real numbers; it returned NoneType"),
        (lambda p: p, r"returned shape \(120, 30\)"),
        (lambda p: sp.eye(3), r"returned shape \(3, 3\)"),
        (lambda p: 1j * ridge(p), "complex"),
        (lambda p: ridge(p) * np.nan, "result of coefficients contains NaN at row 0"),
        (lambda p: sp.lil_array(ridge(p) * np.inf), "contains infinity"),
        (lambda p: np.eye(len(p)), "Every coefficient is 0"),
    ],
)
def test_a_bad_result_is_named(function, message):
    with pytest.raises(ValueError, match=message):
        SelfExpressive(3, coefficients=function).fit(X)
