import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import check_estimator

from cass import TraceLasso, trace_lasso

X = np.random.default_rng(0).normal(size=(40, 8)) + 3
Y = X[:, 0] - 2 * X[:, 1] + 10 + 0.1 * np.random.default_rng(1).normal(size=40)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_check_estimator():
    assert sum(result["status"] == "passed" for result in check_estimator(TraceLasso())) > 40


def test_recovers_the_weights_and_the_intercept_despite_a_constant_feature():
    model = TraceLasso(0.3).fit(np.c_[X, np.full(40, 0.1)], Y)
    np.testing.assert_allclose(model.coef_, [1, -2, *[0] * 7], atol=0.1)
    assert model.intercept_ == pytest.approx(10, abs=0.5)
    assert model.coef_[-1] == 0


def test_without_an_intercept_it_is_the_function():
    model = TraceLasso(0.5, fit_intercept=False).fit(X, Y)
    np.testing.assert_array_equal(model.coef_, trace_lasso(X, Y, 0.5).coef)
    assert model.intercept_ == 0


def test_a_warm_start_saves_iterations():
    model = TraceLasso(0.01, warm_start=True).fit(X, Y)
    cold = TraceLasso(0.011).fit(X, Y)
    assert model.set_params(alpha=0.011).fit(X, Y).n_iter_ < cold.n_iter_


def test_the_path_starts_at_zero_and_agrees_with_single_fits():
    alphas, coefs, gaps = TraceLasso().path(X, Y, alphas=8)
    assert not coefs[:, 0].any()
    assert coefs[:, 1].any()
    assert gaps.max() <= 1e-6
    for alpha, coef in zip(alphas, coefs.T, strict=True):
        np.testing.assert_allclose(coef, TraceLasso(alpha).fit(X, Y).coef_, atol=2e-3)
    assert TraceLasso().path(X, Y, [0.1, 1])[0].tolist() == [1, 0.1]


def test_stopping_early_warns():
    with pytest.warns(ConvergenceWarning, match="duality gap"):
        TraceLasso(max_iter=1).fit(X, Y)
