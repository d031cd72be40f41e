import cvxpy as cp
import numpy as np
import pytest

from cass import make_subspaces
from cass.coefficients.ensc import ensc_coefficients
from cass.coefficients.method import Prepared
from cass.prepare.rows import dense

POINTS = make_subspaces(3, n_samples=12, n_features=8, dimension=3, noise=0.1, random_state=0)[0]


def solve(points, alpha, l1_ratio, n_candidates=None, max_iter=100, level=0.1):
    settings = {"n_candidates": n_candidates, "tol": 1e-9, "max_iter": max_iter}
    return ensc_coefficients(Prepared(points), level, alpha=alpha, l1_ratio=l1_ratio, **settings)


@pytest.mark.parametrize(("alpha", "l1_ratio"), [(0.01, 0.9), (0.3, 0.5), (0.1, 0.02)])
@pytest.mark.parametrize("n_candidates", [None, 10])
def test_reaches_the_optimum_and_every_gap_is_a_true_bound(alpha, l1_ratio, n_candidates):
    early, final = (solve(POINTS, alpha, l1_ratio, n_candidates, count) for count in (1, 100))
    assert final.gap.max() <= 1e-9 < early.gap.max()
    for row in (0, 17, 35):
        allowed = Prepared(POINTS).candidates(n_candidates or 99).indices[row]
        w = cp.Variable(len(allowed))
        penalty = l1_ratio * cp.norm1(w) + (1 - l1_ratio) * cp.sum_squares(w) / 2
        cost = cp.sum_squares(POINTS[row] - w @ POINTS[allowed]) / 2 + alpha * penalty
        best = cp.Problem(cp.Minimize(cost)).solve(solver=cp.CLARABEL)
        assert dense(final.matrix)[row, allowed] == pytest.approx(w.value, abs=1e-3)
        for found in (early, final):
            w.value = dense(found.matrix)[row, allowed]
            assert cost.value * (1 - found.gap[row]) <= best * (1 + 1e-7)
        assert cost.value == pytest.approx(best, rel=1e-6)


def test_level_one_is_where_a_unit_point_loses_its_last_coefficient():
    points = POINTS / np.linalg.norm(POINTS, axis=1, keepdims=True)
    assert not solve(points, None, 0.5, level=1.001).matrix.any()
    assert solve(points, None, 0.5, level=0.99).matrix.any(axis=1).all()
