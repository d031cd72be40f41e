import cvxpy as cp
import numpy as np
import pytest

from cass import make_subspaces
from cass.coefficients import ssc
from cass.coefficients.method import Prepared
from cass.solvers import elastic_net

POINTS = make_subspaces(3, n_samples=12, n_features=8, dimension=3, noise=0.1, random_state=0)[0]


def solve(points, alpha, n_candidates=None, tol=1e-9, max_iter=100, level=0.1):
    return ssc.ssc_coefficients(
        Prepared(points), level, alpha=alpha, n_candidates=n_candidates, tol=tol, max_iter=max_iter
    )


def objective(points, row, coef, alpha):
    return np.sum((points[row] - coef @ points) ** 2) / 2 + alpha * np.abs(coef).sum()


def optimum(points, row, allowed, alpha):
    w = cp.Variable(len(allowed))
    cost = cp.sum_squares(points[row] - w @ points[allowed]) / 2 + alpha * cp.norm1(w)
    return cp.Problem(cp.Minimize(cost)).solve(solver=cp.CLARABEL)


@pytest.mark.parametrize("alpha", [1e-3, 0.3])
@pytest.mark.parametrize("n_candidates", [None, 10])
def test_reaches_the_optimum(alpha, n_candidates):
    found = solve(POINTS, alpha, n_candidates)
    coef = found.matrix if n_candidates is None else found.matrix.toarray()
    candidates = Prepared(POINTS).candidates(n_candidates or len(POINTS)).indices
    assert not coef.diagonal().any()
    assert found.gap.max() <= 1e-9
    for row in (0, 17, 35):
        best = optimum(POINTS, row, candidates[row], alpha)
        assert objective(POINTS, row, coef[row], alpha) == pytest.approx(best, rel=1e-5)


def test_the_gap_of_an_early_stop_is_a_true_bound():
    early, exact = solve(POINTS, 0.01, max_iter=1), solve(POINTS, 0.01)
    assert early.gap.max() > 0.1
    for row in range(len(POINTS)):
        reached, best = (objective(POINTS, row, f.matrix[row], 0.01) for f in (early, exact))
        assert reached * (1 - early.gap[row]) <= best * (1 + 1e-12)


def test_clean_points_whose_atoms_are_dependent_use_their_own_subspace():
    points, truth = make_subspaces(3, dimension=2, random_state=0)
    found = solve(points, 1e-4, tol=1e-6)
    assert found.gap.max() <= 1e-6
    assert np.abs(found.matrix[truth[:, None] != truth]).max() < 1e-9


def test_level_one_is_where_a_unit_point_loses_its_last_coefficient():
    points = POINTS / np.linalg.norm(POINTS, axis=1, keepdims=True)
    assert not solve(points, None, level=1.001).matrix.any()
    assert solve(points, None, level=0.99).matrix.any(axis=1).all()


@pytest.mark.parametrize("scale", [1e-60, 1e60])
def test_units_do_not_matter(scale):
    assert solve(POINTS * scale, None).matrix == pytest.approx(solve(POINTS, None).matrix, abs=1e-8)


def test_a_failure_of_nnls_shows_in_the_gap(monkeypatch):
    def cycling(*args, **kwargs):
        raise RuntimeError("Maximum number of iterations reached.")

    monkeypatch.setattr(elastic_net, "nnls", cycling)
    assert solve(POINTS, 0.01, max_iter=2).gap.min() > 0.5
