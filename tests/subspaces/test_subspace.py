import numpy as np
import pytest
import scipy.sparse as sp

from cass import make_subspaces
from cass.subspaces.subspace import fit_subspace


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize(
    ("n_samples", "n_features", "dimension", "noise", "n_outliers"),
    [(50, 30, 4, 0, 0), (100, 9, 6, 0.02, 0), (900, 40, 1, 0.1, 90), (80, 200, 7, 0.2, 15)],
)
def test_finds_the_dimension_and_the_basis(
    form, n_samples, n_features, dimension, noise, n_outliers
):
    shape = {"n_samples": n_samples, "n_features": n_features, "dimension": dimension}
    X, truth = make_subspaces(1, noise=noise, n_outliers=n_outliers, random_state=0, **shape)
    subspace = fit_subspace(form(X), np.arange(len(X)), affine=False)
    np.testing.assert_allclose(subspace.basis.T @ subspace.basis, np.eye(dimension), atol=1e-12)
    distances = subspace.distance(form(X))
    assert distances[truth == 0].mean() <= noise + 1e-7
    explained = 1 - np.sum(distances**2) / np.sum(X**2)
    assert subspace.explained_variance_ratio == pytest.approx(explained)


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
def test_a_few_long_rows_give_their_subspace(form, affine):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 3)) @ rng.normal(size=(3, 1500)) + affine * rng.normal(size=1500)
    subspace = fit_subspace(form(X), np.arange(40), affine=affine)
    np.testing.assert_allclose(subspace.basis.T @ subspace.basis, np.eye(3), atol=1e-9)
    assert subspace.distance(X).max() < 1e-9
