import numpy as np
import pytest

from cass import OMP, SSC, EnSC, clustering_accuracy, make_subspaces

X, TRUTH = make_subspaces(3, n_samples=30, noise=0.1, random_state=0)


@pytest.mark.parametrize("method", [EnSC, OMP])
@pytest.mark.parametrize("n_candidates", ["auto", None])
@pytest.mark.parametrize(
    "shape",
    [
        {"n_subspaces": 4, "dimension": 4, "noise": 0.02},
        {"n_subspaces": 5, "dimension": 6, "noise": 0.01},
        {"n_subspaces": 3, "dimension": [2, 4, 7], "n_samples": [20, 40, 80], "noise": 0},
    ],
)
def test_nearly_clean_subspaces_are_separated(method, n_candidates, shape):
    samples, truth = make_subspaces(**shape, random_state=0)
    model = method(shape["n_subspaces"], n_candidates=n_candidates, random_state=0, n_jobs=1)
    assert clustering_accuracy(truth, model.fit_predict(samples)) >= 0.98


def test_the_ridge_spreads_the_weight_and_without_it_ensc_is_ssc():
    lasso, same, spread = (
        model.set_params(alpha=0.1, whitening=None).fit(X).representation_
        for model in (SSC(3), EnSC(3, l1_ratio=1), EnSC(3, l1_ratio=0.1))
    )
    assert (lasso != same).nnz == 0
    assert spread.nnz > 2 * lasso.nnz


def test_omp_uses_as_many_samples_as_asked():
    coef = OMP(3, n_nonzero_coefs=4, whitening=None).fit(X).representation_
    assert set(np.diff(coef.indptr)) == {4}


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [
        *((EnSC, name, 0) for name in ("alpha", "l1_ratio", "n_candidates", "tol", "max_iter")),
        *((OMP, name, 0) for name in ("n_nonzero_coefs", "n_candidates", "tol")),
        (EnSC, "l1_ratio", 1.5),
    ],
)
def test_a_bad_parameter_is_named(method, name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        method(3, **{name: value}).fit(X)
