import numpy as np
import pytest

from cass.solvers.dictionaries import Shared, SharedAtoms
from cass.solvers.kernels import cholesky_solve, excess_over_one, jacobi_sweeps

pytestmark = [
    pytest.mark.parametrize(("dtype", "atol"), [(np.float32, 2e-4), (np.float64, 1e-12)]),
    pytest.mark.parametrize(("count", "size"), [(1, 1), (5, 2), (19, 7), (16, 12)]),
]


def definite(count, size, dtype):
    factors = np.random.default_rng(0).normal(size=(count, size, 3 * size))
    return (factors @ factors.mT / (3 * size) + np.eye(size)).astype(dtype)


def test_sweeps_converge_to_the_eigenvalues(count, size, dtype, atol):
    matrices = definite(count, size, dtype)
    bases = np.tile(np.eye(size, dtype=dtype), (count, 1, 1))
    for _ in range(2):
        diagonals = jacobi_sweeps(bases @ matrices @ bases.mT, bases, 4)
    np.testing.assert_allclose(np.sort(diagonals), np.linalg.eigvalsh(matrices), atol=atol)


def test_cholesky_solves(count, size, dtype, atol):
    matrices, x = definite(count, size, dtype), np.ones((count, size), dtype)
    np.testing.assert_allclose(cholesky_solve(matrices, matrices.sum(axis=2)), x, atol=atol)


def test_bisection_bounds_the_largest_eigenvalue_from_above(count, size, dtype, atol):
    matrices = definite(count, size, dtype)
    excess = np.linalg.eigvalsh(matrices)[:, -1] - 1
    bound = excess_over_one(matrices, 1e-4, 16.0, 12)
    assert np.all((excess - atol <= bound) & (bound <= 1.01 * excess))
    assert np.isinf(excess_over_one(100 * matrices, 1e-4, 16.0, 12)).all()


def test_shared_products_equal_their_formulas(count, size, dtype, atol):
    rng = np.random.default_rng(0)
    X, h, P = rng.normal(size=(size, 13)), rng.random((count, 13)), definite(count, size, dtype)
    shared = Shared(SharedAtoms(X), np.ones((count, 13)), dtype)
    np.testing.assert_allclose(shared.scatter(h), X * h[:, None] @ X.T, atol=atol)
    np.testing.assert_allclose(shared.quadratic_forms(P), (X * (P @ X)).sum(axis=1), atol=atol)
