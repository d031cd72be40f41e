import cvxpy as cp
import numpy as np
import pytest

from cass import make_subspaces
from cass.coefficients.lrr import lrr_coefficients
from cass.coefficients.method import Prepared


def sample(n_features):
    return (
        3
        * make_subspaces(
            2, n_samples=7, n_features=n_features, dimension=2, noise=0.2, random_state=0
        )[0]
    )


def solve(points, alpha, tol=1e-7, max_iter=5000):
    return lrr_coefficients(Prepared(points), 0.7, alpha=alpha, tol=tol, max_iter=max_iter)


def objective(points, coef, alpha):
    return alpha * cp.normNuc(coef) + cp.sum(cp.norm(points - coef @ points, axis=1))


@pytest.mark.parametrize("n_features", [5, 16])
@pytest.mark.parametrize("alpha", [1.0, 6.0])
def test_reaches_the_optimum_and_every_gap_is_a_true_bound(n_features, alpha):
    points = sample(n_features)
    cost = objective(points, cp.Variable((14, 14)), alpha)
    best = cp.Problem(cp.Minimize(cost)).solve(solver=cp.CLARABEL)
    for max_iter in (1, 4, 5000):
        found = solve(points, alpha, max_iter=max_iter)
        reached = objective(points, found.matrix, alpha).value
        assert reached * (1 - found.gap) <= best * (1 + 1e-7)
    assert found.gap <= 1e-7
    assert reached == pytest.approx(best, rel=1e-6)


def test_clean_data_give_the_projector_on_their_row_space():
    points = make_subspaces(3, n_samples=20, random_state=0)[0]
    left = np.linalg.svd(points)[0][:, :12]
    assert solve(points, 0.1).matrix == pytest.approx(left @ left.T, abs=1e-6)


def test_coefficients_vanish_exactly_from_the_critical_alpha():
    points = sample(5) * np.geomspace(0.01, 3, 14)[:, None]
    critical = np.linalg.norm(points / np.linalg.norm(points, axis=1)[:, None] @ points.T, 2)
    assert not solve(points, 1.001 * critical).matrix.any()
    assert solve(points, 0.98 * critical).matrix.any()


@pytest.mark.parametrize("alpha", [14, 18, 22, 30])
def test_the_gap_is_true_for_rows_of_unequal_length(alpha):
    points = sample(5) * np.geomspace(0.01, 3, 14)[:, None]
    best = cp.Problem(cp.Minimize(objective(points, cp.Variable((14, 14)), alpha)))
    found = solve(points, alpha, tol=1e-4)
    reached = objective(points, found.matrix, alpha).value
    assert reached * (1 - found.gap) <= best.solve(solver=cp.CLARABEL) * (1 + 1e-7)


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_units_do_not_matter(scale):
    assert solve(sample(5) * scale, None).matrix == pytest.approx(solve(sample(5), None).matrix)
